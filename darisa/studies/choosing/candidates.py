"""The receivers of each kind that fit on a surface, with their elements λ/2 apart."""

from typing import Any, NamedTuple

from darisa.experiments.config.derived import DERIVED, derive
from darisa.experiments.config.resources import CONF, options_of
from darisa.experiments.config.schema import Config
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.layouts import Shape
from darisa.simulation.choices.receivers import Receiver
from darisa.support.errors import InputError

_RECEIVERS = {name: Receiver.named(name) for name in options_of("receiver", (CONF,))}
KINDS = {kind.name.lower(): kind for receiver in _RECEIVERS.values() for kind in receiver.kinds}
RECEIVER_OF = {kind.name.lower(): name for name, receiver in _RECEIVERS.items() for kind in receiver.kinds}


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
        return keys | {"receiver": RECEIVER_OF[self.kind], "system.agility": self.agility}


def digital_array(surface: Shape, slants: int) -> Candidate:
    """The digital array on this surface, with a whole number of columns for each slant."""
    columns, rows = surface
    return Candidate("digital", max(columns // slants, 1) * slants, 1, (1, rows))


def candidates_of(kind: str, surface: Shape, slants: int = 1) -> list[Candidate]:
    """All receivers of one kind that fit on the surface, with equally many subarrays for each slant."""
    every = (Candidate(kind, *division) for division in KINDS[kind].divisions(surface))
    candidates = [design for design in every if design.subarrays % slants == 0]
    if not candidates:
        raise InputError(f"surface: is too small for {KINDS[kind].words}; leave that out of --kinds")
    return candidates


def with_sizes(config: Config, design: Candidate) -> Config:
    """The config with this design's sizes, which is quicker than validating it, and enough for estimates."""
    columns, rows = design.shape
    rx = Array(count=design.subarrays, elements=design.shape, size=(columns / 2, rows / 2))
    system = config.system.model_copy(update={"rx": rx, "agility": design.agility})
    return derive(config.model_copy(update={"system": system}), {"power.chain_w": DERIVED["power.chain_w"]})
