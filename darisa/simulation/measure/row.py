"""Turns one realization's design into its row of results.csv."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from darisa.model.hardware.sampler import Samples
from darisa.model.performance import metrics
from darisa.model.propagation import dof
from darisa.model.propagation.channel import Channel
from darisa.model.propagation.composite import combine_transmit
from darisa.model.signals.schedule import SCHEDULE
from darisa.model.signals.snapshots import as_stored, centre
from darisa.simulation.choices.schemes import Design
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.measure.bit_check import bit_errors
from darisa.simulation.measure.columns import numbered
from darisa.simulation.measure.eavesdropper import eavesdropper_columns
from darisa.simulation.measure.link import Link, links_of
from darisa.simulation.measure.own_columns import own_columns, require_same_names
from darisa.simulation.measure.reception import Reception, at_elements, random_capacity, receive
from darisa.simulation.measure.scores import score, user_scores
from darisa.simulation.measure.scrambling import Scrambler, scramble
from darisa.simulation.measure.throughput import throughput
from darisa.simulation.measure.transmission import with_aclr
from darisa.simulation.settings.scenario import Scenario


class Measured(NamedTuple):
    """A row of results.csv, and that realization's arrays: its phases, and any with a file of their own."""

    row: dict[str, Any]
    arrays: dict[str, np.ndarray]
    iterations: tuple[tuple[int, float, float], ...] = ()  # as in a `Solution`


def with_same_columns(realizations: Iterable[Measured]) -> Iterator[Measured]:
    """Pass a run's realizations on, unless the user's metrics differ from those of the first."""
    first = None
    for measured in realizations:
        first = first or measured.row
        require_same_names(first, measured.row)
        yield measured


def measure(
    scenario: Scenario,
    index: int,
    drawn: Channel,
    chosen: Design,
    source: ChannelSource | None,
    links: list[list[Link]] | None = None,
) -> Measured:
    """Score each group of the design, and take the mean over time.

    `drawn` is the channel at time 0. With motion, its `source` gives the later ones. A list of `links`
    gains those of each group.
    """
    first_used, channel = _while_in_use(scenario, index, drawn, source)
    schedule = chosen.schedule.in_use()
    measured = at_elements(scenario, drawn) if scenario.is_downlink and scenario.motion.is_on else None
    rows = []
    own_rows = []
    precoders = []
    for active, rx_phases in zip(schedule.groups, schedule.rx_phases, strict=True):
        reception = receive(scenario, index, channel, rx_phases, chosen.tx_phases, active, measured)
        baseline = random_capacity(scenario, index, channel, active)
        row, reception = _group_row(reception, index, drawn, chosen.with_phases(rx_phases), active, baseline)
        rows.append(row)
        if links is not None:
            links.append(list(links_of(reception, rx_phases, active)))
        if scenario.metrics.function:
            own_rows.append(own_columns(scenario.metrics, list(links_of(reception, rx_phases, active))))
            require_same_names(own_rows[0], own_rows[-1])
        if reception.transmission:
            precoders.append(as_stored(reception.transmission.precoder))
    row = _mean_over_time(rows, schedule.shares)
    if scenario.is_downlink:
        row = with_aclr(row, scenario)
    row["element_snr_db"] = _element_snr_db(scenario, channel, chosen)
    row |= _cell_columns(scenario, channel)
    if own_rows:
        row |= _each_over_time(own_rows, schedule.shares)
    arrays = {scenario.receiver.stored_as: chosen.rx_phases, "tx": chosen.tx_phases}
    if scenario.scheduler != "none":
        arrays |= dict(zip(SCHEDULE, schedule, strict=True))
    if precoders:
        arrays["precoder"] = precoders[0] if scenario.scheduler == "none" else np.array(precoders)
    if scenario.save_channel:
        arrays["channel"] = as_stored(first_used.matrix())
    return Measured(row, arrays, chosen.iterations)


def _while_in_use(
    scenario: Scenario, index: int, drawn: Channel, source: ChannelSource | None
) -> tuple[Channel, Channel]:
    """The channel when the phases are first used, and at every instant that is measured, (T·F, ...)."""
    if not scenario.motion.is_on:
        channel = at_elements(scenario, drawn)
        return channel, channel
    assert source
    moving = at_elements(scenario, source.in_motion(index, scenario.motion))
    subcarriers = scenario.band.subcarriers
    delayed = moving.part(slice(subcarriers, 2 * subcarriers))
    held = moving.part(slice(2 * subcarriers, None)) if scenario.motion.hold_ms else delayed
    return delayed, held


