"""The composite space-time channel H_C, from H_w and the phases."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from math import prod
from typing import Any

import numpy as np

from darisa.model.wiring import Wiring, for_snapshots


@dataclass(frozen=True)
class Channel:
    """One realization of H_w, (N·N_r, M·N_t), held as the product of `factors`.

    With F > 1 subcarriers, it and all that follows from it have one more axis in front. `dof` is Lemma 1's
    prediction of its rank, min(d_r, d_t). `links` are its users' link indices in the file. `interferers`,
    (N·N_r, I), is the channel from each unit-power interferer to each element. `coupled_interferers` is the
    same from transmitters whose elements couple, if they do. `position` is a single link's x and y in metres,
    and `user_powers`, (U,), each user's mean power per entry under a link budget. A channel of rays has the
    arrival of each user's strongest ray in `ray_cosines`, (U, 2), and in `ray_gains`, (1, M·N_t), what that
    ray brings from each transmit element.
    """

    factors: tuple[np.ndarray, ...]
    dof: int
    links: tuple[int, ...] = ()
    interferers: np.ndarray | None = None
    coupled_interferers: np.ndarray | None = None
    position: np.ndarray | None = None
    user_powers: np.ndarray | None = None
    ray_cosines: np.ndarray | None = None
    ray_gains: np.ndarray | None = None

    def matrix(self) -> np.ndarray:
        """H_w as one matrix, which is the product of the factors."""
        return reduce(np.matmul, self.factors)

    def transposed(self) -> "Channel":
        """The channel from the receiver to the transmitter, H_wᵀ."""
        return Channel(tuple(factor.mT for factor in reversed(self.factors)), self.dof)

    def centre(self) -> "Channel":
        """The channel on the centre subcarrier, number F // 2."""
        return self._mapped(lambda values: middle(values, 2))

    def part(self, snapshots: slice) -> "Channel":
        """The channel on some of its snapshots (subcarriers or instants), if it has an axis of them."""
        return self._mapped(lambda values: values[snapshots] if values.ndim > 2 else values)

    def _mapped(self, change: Callable[[np.ndarray], np.ndarray]) -> "Channel":
        further: Any = {name: change(values) for name, values in self.extra_arrays().items()}
        return replace(self, factors=tuple(map(change, self.factors)), **further)

    def extra_arrays(self) -> dict[str, Any]:
        """The arrays other than the factors, by the name of their field."""
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def eigenvalues(self) -> np.ndarray:
        """The eigenvalues of H_w H_wᴴ, largest first, up to the rank that the factors allow."""
        return np.linalg.svd(self._core(), compute_uv=False) ** 2

    def power(self) -> float:
        """The mean power per entry."""
        core = self._core()
        entries = prod(core.shape[:-2]) * self.factors[0].shape[-2] * self.factors[-1].shape[-1]
        return float(np.linalg.norm(core) ** 2 / entries)

    def over(self, power: float) -> "Channel":
        """The channel with its power divided by `power`."""
        gains = None if self.ray_gains is None else self.ray_gains / np.sqrt(power)
        return replace(self, factors=(self.factors[0] / np.sqrt(power), *self.factors[1:]), ray_gains=gains)

    def with_streams(self, amplitudes: np.ndarray) -> "Channel":
        """The channel with each transmit DARISA's columns multiplied by its entry of `amplitudes`, (M,)."""
        *others, last = self.factors
        return replace(self, factors=(*others, last * amplitudes.repeat(last.shape[-1] // len(amplitudes))))

    def _core(self) -> np.ndarray:
        """A matrix no larger than the factors, with the singular values of H_w."""
        factors: list[Any] = list(self.factors)
        if len(factors) > 1:
            factors[0] = np.linalg.qr(factors[0], mode="r")
            factors[-1] = np.swapaxes(np.linalg.qr(factors[-1].mT, mode="r"), -1, -2)
        return reduce(np.matmul, factors)


def middle(values: np.ndarray, dimensions: int) -> np.ndarray:
    """The centre subcarrier F // 2 of `values` if they have more than these `dimensions`, else `values`."""
    return values[len(values) // 2] if values.ndim > dimensions else values


def combine_transmit(channel: Channel, tx_phases: np.ndarray) -> np.ndarray:
    """X = H_w Q_t / sqrt(N_t): the channel from each stream to each receive element.

    `tx_phases` is (K, M, N_t), radians. Returns (..., K, N·N_r, M).
    """
    slots = tx_phases[:1] if (tx_phases == tx_phases[0]).all() else tx_phases
    _, count, elements = tx_phases.shape
    received = combine(channel, Wiring.subarrays(count, count * elements), np.exp(1j * slots))
    return np.broadcast_to(received, (*received.shape[:-3], len(tx_phases), *received.shape[-2:]))


def combine(channel: Channel, wiring: Wiring, weights: np.ndarray) -> np.ndarray:
    """Combine the channel's columns under `weights`, (K, ports, inputs), into (..., K, rows, ports)."""
    *others, last = channel.factors
    inputs = np.moveaxis(wiring.gather(last.mT), -1, -3)
    received = np.einsum("...rmj,...kmj->...krm", inputs, weights / np.sqrt(wiring.normalization))
    for factor in reversed(others):
        received = factor[..., None, :, :] @ received
    return received


def receive_blocks(channel: Channel, tx_phases: np.ndarray, rx_count: int) -> np.ndarray:
    """The paper's G, (..., K·N, N_r, M): row b = (k, n) of H_C is exp(jφr[k, n]) @ G[b]."""
    received = combine_transmit(channel, tx_phases)
    return Wiring.subarrays(rx_count, received.shape[-2]).blocks(received)


def composite_channel(blocks: np.ndarray, rx_phases: np.ndarray) -> np.ndarray:
    """H_C, (K·N, M), from G and the receive phases, (K, N, N_r) or (K·N, N_r), radians."""
    return weighted(blocks, np.exp(1j * rx_phases))


def weighted(blocks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """H_C from G, (..., K·N, N_r, M), and the elements' complex weights, shaped like the phases."""
    by_row = (*blocks.shape[-3:-2], 1, blocks.shape[-2])
    if weights.ndim == 4:  # those of each subcarrier
        return (for_snapshots(weights, blocks).reshape(-1, *by_row) @ blocks)[..., 0, :]
    return (weights.reshape(by_row) @ blocks)[..., 0, :]
