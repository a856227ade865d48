"""Slanted elements, by model 2 of 3GPP TR 38.901.

A ray carries G = [[θθ, θφ], [φθ, φφ]]. Its rows are the arrival and its columns the departure, in the
global θ̂ and φ̂ of directions that point away from each end.
"""

from typing import NamedTuple

import numpy as np

from darisa.model.propagation.rays import Oriented, Rays, project
from darisa.model.surfaces.geometry import Array

LINE_OF_SIGHT = np.diag([1.0, -1.0])  # the two ends' φ̂ point in opposite directions


class Slanting(NamedTuple):
    """What one draw of a polarized channel needs: the sender's `turn` in radians, and a stream of its own."""

    turn: float
    rng: np.random.Generator


def fields(
    slants: np.ndarray, azimuth_deg: np.ndarray, zenith_deg: np.ndarray, orientation_deg: tuple[float, ...]
) -> np.ndarray:
    """f = (cos(ζ + ψ), sin(ζ + ψ)), (P, ..., 2), of elements with the slants ζ, (P, ...), towards each ray.

    With u the surface's y axis in the global frame, ψ = atan2(−u·φ̂, −u·θ̂).
    """
    along_theta = project(azimuth_deg, zenith_deg + 90, orientation_deg)[:, 1]
    along_phi = project(azimuth_deg + 90, np.full(zenith_deg.shape, 90.0), orientation_deg)[:, 1]
    angles = slants + np.arctan2(-along_phi, -along_theta).reshape(azimuth_deg.shape)
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def slant_gains(
    rx: Array, tx: Array, turn: np.ndarray | float, rays: Rays, matrices: np.ndarray, ends: Oriented
) -> np.ndarray:
    """f_rxᵀ G f_tx, (P_r, P_t, ...), for each ray's G, (..., 2, 2), if the sender's slants are turned."""
    by_slant = (-1, *[1] * rays.aoa.ndim)
    at_rx = fields(rx.slants.reshape(by_slant), rays.aoa, rays.zoa, ends.rx_orientation_deg)
    at_tx = fields(tx.slants.reshape(by_slant) + turn, rays.aod, rays.zod, ends.tx_orientation_deg)
    return np.einsum("p...a,q...a->pq...", at_rx, np.einsum("...ab,q...b->q...a", matrices, at_tx))


def cross_amplitudes(xpr_db: float | np.ndarray) -> np.ndarray:
    """The amplitudes of G's entries, [[1, 1/√κ], [1/√κ, 1]], for the cross-polar ratio κ."""
    return np.where(np.eye(2), 1.0, 10 ** (-np.asarray(xpr_db)[..., None, None] / 20))


def scattered_matrices(
    is_specular: np.ndarray, xpr_db: float | np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Each ray's G over its θθ, (..., 2, 2): with uniform phases, or that of a line of sight."""
    phases = rng.random((*is_specular.shape, 2, 2))
    phases[..., 0, 0] = 0
    scattered = cross_amplitudes(xpr_db) * np.exp(2j * np.pi * phases)
    return np.where(is_specular[..., None, None], LINE_OF_SIGHT, scattered)


def upright_fields(array: Array, turn: float = 0.0) -> np.ndarray:
    """f of each element at ψ = 0, (total, 2)."""
    angles = array.slants[array.slant_numbers] + turn
    return np.column_stack([np.cos(angles), np.sin(angles)])
