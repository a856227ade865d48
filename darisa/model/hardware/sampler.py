"""The one path from the signals at the elements to the samples and their noise.

Data, pilots, the scheduler's foresight and the array API all take it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from darisa.model.hardware.adc import distortion_covariance
from darisa.model.hardware.frontend import (
    IDEAL_FRONTEND,
    Frontend,
    filter_matrix,
    inverse_root,
    noise_covariance,
    to_time,
)
from darisa.model.propagation.channel import Channel
from darisa.model.propagation.composite import weighted
from darisa.model.signals.noise import Noise, complex_normal
from darisa.model.signals.snapshots import part_of
from darisa.model.signals.sources import folding
from darisa.model.surfaces.element import IDEAL, Element
from darisa.model.surfaces.wiring import Wiring

WHITE_SHARE = 1e-9


@dataclass(frozen=True)
class Samples:
    """y = sqrt(stream_snr) · (H_C x + H_I s + Q d) + w, with x, s, d and w white and of unit variance."""

    stream_snr: float
    signal: np.ndarray  # H_C, (F, K·N, M)
    interference: np.ndarray | None = None  # H_I, (F, K·N, I)
    distortion: np.ndarray | None = None  # Q, (F, K·N, K·N), from the ADCs

    @cached_property
    def noise(self) -> Noise:
        """All that is not signal. The receiver always knows its covariance."""
        return Noise(self.stream_snr).plus(self.interference).plus(self.distortion)

    @property
    def noise_covariance(self) -> np.ndarray:
        """I + stream_snr · (H_I H_Iᴴ + Q Qᴴ), (F, K·N, K·N)."""
        thermal = np.eye(self.signal.shape[1])[None]
        others = self.noise.columns
        return thermal if others is None else thermal + self.stream_snr * others @ others.conj().mT

    @cached_property
    def whitened(self) -> np.ndarray:
        """H_C as it would be in white noise of unit variance."""
        return self.noise.whiten(self.signal)

    def part(self, snapshots: slice) -> "Samples":
        """The samples on some of the subcarriers or instants."""
        arrays = (self.signal, self.interference, self.distortion)
        signal, *others = (None if values is None else part_of(values, snapshots) for values in arrays)
        assert signal is not None
        return Samples(self.stream_snr, signal, *others)


@dataclass(frozen=True)
class Hardware:
    """A receiver, with all that it does to a signal."""

    wiring: Wiring
    agility: int
    element: Element = IDEAL
    frontend: Frontend = IDEAL_FRONTEND
    settled_share: float = 1.0  # s, of each slot
    insertion_loss_db: float = 0.0
    subcarriers: int = 1  # which pass the ADCs together, unlike the instants of a channel in motion

    def set_to(self, settings: np.ndarray, errors: np.ndarray | None = None) -> "Sampler":
        """The receiver under these phases or selected elements, with phase `errors` in radians."""
        weights = self.wiring.slot_weights(settings, self.element, errors)
        return Sampler(self, 10 ** (-self.insertion_loss_db / 20) * weights)

    def for_pilots(self) -> "Hardware":
        """Pilots skip the sampling filter on purpose, as their patterns do not repeat with each symbol."""
        return replace(self, frontend=self.frontend.without_filter())

    @property
    def filters(self) -> bool:
        return self.frontend.filters and self.agility > 1

    def folded(self, interferers: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The interferers' G, (F, K·N, N_r, I), from their signals at the elements, (F, E, I)."""
        gains = folding(offsets, self.agility, self.settled_share)
        return self.wiring.blocks(gains[:, None] * interferers[:, None])


