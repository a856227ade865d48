"""Writes a trace of Sionna RT as a ray list. Sionna is the user's own install, and is never imported."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from darisa.support.errors import InputError
from darisa.support.files import write_csv

ANGLES = {"aod_deg": "phi_t", "zod_deg": "theta_t", "aoa_deg": "phi_r", "zoa_deg": "theta_r"}


ENTRIES = ("gain", "gain_tp", "gain_pt", "gain_pp")  # of G, row by row


def save_rays(scene: Any, paths: Any, file: str | os.PathLike[str], *, keep_pattern: bool = False) -> None:
    """Write a trace of Sionna RT as a ray list, which `channel=paths` reads.

    Each pair of a receiver and a transmitter is a link, numbered receiver by receiver. The end with more
    devices gives the links' positions, and the other is the base station.

    Parameters
    ----------
    scene, paths
        Sionna RT's scene, with one isotropic element at each end, and what its `PathSolver` returned.
        With `polarization="VH"` at both ends, the file gets both polarizations.
    file : str or path-like
        The CSV file to write.
    keep_pattern : bool
        Accept an antenna that is not isotropic, whose pattern is then part of every gain.

    Examples
    --------
    >>> darisa.save_rays(scene, paths, "rays.csv")
    >>> run = darisa.run({"channel": "paths", "channel.path": "rays.csv", "optimizer": "capacity"})
    """
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"file: should be a path, got {type(file).__name__}")
    if not (hasattr(scene, "receivers") and hasattr(paths, "cir")):
        raise InputError(
            "save_rays takes Sionna RT's scene, the paths that its PathSolver returns, and a file"
        )
    rays = _rays(paths)
    if "gain_pp_re" in rays:
        _require_theta_and_phi(scene, paths)
    for name in ("tx_array", "rx_array"):
        if not keep_pattern and _has_pattern(getattr(scene, name, None), paths):
            raise InputError(
                f"scene.{name}: its antenna is not isotropic, so its pattern would be part of every gain; "
                'trace with pattern="iso", or pass keep_pattern=True and leave system.*.pattern isotropic'
            )
    receivers, transmitters = (
        [np.asarray(device.position).ravel()[:2].tolist() for device in devices.values()]
        for devices in (scene.receivers, scene.transmitters)
    )
    if rays["gain_re"].shape[:2] != (len(receivers), len(transmitters)):
        raise InputError("scene: its receivers and transmitters are not those that the paths were traced for")
    valid = _of_first_antenna(np.asarray(paths.valid, bool)).reshape(rays["gain_re"].shape)
    carrier = np.asarray(scene.frequency).item() / 1e9
    write_csv(Path(file).expanduser(), _rows(rays, valid, receivers, transmitters, carrier))


def _antenna_powers(array: Any, paths: Any) -> np.ndarray:
    """The gain of each of the array's antennas along θ̂ and φ̂, in a few directions: (P, 2, directions)."""
    vector = type(paths.theta_t.array)  # Sionna's own type of array, which its patterns need
    theta, phi = (vector(angles.ravel().tolist()) for angles in np.mgrid[0.2:3:7j, -3:3:9j])
    parts = (part for pattern in array.antenna_pattern.patterns for part in pattern(theta, phi))
    powers = [np.asarray(part.real) ** 2 + np.asarray(part.imag) ** 2 for part in parts]
    return np.reshape(np.broadcast_arrays(*powers), (len(powers) // 2, 2, -1))


def _has_pattern(array: Any, paths: Any) -> bool:
    return array is not None and not np.allclose(_antenna_powers(array, paths).sum(axis=1), 1, atol=1e-3)


def _require_theta_and_phi(scene: Any, paths: Any) -> None:
    """The two antennas of each end must be the global θ̂ and φ̂, or their gains are not G."""
    for name in ("tx_array", "rx_array"):
        array = getattr(scene, name, None)
        powers = np.eye(2)[..., None] if array is None else _antenna_powers(array, paths)
        if len(powers) != 2 or max(powers[0, 1].max(), powers[1, 0].max()) > 1e-6 * powers.max():
            raise InputError(
                f'scene.{name}: trace with one element of polarization="VH"; darisa adds the slants'
            )
    for name, device in (scene.receivers | scene.transmitters).items():
        if np.asarray(getattr(device, "orientation", 0.0)).any():
            raise InputError(
                f"scene: {name} is turned, which mixes its polarizations; leave its orientation at 0"
            )


def _rays(paths: Any) -> dict[str, np.ndarray]:
    """The columns of the ray list, each as an array (receivers, transmitters, paths)."""
    # `paths.a` lacks the carrier's phase, which `cir` adds.
    gains, delays = map(np.asarray, paths.cir(normalize_delays=False, out_type="numpy"))
    if (gains.shape[1], gains.shape[3]) not in ((1, 1), (2, 2)):
        raise InputError(
            f"paths: has {gains.shape[1]} by {gains.shape[3]} antennas; trace with one isotropic, "
            "single-polarized or VH element at each end, as darisa adds the surfaces itself"
        )
    columns: dict[str, np.ndarray] = {}
    for name, (arrival, departure) in zip(ENTRIES, np.ndindex(gains.shape[1], gains.shape[3]), strict=False):
        entry = gains[:, arrival, :, departure, :, 0]
        columns |= {f"{name}_re": entry.real, f"{name}_im": entry.imag}
    columns |= {"delay_s": delays, "doppler_hz": np.asarray(paths.doppler)}
    columns |= {name: np.degrees(np.asarray(getattr(paths, field), float)) for name, field in ANGLES.items()}
    return {name: _of_first_antenna(values).reshape(entry.shape) for name, values in columns.items()}


def _of_first_antenna(values: np.ndarray) -> np.ndarray:
    """Without a synthetic array, Sionna repeats what the polarizations share for each of them."""
    return values[:, 0, :, 0] if values.ndim == 5 else values


def _rows(
    rays: dict[str, np.ndarray],
    valid: np.ndarray,
    receivers: list[Any],
    transmitters: list[Any],
    carrier: float,
) -> Iterator[dict[str, Any]]:
    for link, pair in enumerate(np.ndindex(valid.shape[:2])):
        ends = receivers[pair[0]], transmitters[pair[1]]
        user, station = ends if len(receivers) >= len(transmitters) else ends[::-1]
        where = dict(zip(("x_m", "y_m", "station_x_m", "station_y_m"), (*user, *station), strict=True))
        found = [
            {name: values[pair][ray] for name, values in rays.items()} for ray in np.flatnonzero(valid[pair])
        ]
        for ray in found or [dict.fromkeys(rays, np.nan)]:  # an unreached link still shows on the map
            numbers = ray | where | {"carrier_ghz": carrier}
            yield {"realization": link} | {
                name: "nan" if np.isnan(value) else float(f"{value:.7g}") for name, value in numbers.items()
            }
