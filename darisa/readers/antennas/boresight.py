"""The axis of a pattern's file that is the surface's normal."""

from typing import get_args

import numpy as np

from darisa.model.surfaces.element import PowerGain
from darisa.model.surfaces.geometry import Boresight

CONE_DEG = 30  # around an axis, over which its gain is averaged
SIDEWAYS_DB = 6.0  # by which another axis must lead, for the pattern to point there instead


def frame(boresight: Boresight) -> np.ndarray:
    """The surface's x, y and normal, as rows in the file's frame.

    A normal along ±z keeps the file's y. Any other stands upright, with the file's z as the surface's y.
    """
    sign = 1 if boresight[0] == "+" else -1
    normal = sign * np.eye(3)["xyz".index(boresight[1])]
    up = np.eye(3)[1 if boresight[1] == "z" else 2]
    return np.array([np.cross(up, normal), up, normal])


def turned(pattern: PowerGain, boresight: Boresight) -> PowerGain:
    """The file's pattern, for directions along the surface's x, y and normal."""
    axes = frame(boresight)
    return lambda directions: pattern(directions @ axes)


def beam_axis(pattern: PowerGain) -> Boresight:
    """The axis along which the file's pattern points. It is +z, unless another is clearly better."""
    heights = np.linspace(np.cos(np.radians(CONE_DEG)), 1, 12)[:, None]  # rings of equal area
    around = np.sqrt(1 - heights**2) * np.exp(2j * np.pi * np.arange(24) / 24)
    cone = np.stack(np.broadcast_arrays(around.real, around.imag, heights), axis=-1)
    gains = {axis: float(turned(pattern, axis)(cone).mean()) for axis in get_args(Boresight)}
    # Among axes that are as good, as around a dipole, the first.
    best = next(axis for axis, gain in gains.items() if gain >= 0.95 * max(gains.values()))
    return best if gains[best] > 10 ** (SIDEWAYS_DB / 10) * gains["+z"] else "+z"
