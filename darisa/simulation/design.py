"""Step 3: choose the phases by one scheme."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from darisa.model.composite import Channel
from darisa.optimizers import Optimizer
from darisa.schemes import Design, Scheme
from darisa.simulation.csi import CsiSource
from darisa.simulation.design_config import DesignConfig
from darisa.simulation.scheduler import Scheduler
from darisa.simulation.streams import stream
from darisa.solvers.ends import Csi


def design(
    csi: Csi,
    scheme: Scheme,
    optimizer: Optimizer | None,
    streams: Callable[[str], np.random.Generator],
    base: Design | None = None,
) -> Design:
    """Choose the phases. `streams` gives each scheme its random numbers, and `base` is any stored base."""
    if base is None and (earlier := scheme.builds_on()):
        base = design(csi, earlier, optimizer, streams)
    return scheme.design(csi, optimizer, streams(scheme.name), base)


def _for_config(config: DesignConfig, index: int, csi: Csi, base: Design | None) -> Design:
    streams = partial(stream, config.seed, index)
    if config.scheduler == "none":
        return design(csi, config.scheme, config.optimizer, streams, base)
    if base is None and (earlier := config.scheme.builds_on()):
        base = _for_config(config.model_copy(update={"scheme": earlier}), index, csi, None)
    # A schedule's first group has all streams.
    whole_base = replace(base, rx_phases=base.schedule.rx_phases[0]) if base and base.schedule else None
    whole = design(csi, config.scheme, config.optimizer, streams, whole_base)
    return Scheduler(config, index, csi, whole).scheduled(base)


def solve(csi_source: CsiSource, index: int, channel: Channel, base: Design | None = None) -> Design:
    """Acquire the CSI of realization `index` and design its phases, with its own random streams."""
    config, (csi, columns) = csi_source.config, csi_source(index, channel)
    silent = not all(factor.any() for factor in channel.factors)  # as when every ray arrives from behind
    if silent:  # any phases do, and those for a stand-in channel come with all the columns
        ones = np.ones(channel.matrix().shape) * np.exp(1j * np.arange(config.system.tx.total) ** 2)
        stand_in = Channel((ones,), 1)
        csi = replace(csi, channel=stand_in.centre() if config.centre_only else stand_in)
    chosen, shape = _for_config(config, index, csi, base), config.receiver.shape(config.system)
    schedule = chosen.schedule
    return replace(
        chosen,
        rx_phases=csi.wiring.stored(chosen.rx_phases).reshape(shape),
        schedule=schedule
        and schedule._replace(rx_phases=csi.wiring.stored(schedule.rx_phases).reshape(-1, *shape)),
        status="no signal" if silent else chosen.status,
        details=chosen.details | columns,
    )
