"""Channels that are a sum of rays, with angles in the frame of 3GPP TR 38.901.

Unturned, a surface stands upright and faces +x: its x is global y, and its y is global z.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.dof import aperture_dof
from darisa.model.propagation.ellipse import semi_axes
from darisa.model.signals.band import Band
from darisa.model.surfaces.element import PowerGain
from darisa.model.surfaces.geometry import Array
from darisa.support.validation import Angle, Settings


class Oriented(Settings):
    """Each surface's bearing, downtilt and slant: the standard's α, β and γ."""

    rx_orientation_deg: tuple[Angle, Angle, Angle] = (0.0, 0.0, 0.0)
    """The receiving surface's bearing, downtilt and slant."""
    tx_orientation_deg: tuple[Angle, Angle, Angle] = (0.0, 0.0, 0.0)
    """The same for the transmitting surface."""


class Rays(NamedTuple):
    """Complex gains, delays in seconds (NaN if unknown) and four angles in degrees, each (rays,)."""

    gains: np.ndarray
    delays: np.ndarray
    aod: np.ndarray
    zod: np.ndarray
    aoa: np.ndarray
    zoa: np.ndarray

    def part(self, which: np.ndarray | slice | int) -> "Rays":
        return Rays(*(column[which] for column in self))

    def reversed(self) -> "Rays":
        """The same rays with departure and arrival swapped."""
        return self._replace(aod=self.aoa, zod=self.zoa, aoa=self.aod, zoa=self.zod)


def project(
    azimuth_deg: np.ndarray, zenith_deg: np.ndarray, orientation_deg: tuple[float, ...]
) -> np.ndarray:
    """Unit vectors along the surface's x, y and boresight, (rays, 3), for angles that point away from it."""
    azimuth = np.radians(azimuth_deg).ravel()
    zenith = np.radians(zenith_deg).ravel()
    bearing, downtilt, slant = np.radians(orientation_deg)
    # Undo the three turns, about z, y and x in that order.
    forward = np.sin(zenith) * np.cos(azimuth - bearing)
    side = np.sin(zenith) * np.sin(azimuth - bearing)
    up = forward * np.sin(downtilt) + np.cos(zenith) * np.cos(downtilt)
    ahead = forward * np.cos(downtilt) - np.cos(zenith) * np.sin(downtilt)
    return np.stack(
        [side * np.cos(slant) + up * np.sin(slant), up * np.cos(slant) - side * np.sin(slant), ahead], axis=1
    )


def steering(array: Array, directions: np.ndarray) -> np.ndarray:
    """Steering vectors exp(+j2π p·r), (elements, rays). The grid is separable, which saves exponentials."""
    if array.total == 1:  # as for a handset
        return np.ones((1, len(directions)), complex)
    x, y = (
        (np.arange(count) - (count - 1) / 2) * pitch
        for count, pitch in zip(array.shape, array.spacing, strict=True)
    )
    along_x, along_y = (
        np.exp(2j * np.pi * np.outer(places, cosines))
        for places, cosines in zip((x, y), directions.T, strict=False)
    )
    across, up = array.tiling
    columns, rows = array.elements
    by_panel = along_x.reshape(across, 1, 1, columns, -1) * along_y.reshape(up, 1, 1, rows, 1, -1)
    with_slants = by_panel if array.polarizations == 1 else by_panel.repeat(array.polarizations, axis=2)
    return with_slants.reshape(array.total, -1)


def ray_dof(rx: Array, tx: Array, arrivals: np.ndarray, departures: np.ndarray) -> int:
    """Lemma 1's min(d_r, d_t), from the ellipses around these projected directions."""
    if min(rx.total, tx.total) == 1:  # as for a handset, and the ellipses are slow to find
        return 1
    return min(aperture_dof(rx, semi_axes(arrivals[:, :2])), aperture_dof(tx, semi_axes(departures[:, :2])))


def pattern_gains(
    patterns: tuple[PowerGain, PowerGain], arrivals: np.ndarray, departures: np.ndarray
) -> np.ndarray:
    """The amplitude gain of each ray through the patterns of the receive and the transmit elements."""
    return np.sqrt(patterns[0](arrivals) * patterns[1](departures))


