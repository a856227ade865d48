"""Step 4: score a design on the true channel, as the hardware realizes it."""

import re
from dataclasses import replace
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from darisa.model import dof, metrics, rates
from darisa.model.composite import Channel, combine_transmit, middle
from darisa.model.schedule import SCHEDULE, stream_amplitudes
from darisa.schemes import Design
from darisa.simulation import secrecy
from darisa.simulation.bit_check import bit_errors
from darisa.simulation.coupling import couple
from darisa.simulation.draw import ChannelSource
from darisa.simulation.reception import Reception, receive
from darisa.simulation.sampler import delivered_rates
from darisa.simulation.scenario import Scenario
from darisa.simulation.streams import preset_phases, stream


class Measured(NamedTuple):
    """A row of results.csv, and that realization's arrays: its phases, and any with a file of their own."""

    row: dict[str, Any]
    arrays: dict[str, np.ndarray]
    iterations: tuple[tuple[int, float, float], ...] = ()  # as in a `Solution`


def score(
    blocks: np.ndarray, composite: np.ndarray, agility: int, snr_db: float, whitened: np.ndarray | None = None
) -> dict[str, float]:
    """The metrics that need only G, (F, K·N, N_r, M), and H_C, (F, K·N, M), as means over the subcarriers."""
    each = [metrics.measure(matrix, agility, snr_db) for matrix in composite]
    if whitened is not None and whitened is not composite:
        for scores, matrix in zip(each, whitened, strict=True):
            among = metrics.measure(matrix, agility, snr_db)
            scores |= {name: among[name] for name in ("capacity", "capacity_waterfilling")}
    means = {name: fmean(scores[name] for scores in each) for name in each[0]}
    if gains := [scores["gain_db"] for scores in each if not np.isnan(scores["gain_db"])]:
        means["gain_db"] = fmean(gains)
    return means | {"dof_ceiling": max(map(dof.dof_ceiling, blocks))}


def user_scores(whitened: np.ndarray, stream_snr: float, users: int) -> dict[str, float]:
    each = rates.user_rates(whitened, stream_snr, users).mean(axis=0).tolist()
    own = {f"rate_{user}": rate for user, rate in enumerate(each, 1)} if users > 1 else {}
    return {"sum_rate": sum(each), "min_rate": min(each), **own}


def measure(
    scenario: Scenario, index: int, propagation: Channel, chosen: Design, source: ChannelSource | None
) -> Measured:
    """`propagation` is the channel at time 0. With motion, its `source` gives the later ones."""
    system, saved = scenario.system, propagation
    at_start = propagation
    if scenario.motion.is_on:
        assert source
        saved, propagation = source.in_motion(index, scenario.motion)
    channel = couple(propagation, scenario.impairments, system, scenario.band)
    arrays = {scenario.receiver.stored_as: chosen.rx_phases, "tx": chosen.tx_phases}
    if chosen.schedule:
        groups, shares, phases = schedule = chosen.schedule.in_use()
        rows = [
            _row(scenario, index, at_start, channel, replace(chosen, rx_phases=own), active)
            for active, own in zip(groups, phases, strict=True)
        ]
        row = _mean_over_time(rows, shares)
        arrays |= dict(zip(SCHEDULE, schedule, strict=True))
    else:
        row = _row(scenario, index, at_start, channel, chosen, None)
    row["element_snr_db"] = _element_snr_db(scenario, channel, chosen)
    if scenario.save_channel:
        arrays["channel"] = couple(saved, scenario.impairments, system, scenario.band).matrix()
    return Measured(row, arrays, chosen.iterations)


def _row(
    scenario: Scenario,
    index: int,
    at_start: Channel,
    channel: Channel,
    chosen: Design,
    active: np.ndarray | None,
) -> dict[str, Any]:
    """The columns while the `active` streams send, or all of them.

    `at_start` is the propagation at time 0.
    """
    system = scenario.system
    if active is not None:
        channel = channel.with_streams(stream_amplitudes(active, system.tx.users))
    scrambler = secrecy.Scrambler(scenario, index, at_start, chosen) if system.tx.scrambles else None
    reception = receive(scenario, index, channel, chosen.rx_phases, chosen.tx_phases)
    if scrambler:
        reception, errors = secrecy.scramble(reception, channel, scrambler, active)
        chosen = replace(chosen, status=scrambler.status)
    else:
        errors = bit_errors(scenario, index, channel, chosen, active)
    # Each feature adds its columns, in the order of results.csv.
    row: dict[str, Any] = {"realization": index} | _main_columns(reception, channel, chosen)
    row["capacity_random"] = _random_capacity(scenario, index, channel)
    row |= chosen.details | errors | _eigenvalue_columns(reception)
    row |= user_scores(reception.whitened, reception.stream_snr, system.tx.users)
    costs, megabits = _throughput_columns(reception, row[scenario.detected_rate])
    row |= costs | _link_columns(channel)
    return (
        row
        | secrecy.eavesdropper_columns(scenario, index, chosen, scrambler, row["capacity"], active)
        | megabits
    )


