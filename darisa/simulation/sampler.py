"""From the signals at the elements to the samples and the rates, for the measurement and the
scheduler alike.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from darisa.model.band import Interference
from darisa.model.composite import weighted
from darisa.model.frontend import Frontend, filter_matrix, noise_whitening
from darisa.model.rates import SINRS, whitening
from darisa.model.wiring import Wiring
from darisa.modems import Modem


def folded(interferers: np.ndarray, folding: np.ndarray, wiring: Wiring) -> np.ndarray:
    """The interferers' G, (..., K·N, N_r, I), with their gain in each slot given by `folding`, (K,)."""
    return wiring.blocks(folding[:, None, None] * interferers[..., None, :, :])


@dataclass(frozen=True)
class Sampler:
    """A receiver under these `weights`, (K, N, inputs). Its samples have white noise of unit variance."""

    wiring: Wiring
    weights: np.ndarray
    frontend: Frontend
    settled_share: float
    sources: Interference

    @property
    def _agility(self) -> int:
        return self.weights.shape[-3]

    @property
    def _filters(self) -> bool:
        return self.frontend.filters and self._agility > 1

    @cached_property
    def _noise_whitening(self) -> np.ndarray:
        rows = self.wiring.on_surface(self.weights, self.wiring.elements)
        return noise_whitening(rows, self.settled_share, self._filters)

    def sampled(self, rows: np.ndarray, offset: int = 0) -> np.ndarray:
        """Pass the slots' rows, (..., K·N, C), of a source at this `offset` through the front end."""
        if self._filters:
            rows = filter_matrix(self._agility, self.wiring.shape[0], self.settled_share, offset) @ rows
        return self._noise_whitening @ rows if self.frontend.amplifies_elements else rows

    def signal(self, blocks: np.ndarray) -> np.ndarray:
        """H_C, (F, K·N, M), from G."""
        return self.sampled(weighted(blocks, self.weights))

    def interference(self, interferers: np.ndarray | None) -> np.ndarray | None:
        """The interferers' columns beside those of H_C, from their signals at the elements, (..., E, I)."""
        if interferers is None:
            return None
        folding = (
            np.ones(self._agility)
            if self._filters
            else self.sources.folding(self._agility, self.settled_share)
        )
        rows = weighted(folded(interferers, folding, self.wiring), self.weights)
        return self.sampled(rows, self.sources.offset)

    @staticmethod
    def whitened(signal: np.ndarray, interference: np.ndarray | None, stream_snr: float) -> np.ndarray:
        """H_C as it would be in white noise alone. The receiver always knows the interference."""
        return signal if interference is None else whitening(interference, stream_snr) @ signal


def delivered_rates(whitened: np.ndarray, stream_snr: float, detector: str, modem: Modem) -> np.ndarray:
    """Each stream's rate in bit/s/Hz, (M,), as a mean over the instants of H_C, (T, F, K·N, M)."""
    return modem.rates(np.array([SINRS[detector](each, stream_snr) for each in whitened])).mean(axis=0)
