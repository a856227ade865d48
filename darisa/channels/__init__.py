"""Channel models, one per module.

A module has `Options` and `model(options, rx, tx, band)`, which returns a `Draw`. One that reads the user's
file also has `contents`, with the same arguments. It may add `check(options)`, which refuses before any work,
and `scattered`, the `model` of one of several users.
"""

from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from darisa.model.composite import Channel
from darisa.validation import Settings

# From a realization's index and its own random stream to H_w.
Draw = Callable[[int, np.random.Generator], Channel]


class Contents(NamedTuple):
    """A file's number of realizations, a line on how it was `read`, and other readings that it suggests."""

    realizations: int
    read: str
    doubts: list[str]


class Delayed(Settings):
    delay_spread_ns: Annotated[float, Field(strict=True, ge=0, le=1e9)] = 100.0  # rms
