"""An element's pattern from the user's file. Its θ and φ are those of the file's own frame."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from darisa.model.surfaces.element import PowerGain
from darisa.model.surfaces.geometry import Boresight
from darisa.readers.antennas import far_fields, pattern_csv
from darisa.readers.antennas.boresight import turned
from darisa.readers.antennas.frequencies import at_carrier
from darisa.readers.formats import CUT_OFF, antenna_format, identify, reading
from darisa.support.digests import file_digest
from darisa.support.doubts import Doubt
from darisa.support.errors import InputError
from darisa.support.messages import warn_once

MAX_BYTES = 200 * 10**6
WIDEST_STEP_DEG = 60
MAX_RADIATED = 1.25  # times the power that an element is given, which allows for a coarse grid
SAME_GAIN = 0.1  # the share by which a direction's gain may differ under its two names, such as φ = ±180°


class PatternTable(NamedTuple):
    """The power `gain`, (θ, φ), on rising angles in degrees. `phi` closes its circle."""

    theta: np.ndarray
    phi: np.ndarray
    gain: np.ndarray

    def towards(self, directions: np.ndarray) -> np.ndarray:
        """Interpolated, and 0 beyond the table's θ. `directions`, (..., 3), are along x, y and z."""
        from scipy.interpolate import interpn  # slow to import

        x, y, ahead = np.moveaxis(directions, -1, 0)
        theta = np.degrees(np.arccos(ahead.clip(-1, 1))).round(9)
        phi = self.phi[0] + (np.degrees(np.arctan2(y, x)) - self.phi[0]) % 360
        points = np.stack([theta, phi], axis=-1)
        return interpn((self.theta, self.phi), self.gain, points, bounds_error=False, fill_value=0)


class Patterns(NamedTuple):
    read: str
    quantity: str  # directivity, gain or realized gain
    frequencies_ghz: np.ndarray
    tables: list[PatternTable]
    doubts: list[Doubt]

    def at(self, carrier_ghz: float | None) -> PatternTable:
        gains = np.array([table.gain for table in self.tables])
        return self.tables[0]._replace(gain=at_carrier(self.frequencies_ghz, gains, carrier_ghz))


def read_pattern(
    path: str, loss_db: float, carrier_ghz: float | None, boresight: Boresight = "+z"
) -> PowerGain:
    """The power gain of the element in this file at the carrier, less its own loss."""
    with reading(path):
        table = read_patterns(path).at(carrier_ghz)
    return turned(table._replace(gain=table.gain * 10 ** (-loss_db / 10)).towards, boresight)


def read_patterns(name: str) -> Patterns:
    path = Path(name).expanduser()
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"is past the limit of {MAX_BYTES / 1e6:.0f} MB; export fewer frequencies or angles")
    return _read(name, file_digest(path))


@lru_cache(maxsize=2)
def _read(name: str, content: str) -> Patterns:
    path = Path(name).expanduser()
    reader = far_fields.READERS.get(antenna_format(path) or "")
    if reader is None and identify(path) != "text":
        raise InputError("should be a far field from HFSS, CST, FEKO or NEC, or a CSV of θ, φ and gain")
    found = (reader or pattern_csv.read)(path)
    for warning in found.warnings:
        warn_once(f"{name}: {warning}")
    frequencies = sorted(found.samples)
    tables = [_table(found.samples[frequency]) for frequency in frequencies]
    if any(table.gain.shape != tables[0].gain.shape for table in tables):
        raise InputError(f"should have the same directions at every frequency; {CUT_OFF}")
    doubts = list(found.doubts)
    if (last := tables[0].theta[-1]) != 90 and last < 175:
        cause = f"ends at θ = {last:g}°, so nothing would be received from beyond that"
        doubts.append(Doubt("coverage", f"{cause}; export every direction"))
    if (radiated := max(map(_mean_over_sphere, tables))) > MAX_RADIATED:
        cause = f"radiates {radiated:.3g} times the power that it is given, which no antenna can"
        remedy = "export one element's gain in dBi, and neither a field strength nor an array's pattern"
        doubts.append(Doubt("passivity", f"{cause}; {remedy}"))
    return Patterns(found.read, found.quantity, np.array(frequencies), tables, doubts)


def _table(samples: far_fields.PatternSamples) -> PatternTable:
    theta, phi, power, absolute, efficiency = samples
    if not np.isfinite([theta, phi, power]).all():
        raise InputError("has NaN or infinity among its angles or fields")
    if not power.any() or power.min() < 0:
        raise InputError("should have some gain, and no negative power")
    _check_repeats(theta, phi, power, 1e-6)
    # A θ below 0 or above 180° lies on the other side of the axis.
    theta = (theta + 180) % 360 - 180
    phi = np.where((theta < 0) & (theta > -180), phi + 180, phi).round(2) % 360
    thetas, rows = np.unique(np.abs(theta).round(2), return_inverse=True)
    phis, columns = np.unique(phi.round(2), return_inverse=True)
    _check_coverage(thetas, phis)
    _check_repeats(thetas[rows], phis[columns], power, SAME_GAIN)
    gain = np.full((len(thetas), len(phis)), np.nan)
    gain[rows, columns] = power
    for pole in np.flatnonzero(thetas % 180 == 0):  # one direction, under any φ
        gain[pole] = np.nanmean(gain[pole])
    if np.isnan(gain).any():
        raise InputError(f"its directions do not fill a grid of θ and φ; {CUT_OFF}")
    table = PatternTable(thetas, np.append(phis, phis[0] + 360), np.column_stack([gain, gain[:, 0]]))
    return table if absolute else table._replace(gain=table.gain * efficiency / _mean_over_sphere(table))


def _check_repeats(theta: np.ndarray, phi: np.ndarray, power: np.ndarray, tolerance: float) -> None:
    """Refuse a direction whose gains differ by more than this share. Nulls may differ at will."""
    _, first, which = np.unique(theta + 1j * phi, return_index=True, return_inverse=True)
    other = power[first[which]]
    differs = np.abs(power - other) > tolerance * (np.maximum(power, other) + 0.01 * power.max())
    if differs.any():
        row = differs.argmax()
        raise InputError(
            f"has the direction θ = {theta[row]:g}°, φ = {phi[row]:g}° twice, with different gains; export "
            "one variation, or give several frequencies a column frequency_ghz"
        )


def _check_coverage(thetas: np.ndarray, phis: np.ndarray) -> None:
    planes = np.unique(phis % 180)
    if len(planes) < 3 or len(thetas) < 3:
        name, angles = ("φ", planes) if len(planes) < 3 else ("θ", thetas)
        where = " and ".join(f"{angle:g}°" for angle in angles)
        raise InputError(
            f"holds only a cut, at {name} = {where}, and rays come from all sides; export it in 3D"
        )
    *_, second, widest = np.sort(np.diff(phis, append=phis[0] + 360))
    if widest > min(WIDEST_STEP_DEG, 1.5 * second) or thetas[0] > WIDEST_STEP_DEG:
        raise InputError("should cover every φ, and θ from the boresight along +z; or is the file cut off?")


def _mean_over_sphere(table: PatternTable) -> float:
    theta = np.radians(table.theta)
    rings = np.trapezoid(table.gain, table.phi) / 360
    covered = (np.cos(theta[0]) - np.cos(theta[-1])) / 2
    return float(covered * np.trapezoid(rings * np.sin(theta), theta) / np.trapezoid(np.sin(theta), theta))
