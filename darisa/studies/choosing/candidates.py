"""The receivers of each kind that fit on a surface, with their elements λ/2 apart."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

from darisa.experiments.config.derived import DERIVED, derive
from darisa.experiments.config.schema import Config
from darisa.model.surfaces.geometry import Array
from darisa.support.errors import InputError

Shape = tuple[int, int]  # elements along x and y
MAX_AGILITY = 32
MIN_ELEMENTS = 2  # of an RF chain with phase shifters
DIGITAL_STEP = 1.1  # each larger digital array has at least this many times the antennas


class Candidate(NamedTuple):
    """This many `subarrays` of `shape` elements, side by side."""

    kind: str
    subarrays: int
    agility: int
    shape: Shape

    @property
    def elements(self) -> int:
        return self.subarrays * self.shape[0] * self.shape[1]

    @property
    def surface(self) -> Shape:
        return self.subarrays * self.shape[0], self.shape[1]

    @property
    def settings(self) -> dict[str, Any]:
        surface = {
            "count": self.subarrays,
            "elements": list(self.shape),
            "size": [count / 2 for count in self.shape],
        }
        keys = {f"system.rx.{key}": value for key, value in surface.items()}
        return keys | {"receiver": KINDS[self.kind].receiver, "system.agility": self.agility}


def digital_array(surface: Shape, slants: int) -> Candidate:
    """The digital array on this surface, with a whole number of columns for each slant."""
    columns, rows = surface
    return Candidate("digital", max(columns // slants, 1) * slants, 1, (1, rows))


def _subarrays(count: int, surface: Shape) -> Iterator[Shape]:
    """The largest subarray of which `count` fit, and then ever smaller ones, by halving the longer side."""
    width = surface[0] // count
    height = surface[1]
    while width * height >= MIN_ELEMENTS:
        yield width, height
        width, height = (width // 2, height) if width > height else (width, height // 2)


def _held(kind: str, surface: Shape, agilities: range = range(1, 2)) -> Iterator[Candidate]:
    for count, agility in product(range(1, surface[0] + 1), agilities):
        yield from (Candidate(kind, count, agility, shape) for shape in _subarrays(count, surface))


def _agile(kind: str, surface: Shape) -> Iterator[Candidate]:
    return _held(kind, surface, range(2, MAX_AGILITY + 1))


def _columns(kind: str, surface: Shape) -> Iterator[Candidate]:
    for count in range(1, surface[0] + 1):
        yield from (Candidate(kind, count, 1, shape) for shape in _subarrays(1, (1, surface[1])))


def _antennas(kind: str, surface: Shape) -> Iterator[Candidate]:
    """For each number of antennas, the widest array, since users differ most in azimuth."""
    shapes = product(range(1, surface[0] + 1), range(1, surface[1] + 1))
    last = 0
    for total, (width, height) in sorted({shape[0] * shape[1]: shape for shape in shapes}.items()):
        if total <= surface[0] or total >= DIGITAL_STEP * last or (width, height) == surface:
            last = total
            yield Candidate(kind, width, 1, (1, height))


class Kind(NamedTuple):
    """`name` is for tables, and `words` for sentences. If it `steers`, more elements are seldom worse."""

    name: str
    words: str
    receiver: str
    designs: Callable[[str, Shape], Iterator[Candidate]]
    steers: bool = True


KINDS = {
    "darisa": Kind("DARISA", "a DARISA", "darisa", _agile),
    "subarrays": Kind("Subarrays", "phased subarrays", "darisa", _held),
    "hybrid": Kind("Hybrid", "a hybrid array", "hybrid", _held),
    "selection": Kind("Selection", "antenna selection", "selection", _held),
    "columns": Kind("Columns", "a column array", "columns", _columns, steers=False),
    "digital": Kind("Digital", "a digital array", "digital", _antennas, steers=False),
}


def candidates_of(kind: str, surface: Shape, slants: int = 1) -> list[Candidate]:
    """All receivers of one kind that fit on the surface, with equally many subarrays for each slant."""
    candidates = [design for design in KINDS[kind].designs(kind, surface) if design.subarrays % slants == 0]
    if not candidates:
        raise InputError(f"surface: is too small for {KINDS[kind].words}; leave that out of --kinds")
    return candidates


def with_sizes(config: Config, design: Candidate) -> Config:
    """The config with this design's sizes, which is quicker than validating it, and enough for estimates."""
    columns, rows = design.shape
    rx = Array(count=design.subarrays, elements=design.shape, size=(columns / 2, rows / 2))
    system = config.system.model_copy(update={"rx": rx, "agility": design.agility})
    return derive(config.model_copy(update={"system": system}), {"power.chain_w": DERIVED["power.chain_w"]})
