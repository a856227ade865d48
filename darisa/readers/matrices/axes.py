"""What each axis of a user's array means: rx, tx, realization, subcarrier, reim, or an index to slice at."""

from math import prod
from typing import Any

import numpy as np

from darisa.readers.variables import Leaf
from darisa.support.errors import InputError

Axes = tuple[str | int, ...]
NAMES = ("rx", "tx", "realization", "subcarrier", "reim")


def written(axes: Axes) -> str:
    return f"[{','.join(map(str, axes))}]"


def usual(shape: tuple[int, ...], matlab: bool) -> Axes | None:
    """MATLAB users hold realizations last, and NumPy users first."""
    stacked = ("rx", "tx", "realization") if matlab else ("realization", "rx", "tx")
    return {2: ("rx", "tx"), 3: stacked}.get(len(shape))


class Arrangement:
    """Arrays of `shape` read along `axes`. Axes of one kind merge in the order of the file's tool."""

    def __init__(self, shape: tuple[int, ...], axes: Axes, matlab: bool) -> None:
        if len(axes) < len(shape) or (len(axes) > len(shape) and not matlab):
            raise InputError(f"channel.axes has {len(axes)} entries, for the {len(shape)} axes of {shape}")
        self.dimensions, self.axes, self.matlab = len(shape), axes, matlab
        self.shape = shape + (1,) * (len(axes) - len(shape))  # MATLAB drops last axes of length 1
        for axis, size in zip(axes, self.shape, strict=True):
            if (isinstance(axis, int) and axis >= size) or (axis == "reim" and size != 2):
                raise InputError(f"channel.axes has {axis} for an axis of length {size} in {shape}")

    def _places(self, name: str) -> list[int]:
        places = [place for place, axis in enumerate(self.axes) if axis == name]
        return places[::-1] if self.matlab else places

    def size(self, name: str) -> int:
        return prod(self.shape[place] for place in self._places(name))

    def take(self, leaf: Leaf, realization: int, corner: bool = False) -> np.ndarray:
        """(subcarriers, rx, tx). With `corner`, just the first entry."""
        index: list[Any] = [slice(1) if corner else slice(None)] * len(self.axes)
        places = self._places("realization")
        fixed = dict(
            zip(places, np.unravel_index(realization, [self.shape[each] for each in places]), strict=True)
        )
        for place, at in (
            fixed | {n: axis for n, axis in enumerate(self.axes) if isinstance(axis, int)}
        ).items():
            index[place] = slice(int(at), int(at) + 1)
        values = leaf.take(tuple(index[: self.dimensions]))
        values = values.reshape(values.shape + (1,) * (len(self.axes) - self.dimensions))
        if corner:
            return values
        kept = [place for name in ("reim", "subcarrier", "rx", "tx") for place in self._places(name)]
        values = np.moveaxis(values, kept, range(len(kept)))
        values = values.reshape(-1, self.size("subcarrier"), self.size("rx"), self.size("tx"))
        return values[0] + 1j * values[1] if "reim" in self.axes else values[0]
