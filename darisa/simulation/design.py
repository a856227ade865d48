"""Step 3: choose the phases by one scheme."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from darisa.model.composite import Channel
from darisa.optimizers import Optimizer
from darisa.schemes import Design, Scheme
from darisa.simulation.observe import Observer
from darisa.simulation.streams import stream
from darisa.solvers.ends import Knowledge


def design(
    known: Knowledge,
    scheme: Scheme,
    optimizer: Optimizer | None,
    streams: Callable[[str], np.random.Generator],
    base: Design | None = None,
) -> Design:
    """`streams` gives each scheme its random numbers. `base` is the base scheme's design, if at hand."""
    if base is None and (earlier := scheme.builds_on()):
        base = design(known, earlier, optimizer, streams)
    return scheme.design(known, optimizer, streams(scheme.name), base)


def solve(observer: Observer, index: int, channel: Channel, base: Design | None = None) -> Design:
    """Observe and design realization `index`, on its own streams."""
    briefing, (known, columns) = observer.briefing, observer(index, channel)
    silent = not all(factor.any() for factor in channel.factors)  # as when every ray arrives from behind
    if silent:  # any phases do, and those for a stand-in channel come with all the columns
        ones = np.ones(channel.matrix().shape) * np.exp(1j * np.arange(briefing.system.tx.total) ** 2)
        stand_in = Channel((ones,), 1)
        known = replace(known, channel=stand_in.centre() if briefing.centre_only else stand_in)
    chosen = design(known, briefing.scheme, briefing.optimizer, partial(stream, briefing.seed, index), base)
    return replace(
        chosen,
        rx_phases=chosen.rx_phases.reshape(briefing.receiver.shape(briefing.system)),
        status="no signal" if silent else chosen.status,
        details=chosen.details | columns,
    )