def _group_row(
    reception: Reception,
    index: int,
    drawn: Channel,
    chosen: Design,
    active: np.ndarray,
    baseline: float,
) -> tuple[dict[str, Any], Reception]:
    """The columns while the `active` streams send, in the file's order, and the reception that they score."""
    scenario = reception.scenario
    tx = scenario.system.tx
    scrambler = Scrambler(scenario, index, drawn, chosen) if tx.scrambles else None
    if scrambler:
        reception, errors = scramble(reception, scrambler, active)
        chosen = replace(chosen, status=scrambler.status)
    else:
        errors = bit_errors(reception, index, active)
    samples = reception.samples
    row: dict[str, Any] = {"realization": index}
    row |= _main_columns(reception, chosen)
    row["capacity_random"] = baseline
    row |= chosen.details
    row |= errors
    row |= _eigenvalue_columns(samples)
    row |= user_scores(reception.sinrs("lmmse"), tx.users)
    delivered = throughput(reception, row[scenario.detected_rate])
    row |= delivered.total
    row |= _link_columns(reception.channel)
    row |= eavesdropper_columns(scenario, index, chosen, scrambler, row["capacity"], active)
    return row | delivered.by_user, reception


def _mean_over_time(rows: list[dict[str, Any]], shares: np.ndarray) -> dict[str, Any]:
    """One row from those of a schedule's groups. The weakest user is the weakest over all the time."""
    mean = _each_over_time(rows, shares)
    for stem in ("rate", "mbps"):
        least = f"min_{stem}"
        mean[least] = min((mean[name] for name in numbered(mean, stem)), default=mean[least])
    return mean


def _each_over_time(rows: list[dict[str, Any]], shares: np.ndarray) -> dict[str, Any]:
    return {name: _over_time(name, [row[name] for row in rows], shares) for name in rows[0]}


def _over_time(column: str, values: list[Any], shares: np.ndarray) -> Any:
    if column == "link_bits":
        return sum(values)
    if column == "status":
        return next((status for status in values if status != "ok"), "ok")
    if len(set(values)) == 1:  # so that a count stays a whole number
        return values[0]
    is_known = ~np.isnan(values)  # a group from which nothing is received has no gain in dB
    if is_known.all() or not is_known.any():
        return float(shares @ values)
    return float(np.average(np.array(values)[is_known], weights=shares[is_known]))


def _element_snr_db(scenario: Scenario, channel: Channel, chosen: Design) -> float:
    received = combine_transmit(channel, chosen.tx_phases)
    return scenario.snr_db + metrics.gain_db(np.abs(received) ** 2, received.size)


def _cell_columns(scenario: Scenario, channel: Channel) -> dict[str, float]:
    """The interference over thermal noise, and the share of the users at full power, where they apply."""
    columns = {}
    if scenario.reports_interference:
        snr = 10 ** (scenario.snr_db / 10) / scenario.system.tx.count
        rises = scenario.link_direction.noise_rises(channel, snr)
        columns["iot_db"] = float(np.mean(10 * np.log10(rises)))
    if scenario.reports_power_control:
        assert channel.sources and channel.sources.is_at_limit is not None
        columns["full_power"] = float(channel.sources.is_at_limit.mean())
    return columns


def _main_columns(reception: Reception, chosen: Design) -> dict[str, Any]:
    blocks = centre(reception.blocks)
    scores = score(reception.blocks, reception.samples)
    if reception.transmission:
        scores |= reception.transmission.columns()
    return {
        **{name: scores.pop(name) for name in ("edof", "gain_db", "capacity")},
        "dof_theory": dof.dof_theory(blocks, reception.channel.dof),
        "dof_ceiling": scores.pop("dof_ceiling"),
        "seconds": chosen.seconds,
        "status": chosen.status,
        "rank": dof.composite_rank(centre(reception.samples.signal), blocks),
        **scores,
    }


def _eigenvalue_columns(samples: Samples) -> dict[str, float]:
    powers = metrics.eigenvalues(samples.signal).mean(axis=0).tolist()
    return {f"eigenvalue_{number}": power for number, power in enumerate(powers, 1)}


def _link_columns(channel: Channel) -> dict[str, float]:
    """The users' link indices in the channel's file, and any positions."""
    columns: dict[str, float] = {}
    for suffix, link in _by_user(channel.links):
        columns[f"link{suffix}"] = link
    if channel.position is not None:
        for suffix, (x_m, y_m) in _by_user(channel.position.reshape(-1, 2).tolist()):
            columns |= {f"x_m{suffix}": x_m, f"y_m{suffix}": y_m}
    return columns


def _by_user(values: Sequence[Any]) -> list[tuple[str, Any]]:
    """Each user's value with the end of its column's name, which a single user does not need."""
    return [(f"_{user}" if len(values) > 1 else "", value) for user, value in enumerate(values, 1)]
