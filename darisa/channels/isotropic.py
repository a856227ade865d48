"""Scattering from all directions: Gaussian, with correlation sinc(2·distance) at each end."""

import numpy as np

from darisa.channels import Delayed, Draw
from darisa.channels.gaussian import correlation_factor, separable_draw
from darisa.model.band import NARROW, Band
from darisa.model.dof import aperture_dof
from darisa.model.geometry import Array


class Options(Delayed):
    pass


def factor(array: Array) -> np.ndarray:
    """F, (elements, rank), with F Fᵀ = sinc(2·distance)."""
    x, y = array.offsets()
    return correlation_factor(array, np.sinc(2 * np.hypot(x[:, None], y)))


def model(options: Options, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
    return separable_draw(factor(rx), factor(tx), min(aperture_dof(rx), aperture_dof(tx)), options, band)
