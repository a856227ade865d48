"""One realization of the channel H_w between the elements of the two surfaces."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from darisa.model.signals.snapshots import centre, part_of
from darisa.model.signals.sources import Sources, exact_sinc


@dataclass(frozen=True)
class Channel:
    """H_w, (F, N·N_r, M·N_t), held as the product of `factors`. A plain matrix serves for all subcarriers."""

    factors: tuple[np.ndarray, ...]
    dof: int  # Lemma 1's prediction of its rank, min(d_r, d_t)
    links: tuple[int, ...] = ()  # its users' link indices in the file
    position: np.ndarray | None = None  # x and y of its user in metres, or of each of a cell's users
    interferers: np.ndarray | None = None  # from each interferer to each element, (F, N·N_r, I)
    coupled_interferers: np.ndarray | None = None  # the same, from transmitters whose elements couple
    interferer_gains: np.ndarray | None = None  # their mean power per entry, (I,), if gains are absolute
    adjacent_offsets: np.ndarray | None = None  # of the last interferers, who are other operators' users
    other_sectors: np.ndarray | None = None  # each user's summed gain to the other sectors, (U,)
    ray_cosines: np.ndarray | None = None  # the arrival of each user's strongest ray, (U, 2)
    ray_gains: np.ndarray | None = None  # what that ray brings from each transmit element, (1, M·N_t)
    sources: Sources | None = None  # once power control has scaled the columns

    def __post_init__(self) -> None:
        with_axis = tuple(np.array(factor, copy=None, ndmin=3) for factor in self.factors)
        object.__setattr__(self, "factors", with_axis)

    @property
    def snapshots(self) -> int:
        """The number of its subcarriers, times that of its instants."""
        return max(map(len, self.factors))

    @cached_property
    def last_combined(self) -> dict[tuple, np.ndarray]:
        """The latest result of `combine_transmit` on this channel, by its phases."""
        return {}

    @property
    def interferer_offsets(self) -> np.ndarray:
        return self.sources.offsets[~self.sources.is_user] if self.sources else np.empty(0, int)

    def matrix(self) -> np.ndarray:
        """H_w as one array, which is the product of the factors."""
        return reduce(np.matmul, self.factors)

    def transposed(self) -> "Channel":
        """The channel from the receiver to the transmitter, H_wᵀ."""
        return Channel(tuple(factor.mT for factor in reversed(self.factors)), self.dof)

    def centre(self) -> "Channel":
        """The channel on the centre subcarrier, number F // 2."""
        return self._on_snapshots(lambda values: centre(values)[None])

    def part(self, snapshots: slice) -> "Channel":
        """The channel on some of its subcarriers or instants."""
        return self._on_snapshots(lambda values: part_of(values, snapshots))

    def _on_snapshots(self, select: Callable[[np.ndarray], np.ndarray]) -> "Channel":
        changes: dict[str, Any] = {"factors": tuple(map(select, self.factors))}
        for name in ("interferers", "coupled_interferers"):
            if (values := getattr(self, name)) is not None:
                changes[name] = select(values)
        return replace(self, **changes)

    @property
    def interferer_kinds(self) -> np.ndarray:
        return self.sources.kinds[~self.sources.is_user] if self.sources else np.empty(0, str)

    def among(self, *kinds: str) -> "Channel":
        """The channel with only the interferers of these kinds."""
        if self.interferers is None or self.sources is None:
            return self
        kept = self.interferers.compress(np.isin(self.interferer_kinds, kinds), axis=-1)
        return replace(
            self, interferers=kept if kept.size else None, sources=self.sources.only("user", *kinds)
        )

    def noise_rise(self, snr: float, agility: int = 1) -> float:
        """The interference plus the noise over the noise at one element, at a stream's `snr`.

        Switching with this `agility` folds in other channels too.
        """
        if self.interferers is None:
            return 1.0
        powers = (np.abs(self.interferers) ** 2).mean(axis=(0, 1))
        return float(1 + snr * (powers * exact_sinc(self.interferer_offsets / agility) ** 2).sum())

    def extra_arrays(self) -> dict[str, Any]:
        """The arrays other than the factors, by the name of their field."""
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def eigenvalues(self) -> np.ndarray:
        """The eigenvalues of H_w H_wᴴ, (F, rank), largest first, up to the rank that the factors allow."""
        return np.linalg.svd(self._core(), compute_uv=False) ** 2

    def power(self) -> float:
        """The mean power per entry."""
        entries = self.snapshots * self.factors[0].shape[1] * self.factors[-1].shape[2]
        return float(np.linalg.norm(self._core()) ** 2 / entries)

    def over(self, power: float) -> "Channel":
        """The channel with its power divided by `power`."""
        first, *others = self.factors
        gains = None if self.ray_gains is None else self.ray_gains / np.sqrt(power)
        return replace(self, factors=(first / np.sqrt(power), *others), ray_gains=gains)

    def with_amplitudes(self, amplitudes: np.ndarray) -> "Channel":
        """The channel with the columns of each user, or of each stream, multiplied by its amplitude."""
        if (amplitudes == 1).all():
            return self
        *others, last = self.factors
        by_column = amplitudes.repeat(last.shape[-1] // len(amplitudes))
        gains = None if self.ray_gains is None else self.ray_gains * by_column
        return replace(self, factors=(*others, last * by_column), ray_gains=gains)

    def _core(self) -> np.ndarray:
        """A matrix no larger than the factors, with the singular values of H_w."""
        factors: list[Any] = list(self.factors)
        if len(factors) > 1:
            factors[0] = np.linalg.qr(factors[0], mode="r")
            factors[-1] = np.swapaxes(np.linalg.qr(factors[-1].mT, mode="r"), -1, -2)
        return reduce(np.matmul, factors)