def ray_channel(
    rx: Array,
    tx: Array,
    band: Band,
    gains: np.ndarray,
    delays: np.ndarray,
    arrivals: np.ndarray,
    departures: np.ndarray,
    dof: int,
    doppler_factors: np.ndarray | None = None,
) -> Channel:
    """H_w = Σ gain · exp(−j2π f·delay) · a_rx a_txᵀ, as two factors or, if smaller, their product.

    `gains` and `delays` in seconds are (rays,), and the directions (rays, 3). With `doppler_factors`,
    (T, rays), each ray is multiplied by its entry at each of T instants. Between slanted elements, `gains`
    are (P_r, P_t, rays).
    """
    by_slants = gains.ndim == 3
    if by_slants:  # each ray comes once for each of the sender's slants
        copies = gains.shape[1]
        delays, arrivals, departures = (
            np.concatenate([values] * copies) for values in (delays, arrivals, departures)
        )
        doppler_factors = None if doppler_factors is None else np.tile(doppler_factors, copies)
        is_sent = np.arange(copies).repeat(gains.shape[2])[:, None] == tx.slant_numbers
        gains = gains.reshape(len(gains), -1)
    at_elements = gains[rx.slant_numbers] if by_slants else gains

    def ends_at(ratio: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        right = steering(tx, ratio * departures).T
        return steering(rx, ratio * arrivals) * at_elements, right * is_sent if by_slants else right

    rx_rays, tx_rays = ends_at(1.0)

    def factors_at(frequency: float) -> tuple[np.ndarray, np.ndarray]:
        left = rx_rays
        right = tx_rays
        if band.squint and band.carrier_ghz:
            left, right = ends_at(band.frequency_ratio(frequency))
        if frequency:
            left = left * np.exp(-2j * np.pi * frequency * delays)
        return left, right

    snapshots: Iterable[tuple[np.ndarray, np.ndarray]] = map(factors_at, band.frequencies)
    if doppler_factors is not None:
        still = list(snapshots)
        snapshots = ((left * doppler, right) for doppler in doppler_factors for left, right in still)
    factors: tuple[np.ndarray, ...]
    if rx_rays.size + tx_rays.size >= rx.total * tx.total:
        factors = (np.array([left @ right for left, right in snapshots]),)
    else:
        lefts, rights = zip(*snapshots, strict=True)
        factors = np.array(lefts), np.array(rights) if band.squint else tx_rays
    if by_slants:
        gains = np.sqrt((np.abs(gains) ** 2).mean(axis=0))
    strongest = [np.abs(gains).argmax()]
    ray_gains = gains[strongest] * tx_rays[strongest]
    return Channel(factors, dof, ray_cosines=arrivals[strongest, :2], ray_gains=ray_gains)


def single_antenna_channels(
    rx: Array,
    band: Band,
    gains: np.ndarray,
    delays: np.ndarray,
    arrivals: np.ndarray,
    doppler_factors: np.ndarray | None = None,
) -> np.ndarray:
    """Like `ray_channel`, for I senders of one antenna at once: (T·F, N·N_r, I).

    `gains` and `delays` are (I, rays), `arrivals` (I, rays, 3), and `doppler_factors` (T, I, rays).
    """
    columns, rows = rx.grid.T
    snapshots = []
    along_x, along_y = _along_axes(rx, arrivals)
    delayed = gains * np.exp(-2j * np.pi * band.frequencies[0] * delays)
    step = np.exp(-2j * np.pi * 1e6 * band.width_mhz / band.subcarriers * delays)  # to the next subcarrier
    for frequency in band.frequencies:
        if band.squint:
            along_x, along_y = _along_axes(rx, band.frequency_ratio(frequency) * arrivals)
        instants = delayed[None] if doppler_factors is None else delayed * doppler_factors
        on_surface = (along_y.mT * instants[:, :, None]) @ along_x
        snapshots.append(on_surface[..., rows, columns].mT)
        delayed = delayed * step
    return np.stack(snapshots, axis=1).reshape(-1, rx.total, len(gains))


def _along_axes(array: Array, directions: np.ndarray) -> list[np.ndarray]:
    """The factors of the steering vectors along x and y, each (..., count), as powers of one step."""
    factors = []
    for axis, (count, pitch) in enumerate(zip(array.shape, array.spacing, strict=True)):
        turns = 2j * np.pi * pitch * directions[..., axis]
        steps = np.repeat(np.exp(turns)[None], count, axis=0)
        steps[0] = np.exp(-turns * (count - 1) / 2)
        factors.append(np.moveaxis(steps.cumprod(axis=0), 0, -1))
    return factors
