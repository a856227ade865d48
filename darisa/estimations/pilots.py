"""The LMMSE estimate of X = H_w Q_t / sqrt(N_t), (N·N_r, M), from looks under agile patterns.

Look (p, n) is w[p, n] @ X_n / sqrt(N_r) plus noise. Each column of X has the prior covariance F Fᴴ.
"""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.validation import Settings


class Options(Settings):
    symbols: Annotated[int, Field(strict=True, ge=1, le=100_000)] | None = None
    prior: Literal["isotropic", "learned"] = "isotropic"
    patterns: Literal["designed", "random"] = "designed"


def looks(weights: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """What patterns (P, N, N_r) hear of any columns (..., N·N_r, C): (..., P·N, C)."""
    _, count, elements = weights.shape
    split = columns.reshape(*columns.shape[:-2], count, elements, -1)
    heard = (weights.swapaxes(0, 1) @ split).swapaxes(-2, -3) / np.sqrt(elements)
    return heard.reshape(*columns.shape[:-2], -1, columns.shape[-1])


class Estimator:
    """For the prior `factor` F, (N·N_r, r), whose `looks` are `seen`, (P·N, r), in white `noise`."""

    def __init__(self, factor: np.ndarray, seen: np.ndarray, noise: float) -> None:
        left, self.gains, right = np.linalg.svd(seen, full_matrices=False)
        self.gather, self.spread, self.noise = left.conj().T, factor @ right.conj().T, noise

    def __call__(self, heard: np.ndarray, powers: np.ndarray | float = 1.0) -> np.ndarray:
        """X from its noisy looks, (..., P·N, M). Column m has `powers[m]` times the prior's power."""
        gains = self.gains[:, None]
        return self.spread @ (powers * gains / (powers * gains**2 + self.noise) * (self.gather @ heard))