@dataclass(frozen=True)
class Sampler:
    """The `hardware` under these `weights`, (F, slots, N, inputs): K slots for data, and more for pilots."""

    hardware: Hardware
    weights: np.ndarray

    @cached_property
    def rows(self) -> np.ndarray:
        """W, (F, slots, N, E): the weights as combining matrices over all elements."""
        wiring = self.hardware.wiring
        return wiring.on_surface(self.weights, wiring.elements)

    def sample(self, blocks: np.ndarray, stream_snr: float, among: Channel | None = None) -> Samples:
        """The samples of streams with G = `blocks`, (F, K·N, N_r, M), `among` a channel's interferers."""
        signal = self._filter(weighted(blocks, self.weights))
        interference = None
        if among and among.interferers is not None:
            interference = self._interference(among.interferers, among.interferer_offsets)
        distortion = self._distortion(stream_snr, signal, interference)
        others = (None if rows is None else self._whiten_thermal(rows) for rows in (interference, distortion))
        return Samples(stream_snr, self._whiten_thermal(signal), *others)

    def sample_pilots(self, received: np.ndarray, stream_snr: float, among: Channel) -> Samples:
        """The samples of X = `received`, (F, E, M), in rounds of K patterns: (F, rounds, K·N, M).

        Their thermal noise is that of `thermal_noise`, which the estimator takes to be white.
        """
        hardware = self.hardware
        rf_chains = hardware.wiring.shape[0]

        def in_rounds(signals: np.ndarray) -> np.ndarray:
            outputs = hardware.wiring.observations(self.weights, signals)
            return outputs.reshape(len(outputs), -1, hardware.agility * rf_chains, outputs.shape[-1])

        signal = in_rounds(received)
        interference = None
        if among.interferers is not None:
            gains = folding(among.interferer_offsets, hardware.agility, hardware.settled_share)
            interference = in_rounds(among.interferers) * gains.repeat(rf_chains, axis=0)
        return Samples(stream_snr, signal, interference, self._distortion(stream_snr, signal, interference))

    def thermal_noise(self, rng: np.random.Generator, snapshots: int, count: int) -> np.ndarray:
        """Draw each slot's noise, (F, slots·N, count). The elements' noise passes through the weights."""
        _, slots, rf_chains, _ = self.weights.shape
        if not self.hardware.frontend.amplifies_elements:
            return complex_normal(rng, (snapshots, slots * rf_chains, count))
        at_elements = complex_normal(rng, (snapshots, slots, self.hardware.wiring.elements, count))
        return (self._on_surface @ at_elements).reshape(snapshots, -1, count)

    def front_end(self, rows: np.ndarray) -> np.ndarray:
        """Pass the slots' rows, (F, K·N, C), through the filter, and whiten the thermal noise."""
        return self._whiten_thermal(self._filter(rows))

    def _filter(self, rows: np.ndarray, offset: int = 0) -> np.ndarray:
        hardware = self.hardware
        if not hardware.filters:
            return rows
        return (
            filter_matrix(hardware.agility, hardware.wiring.shape[0], hardware.settled_share, offset) @ rows
        )

    def _interference(self, interferers: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """H_I, (F, K·N, I). The integrator folds another band into ours; the filter shifts harmonics."""
        hardware = self.hardware
        rows = hardware.wiring.observations(self.weights, interferers)
        if not hardware.filters:
            gains = folding(offsets, hardware.agility, hardware.settled_share)
            return rows * gains.repeat(hardware.wiring.shape[0], axis=0)
        for offset in np.unique(offsets):
            rows[..., offsets == offset] = self._filter(rows[..., offsets == offset], offset)
        return rows

    @property
    def _on_surface(self) -> np.ndarray:
        """W, (slots, N, E), of a receiver with amplifiers at its elements. It is flat over the band."""
        return self.rows[0]

    @cached_property
    def _thermal_whitening(self) -> np.ndarray:
        return inverse_root(
            noise_covariance(self._on_surface, self.hardware.settled_share, self.hardware.filters)
        )

    def _whiten_thermal(self, rows: np.ndarray) -> np.ndarray:
        return self._thermal_whitening @ rows if self.hardware.frontend.amplifies_elements else rows

    def _distortion(
        self, stream_snr: float, signal: np.ndarray, interference: np.ndarray | None
    ) -> np.ndarray | None:
        """Q on the scale of the signal's columns, (F, ..., K·N, K·N), or None for ideal ADCs.

        An RF chain has one gain control, which leaves room for its strongest sample in any slot or round.
        """
        hardware = self.hardware
        if hardware.frontend.adc_bits is None:
            return None
        rows = signal if interference is None else np.concatenate([signal, interference], axis=-1)
        count = min(hardware.subcarriers, len(rows))
        rf_chains = hardware.wiring.shape[0]
        # By instant, round of pilots and subcarrier.
        rows = rows.reshape(len(rows) // count, count, -1, *rows.shape[-2:]).swapaxes(1, 2)
        spectrum = self._thermal_covariance + stream_snr * rows @ rows.conj().mT
        tones = (np.arange(count) - (count - 1) / 2) / count
        in_time = to_time(tones, hardware.agility, rf_chains, hardware.filters)
        by_lag = np.exp(2j * np.pi * np.outer(np.arange(count), tones))
        covariance = _along_band(by_lag / count, in_time @ spectrum @ in_time.conj().mT)
        powers = covariance[:, :, 0].diagonal(0, 2, 3).real
        strongest = np.tile(powers.reshape(len(powers), 1, -1, rf_chains).max(axis=2), hardware.agility)
        distortion = distortion_covariance(hardware.frontend.adc_bits, covariance, strongest)
        factors = in_time.conj().mT @ _root(_along_band(by_lag.conj().T, distortion) / stream_snr)
        return factors.swapaxes(1, 2).reshape(*signal.shape[:-1], -1)

    @property
    def _thermal_covariance(self) -> np.ndarray:
        """In each round, (rounds, 1, K·N, K·N), before any whitening."""
        hardware = self.hardware
        if not hardware.frontend.amplifies_elements:
            return np.eye(hardware.agility * hardware.wiring.shape[0])
        rounds = self._on_surface.reshape(-1, hardware.agility, *self._on_surface.shape[1:])
        return np.array(
            [[noise_covariance(rows, hardware.settled_share, hardware.filters)] for rows in rounds]
        )


def _along_band(transform: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """Apply a transform, (F, F), to the axis of subcarriers or lags of some matrices, (..., F, L, L)."""
    return (transform @ matrices.reshape(*matrices.shape[:-2], -1)).reshape(matrices.shape)


def _root(covariance: np.ndarray) -> np.ndarray:
    """A Q with Q Qᴴ = C, up to a trace of white noise against the rounding."""
    trace = covariance.diagonal(0, -2, -1).real.sum(axis=-1)[..., None, None]
    return np.linalg.cholesky(covariance + WHITE_SHARE * trace * np.eye(covariance.shape[-1]))
