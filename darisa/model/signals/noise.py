"""Gaussian noise: its random numbers, its covariance and its whitening."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


def complex_normal(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Independent CN(0, 1) entries."""
    return rng.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def whitening(columns: np.ndarray, stream_snr: float) -> np.ndarray:
    """(I + stream_snr · U Uᴴ)^(−1/2), (..., L, L), for U = `columns`, (..., L, C)."""
    rows, count = columns.shape[-2:]
    modes, amplitudes, _ = np.linalg.svd(columns, full_matrices=count <= rows)
    scales = np.ones(modes.shape[:-1])
    scales[..., : amplitudes.shape[-1]] = (1 + stream_snr * amplitudes**2) ** -0.5
    return (modes * scales[..., None, :]) @ modes.conj().mT


@dataclass(frozen=True)
class Noise:
    """The noise on L samples, whose covariance is I + stream_snr · U Uᴴ.

    I is the thermal noise. U = `columns`, (..., L, C), is all else that disturbs the signal, such as
    interferers and the ADCs' distortion, on the scale of the signal's own columns.
    """

    stream_snr: float
    columns: np.ndarray | None = None

    def plus(self, columns: np.ndarray | None) -> "Noise":
        """This noise together with an independent disturbance."""
        if columns is None:
            return self
        if self.columns is None:
            return Noise(self.stream_snr, columns)
        return Noise(self.stream_snr, np.concatenate([self.columns, columns], axis=-1))

    @cached_property
    def _whitening(self) -> np.ndarray:
        assert self.columns is not None
        return whitening(self.columns, self.stream_snr)

    def whiten(self, samples: np.ndarray) -> np.ndarray:
        """The samples, (..., L, count), as they would be if this noise were white with unit variance."""
        return samples if self.columns is None else self._whitening @ samples

    def disturbance(
        self, rng: np.random.Generator, count: int, turns: np.ndarray | None = None
    ) -> np.ndarray | float:
        """Draw U s, (..., L, count), for Gaussian symbols s of unit power.

        The first columns may have later `turns` than 0, so that they do not change the symbols of the others.
        """
        if self.columns is None:
            return 0.0
        *leading, _, sources = self.columns.shape
        turns = np.zeros(sources) if turns is None else np.pad(turns, (0, sources - len(turns)))
        symbols = np.empty((*leading, sources, count), complex)
        for turn in np.unique(turns):
            symbols[..., turns == turn, :] = complex_normal(rng, (*leading, (turns == turn).sum(), count))
        return self.columns @ symbols

    def added_to(self, signal: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Draw y = sqrt(stream_snr) · (signal + U s) + w, (..., L, count), with w ~ CN(0, I)."""
        disturbed = signal + self.disturbance(rng, signal.shape[-1])
        return np.sqrt(self.stream_snr) * disturbed + complex_normal(rng, signal.shape)
