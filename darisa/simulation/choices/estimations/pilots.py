"""The channel is estimated from pilots received under agile phase patterns; see `csi/pilots.py`."""

from typing import Annotated, Literal, Self

from pydantic import Field

from darisa.model.estimation.ray_search import OVERSAMPLING
from darisa.model.surfaces.system import COMPLEX, Memory, Sizes
from darisa.simulation.choices.estimations import Estimation
from darisa.solvers.searches.pilot_patterns import MAX_DISTINCT

ROUNDS = 4  # of M symbols, by default
TRAINING = 200  # realizations that a prior learns from


class Pilots(Estimation):
    sends_pilots = True

    symbols: Annotated[int, Field(strict=True, ge=1, le=100_000)] | None = None
    """The number of pilot symbols, in place of four rounds of M."""
    prior: Literal["isotropic", "learned", "rays"] = "isotropic"
    """What the estimator assumes of the channel."""
    patterns: Literal["designed", "random"] = "designed"
    """Whether the pilots' phase patterns are designed for that prior."""

    @property
    def pilot_symbols(self) -> int:
        return self.symbols or 0

    @property
    def learns(self) -> bool:
        return self.prior == "learned"

    @property
    def finds_rays(self) -> bool:
        return self.prior == "rays"

    def completed(self, streams: int, can_design: bool) -> Self:
        """Fill in the defaults. Without a covariance, ray estimation uses random patterns."""
        patterns = "random" if self.finds_rays or not can_design else self.patterns
        return self.model_copy(update={"symbols": self.symbols or ROUNDS * streams, "patterns": patterns})

    def memory(self, sizes: Sizes) -> Memory:
        rx = sizes.rx
        patterns = self.pilot_symbols // sizes.tx.count * sizes.agility
        samples = TRAINING * sizes.tx.count * self.learns
        modes = min(rx.total, samples + rx.modes)
        held = patterns * sizes.rf_chains * (30 * sizes.inputs + 4 * modes)
        designing = 4 * (min(patterns, MAX_DISTINCT) * sizes.rf_chains) ** 2
        grid = (2 * OVERSAMPLING * rx.aperture + 3).prod() + rx.total
        sensing = 4 * sizes.band.subcarriers * patterns * sizes.rf_chains * grid * self.finds_rays
        return {
            "estimation.symbols": COMPLEX * (held + designing + sensing),
            "estimation.prior": COMPLEX * 4 * sizes.rf_chains * sizes.inputs * (modes + samples),
        }
