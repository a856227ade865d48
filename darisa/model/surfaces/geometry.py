"""The positions of the elements. Lengths are in wavelengths."""

from math import ceil
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.model.surfaces.element import Pattern
from darisa.support.validation import Angle, Count, Positive, Settings, Text

Order = Literal["darisa", "rows", "columns", "sionna"]
Boresight = Literal["+z", "+x", "+y", "-x", "-y", "-z"]
Length = Annotated[float, Field(strict=True, ge=1e-3, le=1e4)]


class Array(Settings):
    """`count` DARISAs, of which `per_row` stand side by side along x, centred on the origin.

    One DARISA has `elements` = (nx, ny) elements on `size` = (Dx, Dy) wavelengths. Elements are numbered
    DARISA by DARISA, x fastest within each, then y.
    """

    count: Count
    """The number of DARISAs: M at the transmitter, and N at the receiver."""
    per_row: Count | None = None
    """The DARISAs side by side, with the rest in further rows above. By default all are in one row."""
    elements: tuple[Count, Count]
    """The elements of one DARISA along x and y."""
    size: tuple[Length, Length]
    """The width and height of one DARISA, in wavelengths."""
    size_mm: tuple[Positive, Positive] | None = None
    """The same in millimetres, from which `size` then follows at the carrier."""
    pattern: Pattern = "isotropic"
    """The gain of an element in each direction."""
    pattern_path: Text | None = None
    """The far field for `pattern=table`."""
    pattern_loss_db: Annotated[float, Field(strict=True, ge=0, le=60)] = 0.0
    """A loss that this file leaves out."""
    pattern_boresight: Boresight = "+z"
    """The axis of this file that is the surface's normal."""
    slants_deg: Annotated[tuple[Angle, ...], Field(min_length=1, max_length=2)] | None = None
    """One or two slants of the elements' polarization from the vertical, which the DARISAs take in turn."""

    @property
    def polarizations(self) -> int:
        """P, the number of slants. The P DARISAs of one panel share their positions."""
        return len(self.slants_deg or [0])

    @property
    def panels(self) -> int:
        return self.count // self.polarizations

    @property
    def tiling(self) -> np.ndarray:
        """The panels along x and y, (2,). It rounds up, as keys are derived before odd counts are refused."""
        panels = ceil(self.count / self.polarizations)
        across = self.per_row or panels
        return np.array([across, ceil(panels / across)])

    @property
    def slant_numbers(self) -> np.ndarray:
        """Which of the slants each element has, (total,)."""
        return np.arange(self.count).repeat(self.per_darisa) % self.polarizations

    @property
    def slants(self) -> np.ndarray:
        """The P slants in radians."""
        return np.radians(self.slants_deg or [0.0])

    @property
    def element_slants_deg(self) -> np.ndarray:
        return np.array(self.slants_deg or [0.0])[self.slant_numbers]

    @property
    def per_darisa(self) -> int:
        """The number of elements of one DARISA, N_r or N_t."""
        return self.elements[0] * self.elements[1]

    @property
    def total(self) -> int:
        """The number of elements of the whole surface, N·N_r or M·N_t."""
        return self.count * self.per_darisa

    @property
    def shape(self) -> np.ndarray:
        """The columns and rows of the whole surface, (2,)."""
        return self.tiling * self.elements

    @property
    def aperture(self) -> np.ndarray:
        """Width and height of the whole surface, (2,)."""
        return self.tiling * self.size

    @property
    def spacing(self) -> np.ndarray:
        """Element pitch along x and y, (2,)."""
        return self.aperture / self.shape

    @property
    def pitches(self) -> list[float]:
        """The spacing along each axis that has more than one element."""
        return self.spacing[self.shape > 1].tolist()

    @property
    def grid(self) -> np.ndarray:
        """Each element's column and row on the whole surface, (total, 2) integers."""
        darisa, row, column = np.indices((self.count, self.elements[1], self.elements[0])).reshape(3, -1)
        above, beside = np.divmod(darisa // self.polarizations, self.tiling[0])
        return np.stack([beside * self.elements[0] + column, above * self.elements[1] + row], axis=1)

    @property
    def positions(self) -> np.ndarray:
        """Each element's x and y, (total, 2)."""
        return (self.grid + 0.5) * self.spacing - self.aperture / 2

    @property
    def distances(self) -> np.ndarray:
        """The distance between each two elements, (total, total)."""
        x, y = self.positions.T
        return np.hypot(x[:, None] - x, y[:, None] - y)

    @property
    def overlaps(self) -> np.ndarray:
        """sinc(2·distance) · cos(ζ_i − ζ_k), (total, total): how far two elements' fields overlap."""
        slants = self.slants[self.slant_numbers]
        return np.sinc(2 * self.distances) * np.cos(slants[:, None] - slants)

    @property
    def modes(self) -> float:
        """An estimate of the largest rank that the surface's spatial correlation matrix can have."""
        return min(self.total, self.polarizations * float((2 * self.aperture + 10).prod()))

    def numbering(self, order: Order) -> np.ndarray:
        """Each element's index, (total,), counted by `darisa` or by the surface's `rows` or `columns`.

        `sionna` counts down each column from the top. Those three count all elements of one slant first.
        """
        if order == "darisa":
            return np.arange(self.total)
        columns, rows = self.shape
        steps = {"rows": (1, columns), "columns": (rows, 1), "sionna": (rows, -1)}[order]
        from_top = rows - 1 if order == "sionna" else 0
        return self.grid @ steps + from_top + self.slant_numbers * columns * rows

    def reshape_to_surface(self, values: np.ndarray) -> np.ndarray:
        """Arrange a value for each element, (..., total), as on the surface: (..., slants, rows, columns)."""
        ordered = values[..., np.argsort(self.numbering("rows"))]
        return ordered.reshape(*values.shape[:-1], self.polarizations, *self.shape[::-1])

    def offsets(self) -> tuple[np.ndarray, np.ndarray]:
        """Every difference of two elements' x, (2·columns − 1,), and of their y, (2·rows − 1,)."""
        x, y = (np.arange(1 - n, n) * pitch for n, pitch in zip(self.shape, self.spacing, strict=True))
        return x, y
