"""Estimate X by each user's rays, and say how well their directions were found."""

import numpy as np

from darisa.model.composite import Channel, combine_transmit
from darisa.model.sensing import Sensor
from darisa.simulation.briefing import Briefing
from darisa.simulation.coupling import couple, coupling

WIDEST = 2.0  # no two directions are further apart, in cosines


def sense(
    briefing: Briefing,
    channel: Channel,
    tx_phases: np.ndarray,
    rows: np.ndarray,
    heard: np.ndarray,
    noise: float,
) -> tuple[np.ndarray, dict[str, float]]:
    """X, (F, E, M), and the columns of angles. `heard`, (F, L, M), is `rows`, (F or 1, L, E), times X."""
    rx, users, band = briefing.system.rx, briefing.system.tx.users, briefing.band
    mixing = coupling(briefing.impairments.known(), "rx", rx, rx, band)
    rows = rows if mixing is None else rows @ mixing
    stretches = np.ones(len(rows))
    if band.squint and band.carrier_ghz:
        stretches = band.stretch(band.frequencies)
    layers, count = len(stretches), len(heard)
    sensor = Sensor(rx, np.broadcast_to(rows, (layers, *rows.shape[1:])), noise, stretches)
    guesses, found = [], []
    for own in np.split(heard, users, axis=-1):
        fit = sensor.find(own if layers == count else np.hstack(list(own))[None])
        guess = sensor.steering(fit.cosines) @ fit.gains
        guesses.append(guess if layers == count else np.array(np.hsplit(guess[0], count)))
        found.append(fit.cosines)
    guess = np.concatenate(guesses, axis=-1)
    powers = _ray_powers(briefing, channel, tx_phases) * count / layers
    return guess if mixing is None else mixing @ guess, _angles(sensor, channel, found, powers)


def _ray_powers(briefing: Briefing, channel: Channel, tx_phases: np.ndarray) -> np.ndarray:
    """Of each user's strongest ray at one receive element, summed over its streams."""
    if channel.ray_gains is None:
        return np.empty(0)
    sending = briefing.impairments.transmit_coupling()
    ray = couple(Channel((channel.ray_gains,), 1), sending, briefing.system, briefing.band.at_carrier())
    return (
        (np.abs(combine_transmit(ray, tx_phases)[0]) ** 2).reshape(briefing.system.tx.users, -1).sum(axis=1)
    )


def _angles(
    sensor: Sensor, channel: Channel, found: list[np.ndarray], powers: np.ndarray
) -> dict[str, float]:
    if channel.ray_cosines is None or not len(sensor.axes):  # one element tells no direction
        return {}
    errors, bounds, marks = [], [], dict[str, float]()
    for user, (true, cosines, power) in enumerate(zip(channel.ray_cosines, found, powers, strict=True), 1):
        distances = np.linalg.norm((cosines - true)[:, sensor.axes], axis=1)
        errors.append((distances.min() if power else WIDEST) ** 2)
        bounds.append(min(sensor.variance_bound(true, power), WIDEST**2))
        for name, (x, y) in (("true", true), ("found", cosines[distances.argmin()])):
            marks |= {f"{name}_x_{user}": float(x), f"{name}_y_{user}": float(y)}
    error, bound = (float(np.degrees(np.sqrt(np.mean(each)))) for each in (errors, bounds))
    return {"angle_error_deg": error, "angle_bound_deg": bound, **marks}
