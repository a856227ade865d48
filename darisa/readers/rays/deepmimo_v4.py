"""A DeepMIMO v4 scenario: a folder of receivers × paths matrices, padded with NaN."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from darisa.model.propagation.rays import Rays
from darisa.readers import containers
from darisa.readers.formats import reading
from darisa.readers.rays.links import Links, collect_sites, gather, polar
from darisa.readers.variables import resolve
from darisa.support.errors import InputError
from darisa.support.files import read_json

KEYS = ("power", "phase", "delay", "aod_az", "aod_el", "aoa_az", "aoa_el")
SAME_PHASE = 0.01  # radians, which delays in single precision may cost
CLEAR_SHARE = 0.03  # of the links; random phases agree that well in 0.6%
POSITIONS = ("rx_pos", "tx_pos")
FILE = re.compile(r"(?:power|phase)(_t(\d+)_tx(\d+)_r(\d+)\.(?:npz|mat))")


def pairs(folder: Path) -> dict[tuple[str, str], tuple[str, str, str]]:
    """Each transmitter and receiver set's numbers and file ending, by the names of the two."""
    found = [match for path in sorted(folder.iterdir()) if (match := FILE.fullmatch(path.name))]
    if not found and (scenes := sorted(filter(Path.is_dir, folder.glob("scene_*")))):
        raise InputError(
            f"is a dynamic DeepMIMO scenario; give one of its scenes as the path, such as {scenes[0]}"
        )
    if not found or not (parameters := _parameter_file(folder)).exists():
        raise InputError("is a folder, but not a DeepMIMO v4 scenario with params.json and power_t*.npz")
    with reading("params.json"):
        sets = {
            devices["id"]: str(devices["name"]) for devices in read_json(parameters)["txrx_sets"].values()
        }
    # Sets may share a name, and a set may hold several transmitters.
    names = {key: name for key, name in sets.items() if list(sets.values()).count(name) == 1}
    offered = {}
    for match in found:
        sender, index, receiver = map(int, match.groups()[1:])
        has_several = any(int(other[2]) == sender and int(other[3]) != index for other in found)
        point = f"/{index}" if has_several else ""
        label = names.get(sender, str(sender)) + point, names.get(receiver, str(receiver))
        offered[label] = (f"{sender}{point}", str(receiver), match[1])
    return offered


def _parameter_file(folder: Path) -> Path:
    """The params.json of this folder, or for a scene without one that of its scenario."""
    own = folder / "params.json"
    return (
        own if own.exists() or not folder.name.startswith("scene_") else folder.absolute().parent / own.name
    )


def read(folder: Path, transmitter: str | None, receiver: str | None) -> Links:
    offered = pairs(folder)
    for end, (key, wanted) in enumerate((("transmitter", transmitter), ("receiver", receiver))):
        choices = {label[end]: numbers[end] for label, numbers in offered.items()}
        offered = {label: pair for label, pair in offered.items() if wanted in (None, label[end], pair[end])}
        if len({label[end] for label in offered}) != 1:
            listed = ", ".join(f"{name} (number {number})" for name, number in list(choices.items())[:20])
            problem = f"has no {key} {wanted}" if wanted else f"has {len(choices)} {key}s"
            raise InputError(f"{problem}; choose channel.{key} from {listed}")
    (((sender, listener), (_, _, ending)),) = offered.items()
    power, phase, *rest = tables = [_table(folder / f"{key}{ending}", key) for key in KEYS]
    if power.ndim != 2 or len({table.shape for table in tables}) > 1:
        raise InputError(f"its matrices *{ending} should all be receivers × paths, for single antennas")
    rays = Rays(polar(power, np.radians(phase)).ravel(), *(table.ravel() for table in rest))
    link_indices = np.repeat(np.arange(len(power)), power.shape[1])
    links = gather(f"DeepMIMO v4, {sender} to {listener}", len(power), link_indices, rays)
    if all((folder / f"{key}{ending}").exists() for key in POSITIONS):
        users, station = (_table(folder / f"{key}{ending}", key) for key in POSITIONS)
        if users.shape == (len(power), 3):
            links = replace(links, sites=collect_sites(np.arange(len(power)), users, station.ravel()))
    traced = read_json(_parameter_file(folder)).get("rt_params", {})
    hertz = traced.get("frequency")
    carrier_ghz = hertz / 1e9 if isinstance(hertz, int | float) and hertz > 0 else None
    links = replace(links, carrier_ghz=carrier_ghz, starts_at_station=True)
    return _with_carrier_phase(links) if "sionna" in str(traced.get("raytracer_name")).lower() else links


def _with_carrier_phase(links: Links) -> Links:
    """Add exp(−j2π f τ), which Sionna's coefficients lack, unless the lines of sight have it."""
    if links.carrier_ghz is None:
        raise InputError("was traced by Sionna, whose phases need the frequency that its params.json lacks")
    to_radians = 2e9 * np.pi * links.carrier_ghz
    strongest = links.strongest_rays()
    phases = np.angle(strongest.gains)
    with_it, without = (
        np.count_nonzero(np.abs(np.sin(rest)) < SAME_PHASE)
        for rest in (phases + to_radians * strongest.delays, phases)
    )
    if with_it > without + max(2, CLEAR_SHARE * len(links)):
        return links
    gains = links.rays.gains * np.exp(-1j * to_radians * links.rays.delays)
    read = f"{links.read}; Sionna's phases lack the path length, which is added"
    return replace(links, rays=links.rays._replace(gains=gains), read=read)


def _table(path: Path, key: str) -> np.ndarray:
    with reading(path.name):
        return resolve(containers.open_file(path)[1], key)[0].whole().astype(float)
