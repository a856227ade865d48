"""A run's settings in words, each with the keys that change it."""

import platform
import re
from importlib.metadata import version
from typing import Any

from darisa.experiments.config.keys import flatten
from darisa.experiments.config.resources import code_version
from darisa.simulation.settings.scenario import Scenario

LIBRARIES = ("numpy", "scipy", "numba", "hydra-core", "snakemake")
# A sentence is left out if one of its keys is absent or null.
SENTENCES = (
    "The channel is {channel}.",
    "It is CDL-{channel.model} of 3GPP TR 38.901.",
    "Its scenario is {channel.scenario}, with 19 sites of three sectors.",
    "Its sites are {channel.site_distance_m} m apart.",
    "Of the users, {channel.indoor} are indoors, and {channel.high_loss} of those behind high-loss walls.",
    "Each other sector has {channel.active} users at a time, of whom the 48 strongest are heard.",
    "Its rays arrive from a mean zenith angle of {channel.mean_deg.zoa}°.",
    "Its rms delay spread is {channel.delay_spread_ns} ns.",
    "It comes from the file {channel.path}. A position that no ray reaches has no user.",
    "Departure and arrival are swapped, as for a trace from the base station: {channel.reverse}.",
    "The surface's bearing, downtilt and slant are {channel.rx_orientation_deg} degrees.",
    "The carrier is {band.carrier_ghz} GHz.",
    "The band of {band.width_mhz} MHz is simulated on {band.subcarriers} subcarriers.",
    "The {direction} carries {system.tx.count} streams in all, for {system.tx.users} users.",
    "A user's full power is {budget.tx_power_dbm} dBm, and the noise figure is {budget.noise_figure_db} dB.",
    "In the downlink the station sends {budget.station_dbm} dBm, to users with a noise figure of "
    "{budget.user_noise_figure_db} dB.",
    "Each user's signal loses {budget.path_loss_db} dB on its way.",
    "Power control holds a user's SNR per element at {budget.target_snr_db} dB or less.",
    "Power control starts from {budget.p0_dbm} dBm, and makes up for {budget.alpha} of the path loss.",
    "The SNR per element is {snr_db} dB, from all users together.",
    "The receive elements have the pattern {system.rx.pattern}, and the response {element.response}.",
    "Their polarization has the slants {system.rx.slants_deg} degrees.",
    "They couple, with an ohmic loss ratio of {impairments.coupling_loss}.",
    "They couple as {impairments.rx_coupling.path} says.",
    "The analog network loses {impairments.insertion_loss_db} dB.",
    "A column array steers {receiver.tilt_deg}° below boresight, and its feed loses {receiver.loss_db} dB.",
    "The amplifiers that set the noise lie {frontend.amplifiers}.",
    "The ADC follows {frontend.sampling}, and the switches settle in {impairments.settling_ns} ns.",
    "It has {frontend.adc_bits} bits.",
    "Phases have {scheme.bits} bits, and are {scheme.method}.",
    "Phases are designed by {optimizer}, and have an error of {impairments.phase_error_deg}°.",
    "The channel is learnt from {estimation.symbols} pilot symbols, {estimation.prior}.",
    "Only the channel's statistics are known, and the phases serve {estimation.draws} fadings with them.",
    "The pilots are repeated every {coherence_symbols} symbols.",
    "The users move at {motion.speed_mps} m/s, and phases are held for {motion.hold_ms} ms.",
    "The detector is {detector}, and the rates are {modem}.",
    "The {direction} has {band.time_share} of the time.",
    "That time is {scheduler}.",
    "The cyclic prefix, the guard bands and any control signals take a share of {modem.overhead}.",
    "The receiver also hears {interference.count} interferers.",
    "Other operators on the site load {adjacent.channels} channels on each side, with an activity of "
    "{adjacent.activity}. A receiver that switches folds them in.",
    "A filter behind each element weakens other channels by {frontend.rejection_db} dB.",
    "Other cells raise the noise by {interference.iot_db} dB, through {interference.neighbours} users.",
    "An RF chain consumes {power.chain_w} W, and its ADC {power.adc_w_per_mhz} W per MHz.",
    "An element consumes {power.switch_w} W per control bit, and an LNA {power.amplifier_w} W.",
    "Switching takes {power.switching_pj} pJ, and other parts {power.fixed_w} W.",
    "The results rest on {realizations} realizations, from the seed {seed}.",
)
# The words for a choice. One that is not here is shown by its name.
WORDS = {
    "channel": {
        "paths": "made of traced rays",
        "cdl": "a clustered delay line",
        "file": "a matrix from a file",
        "cell": "one sector of a layout of 3GPP TR 38.901",
    },
    "channel.scenario": {"umi": "urban micro (UMi)", "uma": "urban macro (UMa)"},
    "frontend.amplifiers": {"chain": "in the RF chains", "element": "behind each element"},
    "frontend.sampling": {"integrate": "an ideal integrator", "filter": "an anti-alias filter"},
    "scheme.method": {"nearest": "rounded to the nearest level", "search": "searched among those levels"},
    "optimizer": {"sum_rate": "maximizing the sum rate", "capacity": "maximizing the capacity"},
    "estimation.prior": {
        "rays": "by finding its rays",
        "isotropic": "as if waves came from all directions",
        "learned": "with a covariance from other realizations",
    },
    "detector": {"lmmse": "linear (LMMSE)", "joint": "one that decodes all streams jointly"},
    "modem": {"nr": "those of 5G NR modulation and coding", "shannon": "Shannon's limits"},
    "scheduler": {
        "none": "not shared, as all streams are sent at once",
        "sum": "given to the streams with the highest sum rate",
        "proportional": "shared among the users with proportional fairness",
    },
}
# What no key brings in.
LEFT_OUT = (
    "Link adaptation is ideal: there are no retransmissions, and the MCS never lags behind the channel.",
    "Every user always has data to send. Traffic, latency and handovers are not modelled.",
    "Digital and column arrays know their channel without error.",
    "Oscillators have no phase noise, and amplifiers and switches are linear.",
    "The power consumption is that of the listed parts. Baseband processing and cooling count only through "
    "power.fixed_w, and the price of the hardware not at all.",
    "Nothing has been checked against a built DARISA.",
)
KEY = re.compile(r"\{(.+?)\}")


