"""The digital array that operators build: each RF chain has its own elements, under fixed weights."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from darisa.model.surfaces.element import Element
from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.layouts import Kind, columns
from darisa.model.surfaces.system import Sizes
from darisa.model.surfaces.wiring import Wiring
from darisa.simulation.choices.receivers import Receiver
from darisa.simulation.choices.receivers.darisa import Darisa


@dataclass(frozen=True, eq=False, kw_only=True)
class FixedWiring(Wiring):
    """A feed network whose weights, (RF chains, inputs), are `fixed` whatever the settings."""

    fixed: np.ndarray

    def weights(self, settings: np.ndarray, element: Element, errors: np.ndarray | None = None) -> np.ndarray:
        return np.broadcast_to(self.fixed, settings.shape)


class Columns(Receiver):
    kinds = (Kind("Columns", "a column array", columns, steers=False),)
    has_phases = False
    switched = False
    only_scheme = "digital"

    tilt_deg: Annotated[float, Field(strict=True, ge=-90, le=90)] = 6.0
    """The fixed beam's angle below boresight."""
    loss_db: Annotated[float, Field(strict=True, ge=0, le=60)] = 1.0
    """The loss of the feed network."""

    def wiring(self, rx: Array) -> Wiring:
        taps = Darisa().wiring(rx).taps
        steering = np.exp(2j * np.pi * rx.positions[:, 1] * np.sin(np.radians(self.tilt_deg)))
        return FixedWiring(taps, rx.per_darisa, fixed=steering[taps])

    def network_loss_db(self, insertion_loss_db: float) -> float:
        return self.loss_db

    def tuned_parts(self, sizes: Sizes) -> int:
        return 0
