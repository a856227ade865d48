"""The channel is estimated from pilots, heard under agile patterns. `simulation.sounding` sends them."""

from typing import Annotated, Literal, Self

from pydantic import Field

from darisa.estimations import Estimation
from darisa.model.sensing import OVERSAMPLING
from darisa.model.system import COMPLEX, Memory, Sizes
from darisa.solvers.pilot_patterns import MOST_DISTINCT

ROUNDS = 4  # of M symbols, by default
TRAINING = 200  # realizations that a prior learns from


class Pilots(Estimation):
    sends_pilots = True
    setup_seconds = 0.3

    symbols: Annotated[int, Field(strict=True, ge=1, le=100_000)] | None = None
    prior: Literal["isotropic", "learned", "rays"] = "isotropic"
    patterns: Literal["designed", "random"] = "designed"

    @property
    def pilot_symbols(self) -> int:
        return self.symbols or 0

    @property
    def learns(self) -> bool:
        return self.prior == "learned"

    @property
    def finds_rays(self) -> bool:
        return self.prior == "rays"

    def completed(self, streams: int) -> Self:
        """Rays have no covariance to design patterns for, and random ones are blind to no direction."""
        patterns = "random" if self.finds_rays else self.patterns
        return self.model_copy(update={"symbols": self.symbols or ROUNDS * streams, "patterns": patterns})

    def memory(self, sizes: Sizes) -> Memory:
        rx, patterns = sizes.rx, self.pilot_symbols // sizes.tx.count * sizes.agility
        samples = TRAINING * sizes.tx.count * self.learns
        modes = min(rx.total, samples + rx.modes)
        held = patterns * sizes.chains * (30 * sizes.inputs + 4 * modes)
        designing = 4 * (min(patterns, MOST_DISTINCT) * sizes.chains) ** 2
        grid = (2 * OVERSAMPLING * rx.aperture + 3).prod() + rx.total
        sensing = 4 * sizes.band.subcarriers * patterns * sizes.chains * grid * self.finds_rays
        return {
            "estimation.symbols": COMPLEX * (held + designing + sensing),
            "estimation.prior": COMPLEX * 4 * sizes.chains * sizes.inputs * (modes + samples),
        }
