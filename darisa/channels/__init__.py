"""Channel models, one per module.

A module has `Options` and `model(options, rx, tx)`, which returns a `Draw`. One that reads the user's file
also has `contents(options, rx, tx)`. `check(options)` may refuse what
the types of `Options` cannot.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from darisa.model.composite import Channel

# From a realization's index and its own random stream to H_w.
Draw = Callable[[int, np.random.Generator], Channel]


class Contents(NamedTuple):
    """A file's number of realizations, a line on how it was `read`, and other readings that it suggests."""

    realizations: int
    read: str
    doubts: list[str]
