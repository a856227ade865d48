"""The config keys that all receivers for one question share."""

from math import ceil
from typing import Any, NamedTuple

from darisa.experiments.config.derived import PILOTED_SYMBOLS
from darisa.experiments.config.expansion import Expansion, Layer, defaults_layer
from darisa.experiments.config.keys import flatten
from darisa.experiments.config.references import Verbatim
from darisa.experiments.config.schema import Config
from darisa.studies.choosing.question import Question, defaults
from darisa.studies.choosing.site import Site
from darisa.support.errors import InputError
from darisa.support.messages import plural

MIN_REALIZATIONS = 20


class Shared(NamedTuple):
    """`ours` are the toolkit's settings, and `own` the user's, which replace them."""

    ours: dict[str, Any]
    own: dict[str, Any]
    site: Site | None = None

    def layers(self, later: dict[str, Any]) -> list[Layer]:
        """The layers of one run, in which the toolkit sets these `later` keys itself."""
        return [defaults_layer(self.ours), Layer(self.own, is_start=True), defaults_layer(later)]

    def asked(self, later: dict[str, Any] | None = None) -> Config:
        return Expansion().asked(*self.layers(later or {}))


def downlink_settings(uplink: Config, question: Question) -> dict[str, Any]:
    """The keys that make the same surface transmit with its phases held, in the time that the uplink leaves.

    If the uplink has all the time, each direction has a band of its own.
    """
    receiving: dict[str, Any] = {
        "frontend.sampling": "integrate",
        "frontend.adc_bits": None,
        "interference.count": 0,
    }
    receiving["adjacent.channels"] = 0
    if "modem.overhead" not in question.overrides:
        receiving["modem.overhead"] = defaults()["downlink_overhead"]
    time_share = 1 - uplink.band.time_share or 1.0
    return receiving | {"direction": "downlink", "system.agility": 1, "band.time_share": time_share}


def shared_settings(question: Question) -> Shared:
    """The defaults, then the flags, and then what follows from the channel."""
    ours = _from_flags(question)
    own = question.overrides
    asked = Shared(ours, own).asked()
    _require_room_for_pilots(question, asked)
    probe = Expansion().config(*Shared(ours, own).layers({"realizations": 1}))
    if not question.file:
        return Shared(ours, own)
    if isinstance(own.get("channel.links"), str):
        raise InputError(
            "channel.links: changes nothing, as choose samples the links itself; a list limits them"
        )
    site = Site(probe, question.sectors, own.get("channel.rx_orientation_deg"))
    served = int(site.is_served.sum())
    if served < question.users:
        raise InputError(
            f"users: the surface's sector has only {plural(served, 'link')} of {question.file}; ask for "
            "fewer users, or count all links with --sectors 1"
        )
    ours["channel.rx_orientation_deg"] = list(site.orientation)
    if question.users == 1 or isinstance(probe.channel.chosen_links(), tuple):
        ours["realizations"] = min(ours["realizations"], served // question.users)
    return Shared(ours, own, site)


def _require_room_for_pilots(question: Question, asked: Config) -> None:
    """Blame the number of users if our own default for the pilots is what does not fit."""
    is_ours = not {"estimation.symbols", "coherence_symbols", "motion.hold_ms"} & question.overrides.keys()
    if is_ours and (symbols := asked.pilot_symbols) >= PILOTED_SYMBOLS:
        raise InputError(
            f"users: {question.users:,} need {symbols:,} pilot symbols, and the phases last for only "
            f"{PILOTED_SYMBOLS:,}; ask for fewer at a time, or raise coherence_symbols"
        )


def _from_flags(question: Question) -> dict[str, Any]:
    given = defaults()
    users = question.users
    source = "file" if question.file else "cell" if question.cell else "model"
    settings = flatten(given["settings"]) | flatten(given[source])
    streams = question.overrides.get("system.tx.count")
    settings |= {
        "system.tx.count": users,
        "system.tx.users": users,
        "band.width_mhz": question.bandwidth,
        "band.carrier_ghz": question.carrier,
        "budget.path_loss_db": question.path_loss,
        "realizations": max(MIN_REALIZATIONS, ceil(given["user_samples"][source] / users)),
        "estimation.symbols": given["pilots_per_stream"] * (streams if type(streams) is int else users),
    }
    if question.has_link_budget:
        settings["budget.tx_power_dbm"] = question.power
        settings["budget.station_dbm"] = given["station_dbm"]
    if question.tdd:
        settings["band.time_share"] = question.tdd / 100
    if question.cell:
        settings["channel.scenario"] = question.cell
    if question.file:
        settings |= {"channel.path": Verbatim(question.file)}
    return settings