def _mean_over_time(rows: list[dict[str, Any]], shares: np.ndarray) -> dict[str, Any]:
    """One row from those of a schedule's groups. The weakest user is the weakest over all the time."""
    row = dict(rows[0])
    for name in row:
        values = [each[name] for each in rows]
        if name == "link_bits":
            row[name] = sum(values)
        elif name == "status":
            row[name] = next((each for each in values if each != "ok"), "ok")
        elif len(set(values)) > 1:
            row[name] = float(shares @ values)
    for least, each_user in (("min_rate", r"rate_\d+"), ("min_mbps", r"mbps_\d+")):
        row[least] = min((row[name] for name in row if re.fullmatch(each_user, name)), default=row[least])
    return row


def _element_snr_db(scenario: Scenario, channel: Channel, chosen: Design) -> float:
    received = combine_transmit(channel, chosen.tx_phases)
    return scenario.snr_db + metrics.gain_db(np.abs(received) ** 2, received.size)


def _main_columns(reception: Reception, channel: Channel, chosen: Design) -> dict[str, Any]:
    scenario, blocks = reception.scenario, middle(reception.blocks, 3)
    agility, snr_db = scenario.system.agility, scenario.settled_snr_db
    scores = score(reception.blocks, reception.composite, agility, snr_db, reception.whitened)
    return {
        **{name: scores.pop(name) for name in ("edof", "gain_db", "capacity")},
        "dof_theory": dof.dof_theory(blocks, channel.dof),
        "dof_ceiling": scores.pop("dof_ceiling"),
        "seconds": chosen.seconds,
        "status": chosen.status,
        "rank": dof.composite_rank(middle(reception.composite, 2), blocks),
        **scores,
    }


def _eigenvalue_columns(reception: Reception) -> dict[str, float]:
    powers = metrics.eigenvalues(reception.composite).mean(axis=0).tolist()
    return {f"eigenvalue_{number}": power for number, power in enumerate(powers, 1)}


def _link_columns(channel: Channel) -> dict[str, float]:
    """The users' link indices in the channel's file, and the position of a single user."""
    if len(channel.links) != 1:
        return {f"link_{user}": link for user, link in enumerate(channel.links, 1)}
    position = (
        {} if channel.position is None else dict(zip(("x_m", "y_m"), channel.position.tolist(), strict=True))
    )
    return {"link": channel.links[0], **position}


def _throughput_columns(
    reception: Reception, shannon_rate: float
) -> tuple[dict[str, float], dict[str, float]]:
    """The modem's rate net of the pilots with its power consumption, and each user's part of it in Mbit/s."""
    scenario, whitened = reception.scenario, reception.whitened
    users, rate, parts = scenario.system.tx.users, shannon_rate, np.ones(1)
    if users > 1 or not scenario.modem.is_ideal:
        instants = whitened.reshape(-1, scenario.band.subcarriers, *whitened.shape[1:])
        streams = delivered_rates(instants, reception.stream_snr, scenario.detector, scenario.modem)
        rate = shannon_rate if scenario.modem.is_ideal else float(streams.sum())
        parts = (
            streams.reshape(users, -1).sum(axis=1) / streams.sum()
            if streams.any()
            else np.ones(users) / users
        )
    if scenario.block_symbols:
        rate *= 1 - scenario.pilot_symbols / scenario.block_symbols
    megabits, power_w = rate * scenario.band.width_mhz, scenario.power_w
    costs = {"net_rate": rate, "power_w": power_w, "efficiency": megabits / power_w, "rate_mbps": megabits}
    each = {f"mbps_{user}": megabits * part for user, part in enumerate(parts.tolist(), 1)}
    return costs, each | {"min_mbps": min(each.values())}


def _random_capacity(scenario: Scenario, index: int, channel: Channel) -> float:
    """What `scheme=random` gets on this realization: the least that a design should beat."""
    system, baseline = scenario.system, scenario.model_copy(update={"receiver": scenario.receiver.baseline()})
    rx_phases = baseline.wiring.random_settings(stream(scenario.seed, index, "random"), system.agility)
    reception = receive(baseline, index, channel, rx_phases, preset_phases(scenario.seed, system, index))
    return fmean(rates.capacities(reception.whitened, reception.stream_snr))
