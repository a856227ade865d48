"""The limit that a surface's area sets on the power which its elements collect together."""

from functools import lru_cache
from math import prod

import numpy as np

from darisa.model.surfaces.geometry import Array


@lru_cache(maxsize=64)
def aperture_share(array: Array, coupling_loss: float | None = None) -> float:
    """The share of a lone element's power that each element gets: min(1, 2·pitch) along each axis.

    Isotropic radiators that couple, with the ohmic loss ρ = `coupling_loss`, keep the limit by themselves.
    A pattern counts their area again, so they are then held to the same gain at boresight.
    """
    share = prod(min(1.0, 2 * pitch) for pitch in array.pitches)
    if coupling_loss is None:
        return share
    if array.pattern == "isotropic":
        return 1.0
    at_boresight = np.cos(array.slants[array.slant_numbers] - array.slants[0])
    currents = np.linalg.solve(array.overlaps + coupling_loss * np.eye(array.total), at_boresight)
    coupled_gain = (1 + coupling_loss) * (at_boresight @ currents) / (at_boresight @ at_boresight)
    return float(min(1.0, share / coupled_gain))
