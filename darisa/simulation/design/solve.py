"""Chooses the phases of one realization by one scheme, for all streams at once or for a schedule."""

from dataclasses import replace

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.composite import combine_transmit
from darisa.model.signals.schedule import stream_amplitudes
from darisa.simulation.choices.schemes import Design
from darisa.simulation.common.streams import stream
from darisa.simulation.csi.source import CsiSource
from darisa.simulation.design.scheduler import Scheduler
from darisa.simulation.settings.design_config import DesignConfig
from darisa.solvers.problems.csi import Csi

MANY_STREAMS = 16  # up to which a design for all of them at once is quick


def _for_config(config: DesignConfig, index: int, csi: Csi, base: Design | None) -> Design:
    if base is None and (earlier := config.scheme.builds_on()):
        base = _for_config(config.for_scheme(earlier), index, csi, None)
    may_hold = config.scheduler != "none" and config.system.agility > 1 and not config.system.tx.is_agile
    if not (may_hold and csi.channel.interferer_offsets.any()):
        return _scheduled(config, index, csi, base)
    # Held phases fold no other channel into ours, so the groups of a design for K = 1 may get time too.
    switched_base, held_base = base.parts if base else (None, None)
    switched = _scheduled(config, index, csi, switched_base)
    held = _scheduled(config.held(), index, _held(csi, switched.tx_phases), held_base)
    return Scheduler(config, index, csi, switched).beside(held)


def _held(csi: Csi, tx_phases: np.ndarray) -> Csi:
    """The CSI of one slot that lasts for the whole symbol, under these transmit phases, (K, M, N_t)."""
    are_co_channel = not csi.channel.among("interferer").interferer_offsets.any()
    named = csi.interference if are_co_channel else None
    return replace(
        csi,
        channel=csi.channel.among("neighbour", *["interferer"] * are_co_channel),
        tx_phases=tx_phases[:1],
        optimize_tx=False,
        interference=None if named is None else named[:, : csi.wiring.shape[0]],
        noise_rise=csi.channel.among("neighbour").noise_rise(10 ** (csi.snr_db / 10) / tx_phases.shape[1]),
    )


def _scheduled(config: DesignConfig, index: int, csi: Csi, base: Design | None) -> Design:
    # A schedule's first group has all streams.
    whole_base = base and base.with_phases(base.schedule.rx_phases[0])
    rng = stream(config.seed, index, config.scheme.name)
    whole = config.scheme.design(_for_all_streams(config, csi), config.optimizer, rng, whole_base)
    if config.scheduler == "none":
        return whole
    return Scheduler(config, index, csi, whole).scheduled(base)


def _for_all_streams(config: DesignConfig, csi: Csi) -> Csi:
    """The CSI from which the group of all streams is designed.

    A linear detector separates K·N streams at most. With more, a scheduler has no use for that group,
    whose design would take most of the time. Its phases are then those for the K·N strongest streams.
    """
    samples = config.system.agility * csi.wiring.shape[0]
    count = config.system.tx.count
    is_linear = config.detector == "lmmse" and config.optimizer and config.optimizer.per_user
    if config.scheduler == "none" or not is_linear or count <= max(samples, MANY_STREAMS):
        return csi
    powers = (np.abs(combine_transmit(csi.channel, csi.tx_phases)) ** 2).sum(axis=(0, 1, 2))
    is_strong = np.zeros(count, bool)
    is_strong[np.argsort(-powers)[:samples]] = True
    return replace(csi, amplitudes=stream_amplitudes(is_strong, config.direction.senders))


def solve(csi_source: CsiSource, index: int, drawn: Channel) -> Design:
    """Acquire the CSI of realization `index` and design its phases, with its own random streams."""
    return solve_for(csi_source.config, index, drawn, known_csi(csi_source, index, drawn))


def solve_for(
    config: DesignConfig,
    index: int,
    drawn: Channel,
    known: tuple[Csi, dict[str, float]],
    base: Design | None = None,
) -> Design:
    """The same from the result of `known_csi`, and from any stored design that the scheme builds on."""
    csi, columns = known
    chosen = _for_config(config, index, csi, base)
    settings = csi.wiring.stored(chosen.schedule.rx_phases).reshape(-1, *config.receiver.shape(config.system))
    return replace(
        chosen,
        schedule=chosen.schedule._replace(rx_phases=settings),
        status="no signal" if _is_silent(drawn) else chosen.status,
        details=chosen.details | columns,
    )


def known_csi(csi_source: CsiSource, index: int, drawn: Channel) -> tuple[Csi, dict[str, float]]:
    """The CSI that a design starts from, and the columns that say how accurate it is."""
    csi, columns = csi_source(index, drawn)
    return replace(csi, channel=_stand_in(csi.channel)) if _is_silent(drawn) else csi, columns


def _is_silent(drawn: Channel) -> bool:
    """Whether nothing is received, as when every ray arrives from behind."""
    return not all(factor.any() for factor in drawn.factors)


def _stand_in(silent: Channel) -> Channel:
    """A channel of rank 1. Without a signal any phases do, and a design for this one has every column."""
    shape = silent.matrix().shape
    return Channel((np.ones(shape) * np.exp(1j * np.arange(shape[-1]) ** 2),), 1)
