"""The two surfaces, and the sizes that a run's memory grows with."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field

from darisa.model.signals.band import Band
from darisa.model.signals.sources import Interference
from darisa.model.surfaces.geometry import Array
from darisa.support.validation import Count, Flag, Settings

COMPLEX = 16  # bytes
Memory = dict[str, float]  # estimated peak bytes, by the key that drives each part


class Transmitter(Array):
    phases: Literal["random", "zero", "agile", "optimized", "scrambled"] = "random"
    """`random` and `optimized` are held for the symbol. `agile` is new in each slot, and `scrambled` in
    each symbol.
    """
    users: Count = 1
    """The number of users, who share the M DARISAs equally."""
    power_db: tuple[Annotated[float, Field(strict=True, ge=-100, le=100)], ...] | None = None
    """An offset on each user's received power, after any power control."""
    random_slant: Flag = False
    """Whether each user and interferer turns its elements' polarization by a random angle."""

    def part(self, count: int) -> Array:
        """An array of its first DARISAs."""
        slants = self.slants_deg and self.slants_deg[:count]
        keys = {key: getattr(self, key) for key in Array.model_fields}
        per_row = self.per_row if count > (self.per_row or 0) * self.polarizations else None
        return Array.parse(keys | {"count": count, "per_row": per_row, "slants_deg": slants})

    @property
    def scrambles(self) -> bool:
        return self.phases == "scrambled"

    @property
    def is_agile(self) -> bool:
        return self.phases == "agile"

    @property
    def user(self) -> Array:
        return self.part(self.count // self.users)

    @property
    def user_powers(self) -> np.ndarray:
        """The relative received power of each user, (U,), on a linear scale."""
        return 10 ** (np.array(self.power_db or [0] * self.users) / 10)


class System(Settings):
    agility: Count
    """K, the number of slots in a symbol."""
    tx: Transmitter
    rx: Array

    @property
    def is_polarized(self) -> bool:
        return bool(self.rx.slants_deg or self.tx.slants_deg or self.tx.random_slant)

    def with_both_slants(self) -> Self:
        """The system in which, if either end has slants, the other has vertical elements."""
        if not self.is_polarized:
            return self
        ends = {"rx": self.rx, "tx": self.tx}
        slanted = {
            side: end.model_copy(update={"slants_deg": end.slants_deg or (0.0,)})
            for side, end in ends.items()
        }
        return self.model_copy(update=slanted)


# The system of the paper's Fig. 8, at a spacing of λ/4.
FIG8_SYSTEM = System(
    agility=3,
    tx=Transmitter(count=6, elements=(4, 8), size=(1.0, 2.0)),
    rx=Array(count=2, elements=(4, 8), size=(1.0, 2.0)),
)


class Sizes(NamedTuple):
    """The dimensions from which memory is estimated. `inputs` counts the weights of an RF chain."""

    agility: int
    rx: Array
    tx: Transmitter
    band: Band
    interference: Interference
    rf_chains: int
    inputs: int
    instants: int  # at which a channel is held at once
    neighbours: int = 0

    @property
    def snapshots(self) -> int:
        """The number of channel matrices that are held at once: the subcarriers times the instants."""
        return self.instants * self.band.subcarriers

    @property
    def snapshots_key(self) -> str:
        return "motion.instants" if self.instants > self.band.subcarriers else "band.subcarriers"

    @property
    def weights(self) -> int:
        """The number of the receiver's weights in one symbol."""
        return self.agility * self.rf_chains * self.inputs

    @property
    def columns(self) -> int:
        """The number of those that a design sees one by one: the streams and the named interferers."""
        return self.tx.count + self.interference.count
