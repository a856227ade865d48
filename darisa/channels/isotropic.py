"""Scattering from all directions: Gaussian, with correlation sinc(2·distance) at each end."""

import numpy as np

from darisa.channels import Draw
from darisa.channels.gaussian import complex_normal, correlation_factor
from darisa.composite import Channel
from darisa.dof import aperture_dof
from darisa.geometry import Array
from darisa.validation import Settings


class Options(Settings):
    pass


def factor(array: Array) -> np.ndarray:
    """F, (elements, rank), with F Fᵀ = sinc(2·distance)."""
    x, y = array.offsets()
    return correlation_factor(array, np.sinc(2 * np.hypot(x[:, None], y)))


def model(options: Options, rx: Array, tx: Array) -> Draw:
    """H_w = F_r W F_tᵀ with W independent CN(0, 1)."""
    left, right = factor(rx), factor(tx).T.copy()
    dof = min(aperture_dof(rx), aperture_dof(tx))

    def draw(index: int, rng: np.random.Generator) -> Channel:
        return Channel((left, complex_normal(rng, (left.shape[1], len(right))), right), dof)

    return draw