ONE = re.compile(r"(?<= )(1 (pilot )?[a-z]{3,})s\b")  # a plural after the number 1


def left_out(scenario: Scenario, has_both: bool = False) -> list[str]:
    """What the results do not cover: first the effects that are switched off, and then those of no key.

    A study that `has_both` directions leaves neither out.
    """
    has_neighbours = scenario.interference.iot_db or scenario.channel.neighbours
    is_off = {
        "Other cells do not interfere (interference.iot_db).": not has_neighbours,
        "The band's other channels are empty (adjacent.channels).": not scenario.adjacent.offsets.size,
        "Every handset is held upright (system.tx.random_slant).": not scenario.system.tx.random_slant,
        f"The {'uplink' if scenario.is_downlink else 'downlink'} was not considered.": not has_both,
        "Nobody moves while the phases are held (motion).": not scenario.motion.is_on,
        "The elements do not couple (impairments.coupling_loss).": not scenario.impairments.couples("rx"),
        "The ADCs are ideal (frontend.adc_bits).": not scenario.frontend.adc_bits,
    }
    return [*(sentence for sentence, holds in is_off.items() if holds), *LEFT_OUT]


def assumptions(scenario: Scenario, *rivals: Scenario, skipped: tuple[str, ...] = ()) -> list[list[str]]:
    """A table with a header, and a row for each assumption. `rivals` add the keys that only they have."""
    values: dict[str, Any] = {}
    for run in (*rivals, scenario):
        values |= flatten(run.model_dump(mode="json"))
    values |= dict.fromkeys(skipped)
    values["budget.station_dbm"] = next(
        (run.budget.station_dbm for run in (scenario, *rivals) if run.is_downlink), None
    )
    share = scenario.band.time_share
    values["band.time_share"] = "all" if share == 1 else f"{100 * share:g}%"
    if scenario.budget.is_on:  # from which it follows
        del values["snr_db"]
    values |= {key: words.get(values[key], values[key]) for key, words in WORDS.items() if key in values}
    rows = [["Assumption", "Keys"]]
    for sentence in SENTENCES:
        if all(values.get(key) is not None for key in KEY.findall(sentence)):
            text = KEY.sub(lambda found: _shown(values[found[1]]), sentence)
            rows.append([ONE.sub(r"\1", text), ", ".join(KEY.findall(sentence))])
    return rows


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, float) else str(value)


def versions() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    return f"Made with darisa {code_version()} on Python {platform.python_version()}, with {libraries}."
