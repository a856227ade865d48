"""The ideal modem, which reaches Shannon's limit on every subcarrier."""

import numpy as np

from darisa.simulation.choices.modems import Modem


class Shannon(Modem):
    is_ideal = True

    def rates(self, sinrs: np.ndarray, width_mhz: float) -> np.ndarray:
        return np.log1p(sinrs).mean(axis=-2) / np.log(2)
