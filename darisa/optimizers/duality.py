"""Upper bounds from the dual of the semidefinite relaxation."""

import numpy as np


def linear_bound(blocks: np.ndarray, derivative: np.ndarray, weights: np.ndarray) -> float:
    """An upper bound on tr(D S(E)) over all PSD blocks E_b with unit diagonal, hence over all phases.

    With A_b = G_b D G_bᴴ and any real y_b, tr(A_b E_b) ≤ Σ y_b + N_r·λmax(A_b − diag y_b). Taking
    y_b = Re diag(A_b E_b) at `weights`, (B, N_r, columns), makes it tight when those are optimal.
    """
    total = 0.0
    for block, factor in zip(blocks, weights.conj(), strict=True):
        slack = block @ derivative @ block.conj().T
        prices = ((slack @ factor) * factor.conj()).real.sum(axis=1)
        slack[np.diag_indices_from(slack)] -= prices
        total += prices.sum() + len(block) * np.linalg.eigvalsh(slack)[-1]
    return float(total)
