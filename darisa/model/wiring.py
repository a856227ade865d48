"""How a receiver's passive network joins its elements to its chains."""

from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass(frozen=True, eq=False)
class Wiring:
    """Chain n sums the elements `taps[n]`, (chains, inputs), each under a weight, over sqrt(`dilution`)."""

    taps: np.ndarray
    dilution: int

    @classmethod
    def subarrays(cls, chains: int, elements: int) -> Self:
        """Each chain has its own share of the E `elements`, as in the paper."""
        return cls(np.arange(elements).reshape(chains, -1), elements // chains)

    @property
    def shape(self) -> tuple[int, int]:
        """Chains, and the inputs of each."""
        return self.taps.shape[0], self.taps.shape[1]

    def gather(self, columns: np.ndarray) -> np.ndarray:
        """From the elements, (..., E, C), to the chains' inputs, (..., chains, inputs, C)."""
        if self.taps.size == columns.shape[-2] and (self.taps.ravel() == np.arange(self.taps.size)).all():
            return columns.reshape(*columns.shape[:-2], *self.shape, columns.shape[-1])  # without a copy
        return columns.take(self.taps, axis=-2)

    def blocks(self, heard: np.ndarray) -> np.ndarray:
        """G, (..., K·chains, inputs, C), from what the elements hear in each slot, (..., K, E, C)."""
        gathered = self.gather(heard)
        return gathered.reshape(*heard.shape[:-3], -1, *gathered.shape[-2:]) / np.sqrt(self.dilution)

    def looks(self, weights: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """What P patterns, (P, chains, inputs), hear of any columns, (..., E, C): (..., P·chains, C)."""
        heard = (weights.swapaxes(0, 1) @ self.gather(columns)).swapaxes(-2, -3) / np.sqrt(self.dilution)
        return heard.reshape(*columns.shape[:-2], -1, columns.shape[-1])
