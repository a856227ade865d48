"""The LMMSE estimate of X = H_w Q_t / sqrt(N_t), (N·N_r, M), from looks under agile patterns.

Look (p, n) is what chain n hears of X under pattern p, plus noise. Each column of X has the prior covariance
F Fᴴ.
"""

import numpy as np


class Estimator:
    """For the prior `factor` F, (N·N_r, r), whose `looks` are `seen`, (P·N, r), in white `noise`."""

    def __init__(self, factor: np.ndarray, seen: np.ndarray, noise: float) -> None:
        left, self.gains, right = np.linalg.svd(seen, full_matrices=False)
        self.gather, self.spread, self.noise = left.conj().T, factor @ right.conj().T, noise

    def __call__(self, heard: np.ndarray, powers: np.ndarray | float = 1.0) -> np.ndarray:
        """X from its noisy looks, (..., P·N, M). Column m has `powers[m]` times the prior's power."""
        gains = self.gains[:, None]
        return self.spread @ (powers * gains / (powers * gains**2 + self.noise) * (self.gather @ heard))
