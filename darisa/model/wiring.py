"""How a receiver's passive network joins its elements to its chains."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from darisa.model.element import Element
from darisa.model.phases import random_phases


@dataclass(frozen=True, eq=False)
class Wiring:
    """Chain n sums the elements `taps[n]`, (chains, inputs), each under a weight, over sqrt(`dilution`).

    A setting is a phase for each input. If it `selects`, a setting is instead the one input that each chain
    takes, and no two chains take the same.
    """

    taps: np.ndarray
    dilution: int
    selects: bool = False

    @classmethod
    def subarrays(cls, chains: int, elements: int) -> Self:
        """Each chain has its own share of the E `elements`, as in the paper."""
        return cls(np.arange(elements).reshape(chains, -1), elements // chains)

    @classmethod
    def full(cls, chains: int, elements: int, dilution: int, selects: bool = False) -> Self:
        """Every chain reaches every element."""
        return cls(np.tile(np.arange(elements), (chains, 1)), dilution, selects)

    @property
    def shape(self) -> tuple[int, int]:
        """Chains, and the inputs of each."""
        return self.taps.shape[0], self.taps.shape[1]

    @property
    def setting_shape(self) -> tuple[int, ...]:
        return self.shape[:1] if self.selects else self.shape

    def random_settings(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """`count` of them, as for that many slots."""
        chains, inputs = self.shape
        if self.selects:
            return np.array([rng.choice(inputs, chains, replace=False) for _ in range(count)])
        return random_phases(rng, (count, chains, inputs))

    def weights(self, settings: np.ndarray, element: Element, errors: np.ndarray | None = None) -> np.ndarray:
        """The complex weights, (..., RF chains, inputs), for these settings and phase `errors` in radians.

        Data, pilots, exports and pictures all get their weights here, so a new network overrides only this.
        """
        if self.selects:
            return one_hot(settings, self.shape[1])
        return (
            element.weights(settings) if errors is None else element.weights(settings) * np.exp(1j * errors)
        )

    @property
    def has_independent_weights(self) -> bool:
        """Whether each weight is its own element's response, as the optimizers take it to be."""
        return type(self).weights is Wiring.weights

    def on_surface(self, weights: np.ndarray, elements: int) -> np.ndarray:
        """What each chain takes of each of the E `elements`, (chains, E), from one slot's weights."""
        rows = np.zeros((len(self.taps), elements), complex)
        np.put_along_axis(rows, self.taps, weights / np.sqrt(self.dilution), axis=1)
        return rows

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


def one_hot(selected: np.ndarray, inputs: int) -> np.ndarray:
    """The weights, (..., inputs), that pass the `selected` input alone."""
    return (selected[..., None] == np.arange(inputs)).astype(complex)
