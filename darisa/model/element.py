"""A built element: the weight that it gives a commanded phase, and what it hears from each direction."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.model.phases import level_codes, quantize
from darisa.support.validation import Number, Settings, Text

Pattern = Literal["isotropic", "cosine", "3gpp"]
# β, φ and α of Abeywickrama et al., 2020.
LEAST, SHIFT, STEEPNESS = 0.2, 0.43 * np.pi, 1.6


class Element(Settings):
    """`states` are a table's amplitudes and phases in radians, by code. They are filled in from `path`."""

    response: Literal["ideal", "practical", "lorentzian", "table"] = "ideal"
    path: Text | None = None
    states: tuple[tuple[Annotated[float, Field(strict=True, ge=0, le=1)], Number], ...] = ()

    @property
    def is_ideal(self) -> bool:
        return self.response == "ideal"

    def weights(self, phases: np.ndarray) -> np.ndarray:
        """For these commanded phases. They are not renormalized: loss is loss."""
        if self.response == "table":
            amplitudes, angles = np.array(self.states).T
            return (amplitudes * np.exp(1j * angles))[level_codes(phases, len(self.states).bit_length() - 1)]
        ideal = np.exp(1j * phases)
        if self.response == "practical":
            return ((1 - LEAST) * ((np.sin(phases - SHIFT) + 1) / 2) ** STEEPNESS + LEAST) * ideal
        return (1j + ideal) / 2 if self.response == "lorentzian" else ideal

    def by_code(self, bits: int) -> np.ndarray:
        """The weights of the 2^b codes."""
        return self.weights(np.arange(2**bits) * (2 * np.pi / 2**bits))

    def nearest(self, phases: np.ndarray, bits: int) -> np.ndarray:
        """The commands on the grid whose true states are nearest to a continuous design's `phases`."""
        if self.response != "table":
            return quantize(phases, bits)
        from scipy.spatial import KDTree  # slow to import

        states, wanted = self.by_code(bits), np.exp(1j * phases)
        codes = KDTree(np.stack([states.real, states.imag], -1)).query(
            np.stack([wanted.real, wanted.imag], -1)
        )[1]
        return codes * (2 * np.pi / 2**bits)


IDEAL = Element()


def power_gain(pattern: Pattern, directions: np.ndarray) -> np.ndarray:
    """Over an isotropic element. `directions`, (..., 3), are unit vectors along x, y and the boresight."""
    across, up, ahead = np.moveaxis(directions, -1, 0)
    if pattern == "cosine":
        return 4 * np.maximum(ahead, 0)
    if pattern == "3gpp":  # TR 38.901
        elevation, azimuth = np.degrees([np.arcsin(up.clip(-1, 1)), np.arctan2(across, ahead)])
        return 10 ** ((8 - np.minimum(12 * (elevation / 65) ** 2 + 12 * (azimuth / 65) ** 2, 30)) / 10)
    return np.ones(ahead.shape)
