"""What a chain hears from each direction."""

import numpy as np

from darisa.model.element import PowerGain
from darisa.model.geometry import Array


def beam_patterns(array: Array, pattern: PowerGain, rows: np.ndarray, cosines: np.ndarray) -> np.ndarray:
    """Each chain's gain for a ray from r: the element's, times |Σ_i w_i · exp(j2π p_i·r)|².

    `rows`, (chains, E), is what each chain takes of each element. `cosines`, (count,), are r's components
    along the surface's y and x. Returns (chains, count along y, count along x).
    """
    along_x, along_y = (
        np.exp(2j * np.pi * np.outer(np.arange(count) * pitch, cosines))
        for count, pitch in zip(array.shape, array.spacing, strict=True)
    )
    x, y = np.meshgrid(cosines, cosines)
    own = pattern(np.stack([x, y, np.sqrt(np.maximum(1 - x**2 - y**2, 0))], axis=-1))
    return own * np.abs(along_y.T @ array.as_picture(rows) @ along_x) ** 2
