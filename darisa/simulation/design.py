"""Step 3: choose the phases by one scheme."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from darisa.model.composite import Channel
from darisa.schemes import Design, Link
from darisa.simulation.observe import Observer
from darisa.simulation.settings import Choice
from darisa.simulation.streams import stream
from darisa.validation import choose


def base_scheme(scheme: Choice) -> Choice | None:
    """The scheme whose design this one starts from."""
    return {"name": "continuous"} if scheme["name"] == "quantized" else None


def design(
    link: Link,
    scheme: Choice,
    optimizer: Choice | None,
    streams: Callable[[str], np.random.Generator],
    base: Design | None = None,
) -> Design:
    """`streams` gives each scheme its random numbers. `base` is the base scheme's design, if at hand."""
    module, options = choose("scheme", scheme)
    if base is None and (earlier := base_scheme(scheme)):
        base = design(link, earlier, optimizer, streams)
    return module.design(link, options, optimizer, streams(scheme["name"]), base)


def solve(observer: Observer, index: int, channel: Channel, base: Design | None = None) -> Design:
    """Observe and design realization `index`, on its own streams."""
    designing, (link, columns) = observer.designing, observer(index, channel)
    silent = not all(factor.any() for factor in channel.factors)  # as when every ray arrives from behind
    if silent:  # any phases do, and those for a stand-in channel come with all the columns
        ones = np.ones(channel.matrix().shape) * np.exp(1j * np.arange(designing.system.tx.total) ** 2)
        stand_in = Channel((ones,), 1)
        link = replace(link, channel=stand_in.centre() if designing.centre_only else stand_in)
    chosen = design(link, designing.scheme, designing.optimizer, partial(stream, designing.seed, index), base)
    return replace(chosen, status="no signal" if silent else chosen.status, details=chosen.details | columns)
