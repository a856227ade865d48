"""The signal's band and its subcarriers."""

from math import ceil
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field

from darisa.support.validation import Count, Flag, Settings

SUBCARRIERS_PER_FADE = 8  # for each unit of the bandwidth times the rms delay spread


def _not_in_hertz(value: Any) -> Any:
    if type(value) in (int, float) and value > 1e6:
        raise ValueError(f"{value:g} looks like Hz; the key's name gives its unit")
    return value


class Band(Settings):
    width_mhz: Annotated[float, Field(strict=True, gt=0), BeforeValidator(_not_in_hertz)] = 10.0
    """The bandwidth B."""
    subcarriers: Count = 1
    """The number F of subcarriers on which the band is simulated."""
    carrier_ghz: Annotated[float, Field(strict=True, ge=1e-6), BeforeValidator(_not_in_hertz)] | None = None
    """The carrier frequency. A ray file may state its own."""
    squint: Flag = False
    """Whether the steering vectors follow each subcarrier's frequency."""
    design: Literal["band", "centre"] = "band"
    """Whether the phases are designed for the whole band, or for its centre."""
    time_share: Annotated[float, Field(strict=True, gt=0, le=1)] = 1.0
    """The share of the time that this direction has under TDD, which scales every throughput."""

    @property
    def wavelength_mm(self) -> float | None:
        return 299.792458 / self.carrier_ghz if self.carrier_ghz else None

    def enough_subcarriers(self, spread_ns: float, most: int) -> int:
        """The F that stands for the whole band at this rms delay spread."""
        fades = self.width_mhz * spread_ns / 1000
        return max(1, ceil(min(SUBCARRIERS_PER_FADE * fades, most)))

    def full_time(self) -> "Band":
        """The band without its share of the time, on which neither a channel nor a design depends."""
        return self.model_copy(update={"time_share": 1.0})

    def at_carrier(self) -> "Band":
        return Band(carrier_ghz=self.carrier_ghz)

    @property
    def frequencies(self) -> np.ndarray:
        """The frequencies of the subcarriers, (F,), in Hz from the carrier."""
        from_centre = np.arange(self.subcarriers) - (self.subcarriers - 1) / 2
        return from_centre * self.width_mhz * 1e6 / self.subcarriers

    def frequency_ratio(self, frequencies: ArrayLike) -> np.ndarray:
        """The ratio of each frequency to the carrier, for frequencies given in Hz from the carrier."""
        assert self.carrier_ghz
        return 1 + np.asarray(frequencies) / (1e9 * self.carrier_ghz)


NARROW = Band()
