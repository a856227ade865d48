"""The ways in which a receiver can divide a surface among its RF chains."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

Shape = tuple[int, int]  # elements along x and y
Division = tuple[int, int, Shape]  # the number of subarrays side by side, K, and the shape of each
MAX_AGILITY = 32
MIN_ELEMENTS = 2  # of an RF chain with phase shifters
DIGITAL_STEP = 1.1  # each larger digital array has at least this many times the antennas


class Kind(NamedTuple):
    """A kind of design that `darisa choose` can try, with its `divisions` of a surface.

    `name` is for tables, and `words` for sentences. If it `steers`, more elements are seldom worse.
    """

    name: str
    words: str
    divisions: Callable[[Shape], Iterator[Division]]
    steers: bool = True


def _subarrays(count: int, surface: Shape) -> Iterator[Shape]:
    """The largest subarray of which `count` fit, and then ever smaller ones, by halving the longer side."""
    width = surface[0] // count
    height = surface[1]
    while width * height >= MIN_ELEMENTS:
        yield width, height
        width, height = (width // 2, height) if width > height else (width, height // 2)


def held(surface: Shape, agilities: range = range(1, 2)) -> Iterator[Division]:
    for count, agility in product(range(1, surface[0] + 1), agilities):
        yield from ((count, agility, shape) for shape in _subarrays(count, surface))


def agile(surface: Shape) -> Iterator[Division]:
    return held(surface, range(2, MAX_AGILITY + 1))


def columns(surface: Shape) -> Iterator[Division]:
    for count in range(1, surface[0] + 1):
        yield from ((count, 1, shape) for shape in _subarrays(1, (1, surface[1])))


def antennas(surface: Shape) -> Iterator[Division]:
    """For each number of antennas, the widest array, since users differ most in azimuth."""
    shapes = product(range(1, surface[0] + 1), range(1, surface[1] + 1))
    last = 0
    for total, (width, height) in sorted({shape[0] * shape[1]: shape for shape in shapes}.items()):
        if total <= surface[0] or total >= DIGITAL_STEP * last or (width, height) == surface:
            last = total
            yield width, 1, (1, height)
