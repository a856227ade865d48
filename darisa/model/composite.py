"""The composite space-time channel H_C, from H_w and the phases."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Channel:
    """One realization of H_w, (N·N_r, M·N_t), held as the product of `factors`.

    `dof` is Lemma 1's prediction of its rank, min(d_r, d_t). `link` is its place in the user's file.
    """

    factors: tuple[np.ndarray, ...]
    dof: int
    link: int | None = None

    def matrix(self) -> np.ndarray:
        """H_w itself."""
        return reduce(np.matmul, self.factors)

    def transposed(self) -> "Channel":
        """The same link seen from the other end."""
        return Channel(tuple(factor.T for factor in reversed(self.factors)), self.dof)

    def eigenvalues(self) -> np.ndarray:
        """The eigenvalues of H_w H_wᴴ that the factors leave room for, largest first."""
        return np.linalg.svd(self._core(), compute_uv=False) ** 2

    def power(self) -> float:
        """The mean power per entry."""
        return float(np.linalg.norm(self._core()) ** 2 / (len(self.factors[0]) * self.factors[-1].shape[1]))

    def normalized(self) -> "Channel":
        """Scaled to unit mean power per entry."""
        return replace(self, factors=(self.factors[0] / np.sqrt(self.power()), *self.factors[1:]))

    def _core(self) -> np.ndarray:
        """A matrix no larger than the factors, with the singular values of H_w."""
        factors: list[Any] = list(self.factors)
        if len(factors) > 1:
            factors[0] = np.linalg.qr(factors[0], mode="r")
            factors[-1] = np.transpose(np.linalg.qr(factors[-1].T, mode="r"))
        return reduce(np.matmul, factors)


def combine_transmit(channel: Channel, tx_phases: np.ndarray) -> np.ndarray:
    """H_w Q_t / sqrt(N_t): what each receive element hears from each transmit DARISA.

    `tx_phases` is (K, M, N_t), radians. Returns (K, N·N_r, M).
    """
    slots = tx_phases[:1] if (tx_phases == tx_phases[0]).all() else tx_phases
    weights = np.exp(1j * slots) / np.sqrt(slots.shape[2])
    *others, last = channel.factors
    heard = np.einsum("rmj,kmj->krm", last.reshape(len(last), *weights.shape[1:]), weights)
    for factor in reversed(others):
        heard = factor @ heard
    return np.broadcast_to(heard, (len(tx_phases), *heard.shape[1:]))


def receive_blocks(channel: Channel, tx_phases: np.ndarray, rx_count: int) -> np.ndarray:
    """G, (K·N, N_r, M): row b = (k, n) of H_C is exp(jφr[k, n]) @ G[b]."""
    heard = combine_transmit(channel, tx_phases)
    blocks = heard.reshape(len(heard) * rx_count, -1, heard.shape[2])
    return blocks / np.sqrt(blocks.shape[1])


def composite_channel(blocks: np.ndarray, rx_phases: np.ndarray) -> np.ndarray:
    """H_C, (K·N, M), from G and the receive phases, (K, N, N_r) or (K·N, N_r), radians."""
    return weighted(blocks, np.exp(1j * rx_phases))


def weighted(blocks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """H_C from G, (..., K·N, N_r, M), and the elements' complex weights, shaped like the phases."""
    return (weights.reshape(blocks.shape[-3], 1, -1) @ blocks)[..., 0, :]
