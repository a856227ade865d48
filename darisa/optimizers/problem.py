"""What every optimizer takes and returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from darisa.model.sampling import complex_normal
from darisa.optimizers import kernel

# Columns per block in a relaxation. With fewer, the dual gap closes more slowly; more only cost time.
RELAXED_COLUMNS = 4


@dataclass(frozen=True)
class Problem:
    """Choose the phases φ, (B, elements), of the matrix whose row b is exp(jφ[b]) @ blocks[b].

    `blocks` is G, (B, elements, M); `ceiling` bounds the EDoF; `stream_snr` is P / (K·M·δ²).
    """

    blocks: np.ndarray
    ceiling: int
    stream_snr: float

    @cached_property
    def power(self) -> float:
        """The mean of tr S over random phases."""
        return float(np.vdot(self.blocks, self.blocks).real)

    @cached_property
    def unit_blocks(self) -> np.ndarray:
        """G at unit `power`. Solvers use this, so their tolerances do not depend on the channel's scale."""
        return self.blocks * self.power**-0.5

    @property
    def unit_snr(self) -> float:
        """The SNR at which solvers maximize the capacity of `unit_blocks`.

        Beyond these limits the best phases no longer change, and I + snr·S would lose one of its terms.
        """
        return float(np.clip(self.stream_snr * self.power, 1e-6, 1e10))

    def random_weights(self, rng: np.random.Generator, columns: int) -> np.ndarray:
        """A starting point, (B, elements, columns)."""
        return complex_normal(rng, (*self.blocks.shape[:2], columns))

    def start_weights(self, rng: np.random.Generator, phases: np.ndarray | None) -> np.ndarray:
        """One column: these phases, or random ones."""
        return self.random_weights(rng, 1) if phases is None else np.exp(1j * phases)[:, :, None]

    def gram(self, weights: np.ndarray) -> np.ndarray:
        """S at unit `power`, (M, M), for element weights (B, elements, columns)."""
        rows = (weights.mT @ self.unit_blocks).reshape(-1, self.blocks.shape[2])
        return rows.conj().T @ rows

    def ascend(
        self,
        weights: np.ndarray,
        kind: int,
        parameters: tuple[float, ...],
        steps: int,
        tolerance: float,
        enough: float = np.inf,
    ) -> "Ascent":
        """Run `kernel.ascend` from element weights (B, elements, columns)."""
        limits = (steps, tolerance, enough)
        return Ascent(
            *kernel.ascend(self.blocks, self.power**-0.5, weights, kind, np.array(parameters, float), *limits)
        )


class Ascent(NamedTuple):
    weights: np.ndarray
    gradient: np.ndarray
    value: float
    evaluations: int
    reason: int


@dataclass(frozen=True)
class Relaxed:
    """A point of Algorithm 1's relaxation: E_b = conj(V_b) V_bᵀ, with V = `weights`, (B, elements, columns).

    `value` is its objective at unit power; `settled` says that the solver met its stopping rule.
    """

    weights: np.ndarray
    value: float
    settled: bool


@dataclass(frozen=True)
class Solution:
    """`phases` is (B, elements), radians. `status` is "ok", or says why the solver fell short.

    `details` become further columns of the results.
    """

    phases: np.ndarray
    status: str = "ok"
    details: dict[str, float] = field(default_factory=dict)


def phases_of(weights: np.ndarray) -> np.ndarray:
    """One column of weights, (B, elements, 1), as phases on [0, 2π)."""
    return np.angle(weights[:, :, 0]) % (2 * np.pi)
