"""Modems, one per module, which turn each stream's SINR into a rate."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from darisa.support.choices import Choice


class Modem(Choice):
    group = "modem"
    default_option = "shannon"
    is_ideal: ClassVar[bool] = False  # whether its rates add up to the detector's Shannon rate

    @property
    def peak_rate(self) -> float:
        """The most that one stream can carry, in bit/s/Hz."""
        return float(self.rates(np.full((1, 1), 1e30), 1.0)[0])

    @abstractmethod
    def rates(self, sinrs: np.ndarray, width_mhz: float) -> np.ndarray:
        """Each stream's bit/s/Hz over the band, (..., M), from its SINR on each subcarrier, (..., F, M)."""
