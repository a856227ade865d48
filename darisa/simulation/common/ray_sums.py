"""Sums a model's rays into H_w, through the patterns and the slants of both ends' elements."""

from collections.abc import Callable
from functools import partial

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.motion import Movement
from darisa.model.propagation.polarization import Slanting, slant_gains
from darisa.model.propagation.rays import Oriented, Rays, pattern_gains, project, ray_channel, ray_dof
from darisa.model.signals.band import Band
from darisa.model.surfaces.element import PowerGain, power_gain
from darisa.model.surfaces.geometry import Array
from darisa.readers.antennas.patterns import read_pattern


def pattern_of(array: Array, band: Band) -> PowerGain:
    """The power gain of this end's elements, at the carrier."""
    if array.pattern_path:
        return read_pattern(
            array.pattern_path, array.pattern_loss_db, band.carrier_ghz, array.pattern_boresight
        )
    return partial(power_gain, array.pattern)


def ray_sum(rx: Array, tx: Array, band: Band, ends: Oriented) -> Callable[..., Channel]:
    """A function that sums one sender's rays. `matrices` gives their polarization, from a random stream."""
    patterns = pattern_of(rx, band), pattern_of(tx, band)

    def summed(
        rays: Rays,
        dof: int | None,
        matrices: Callable[[np.random.Generator], np.ndarray],
        movement: Movement | None,
        slanting: Slanting | None,
    ) -> Channel:
        doppler = movement.doppler_factors(movement.dopplers(rays.aod, rays.zod)) if movement else None
        arrivals = project(rays.aoa, rays.zoa, ends.rx_orientation_deg)
        departures = project(rays.aod, rays.zod, ends.tx_orientation_deg)
        gains = rays.gains * pattern_gains(patterns, arrivals, departures)
        if slanting:
            gains = gains * slant_gains(rx, tx, slanting.turn, rays, matrices(slanting.rng), ends)
        dof = dof or ray_dof(rx, tx, arrivals, departures)
        return ray_channel(rx, tx, band, gains, rays.delays, arrivals, departures, dof, doppler)

    return summed
