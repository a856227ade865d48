"""Step 3: choose the phases by one scheme."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from darisa.model.composite import Channel
from darisa.optimizers import Optimizer
from darisa.schemes import Design, Scheme
from darisa.simulation.csi import CsiSource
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


def solve(csi_source: CsiSource, index: int, channel: Channel, base: Design | None = None) -> Design:
    """Acquire the CSI of realization `index` and design its phases, with its own random streams."""
    config, (csi, columns) = csi_source.config, csi_source(index, channel)
    silent = not all(factor.any() for factor in channel.factors)  # as when every ray arrives from behind
    if silent:  # any phases do, and those for a stand-in channel come with all the columns
        ones = np.ones(channel.matrix().shape) * np.exp(1j * np.arange(config.system.tx.total) ** 2)
        stand_in = Channel((ones,), 1)
        csi = replace(csi, channel=stand_in.centre() if config.centre_only else stand_in)
    chosen = design(csi, config.scheme, config.optimizer, partial(stream, config.seed, index), base)
    return replace(
        chosen,
        rx_phases=chosen.rx_phases.reshape(config.receiver.shape(config.system)),
        status="no signal" if silent else chosen.status,
        details=chosen.details | columns,
    )
