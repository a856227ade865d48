"""What every optimizer takes and returns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from darisa.channels.gaussian import complex_normal
from darisa.optimizers import kernel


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
        return self.blocks / np.sqrt(self.power)

    @cached_property
    def packed(self) -> np.ndarray:
        return pack(self.unit_blocks)

    def random_weights(self, rng: np.random.Generator, columns: int) -> np.ndarray:
        """A starting point, (B, elements, columns)."""
        return complex_normal(rng, (*self.blocks.shape[:2], columns))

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
        point = pack(weights)
        value, evaluations, reason, _ = kernel.ascend(
            self.packed, point, kind, np.array(parameters, float), steps, tolerance, enough
        )
        return Ascent((point[:, :, 0] + 1j * point[:, :, 1]).mT, value, evaluations, reason)


@dataclass(frozen=True)
class Ascent:
    weights: np.ndarray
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


def pack(values: np.ndarray) -> np.ndarray:
    """Complex (B, elements, columns) to the kernel's real (B, columns, 2, elements)."""
    packed = np.empty((values.shape[0], values.shape[2], 2, values.shape[1]))
    packed[:, :, 0], packed[:, :, 1] = values.mT.real, values.mT.imag
    return packed
