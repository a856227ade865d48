"""A run's phase schedule as CSV and as a MATLAB file."""

import filecmp
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import savemat

from darisa.experiments.config.inputs import is_unchanged
from darisa.experiments.config.schema import Config
from darisa.experiments.results import run_folder
from darisa.experiments.results.formats import warn_of_state_rows
from darisa.model.signals.phases import level_codes
from darisa.model.signals.schedule import SCHEDULE, Schedule
from darisa.model.surfaces.element import IDEAL
from darisa.model.surfaces.wiring import Wiring
from darisa.support.errors import InputError
from darisa.support.files import atomic, write_csv
from darisa.support.messages import warn

MAT_LIMIT = 2**31  # bytes in one variable of a v7 file


def export(folder: Path, target: Path) -> list[Path]:
    """Write phases.csv, phases.mat and a downlink's precoder.csv into `target`, and return their paths."""
    config = run_folder.read_finished(folder)
    phases = run_folder.read_phases(folder, config)
    written = []
    if config.is_downlink:
        written.append(
            write_once(target / "precoder.csv", lambda path: write_csv(path, _precoder_rows(config, phases)))
        )
        if not config.receiver.switched:
            return written
    run_folder.require_switching(folder, config)
    version = run_folder.describe(folder)["format"]  # so that exporting an old run again changes nothing
    warn_of_state_rows(folder, version, config)
    written.append(write_once(target / "phases.csv", lambda path: write_csv(path, _rows(config, phases))))
    if max(values.nbytes for values in phases.values()) < MAT_LIMIT:
        written.append(
            write_once(target / "phases.mat", lambda path: _write_mat(path, config, phases, version))
        )
    else:
        warn("phases.mat: left out, as a MATLAB v7 variable holds less than 2 GB")
    return written


def write_once(path: Path, write: Callable[[Path], None]) -> Path:
    """Write `path`, unless that would replace a file with other content."""
    with atomic(path) as temporary:
        write(temporary)
        if path.exists() and not filecmp.cmp(path, temporary, shallow=False):
            raise InputError(f"{path}: exists with other content; delete it, or choose another --output")
    return path


def _codes(config: Config, side: str, phases: np.ndarray) -> np.ndarray | None:
    """The codes of this side's phases, or None if they are not on a grid."""
    bits = config.scheme.grid_bits
    is_on_grid = side == "rx" or config.system.tx.phases in ("optimized", "zero")
    return level_codes(phases, bits) if bits and is_on_grid else None


def _rows(config: Config, phases: dict[str, np.ndarray]) -> Iterator[dict[str, Any]]:
    for realization in range(config.realizations):
        parts: list[tuple[str, np.ndarray, dict[str, Any]]] = [("rx", phases["rx"][realization], {})]
        if "shares" in phases:
            schedule = Schedule(*(phases[name][realization] for name in SCHEDULE)).in_use()
            parts = [
                ("rx", settings, {"group": number, "share": float(share), "streams": _listed(active)})
                for number, (active, share, settings) in enumerate(zip(*schedule, strict=True))
            ]
        parts.append(("tx", phases["tx"][realization], dict.fromkeys(parts[0][2], "")))
        for side, settings, group in parts:
            for row in _settings_rows(config, side, settings, group):
                yield {"realization": realization} | row


def _precoder_rows(config: Config, phases: dict[str, np.ndarray]) -> Iterator[dict[str, Any]]:
    """A row for each entry of V, in each group that gets time."""
    axes = ("realization", "group", "subcarrier", "slot", "darisa", "stream")
    sizes = config.sizes
    shape = (config.realizations, -1, config.band.subcarriers, sizes.agility, sizes.rf_chains, sizes.tx.count)
    for index, value in np.ndenumerate(phases["precoder"].reshape(shape)):
        if "shares" not in phases or phases["shares"][index[:2]]:
            yield dict(zip(axes, index, strict=True)) | {"re": float(value.real), "im": float(value.imag)}


def _listed(active: np.ndarray) -> str:
    return " ".join(map(str, np.flatnonzero(active)))


def _settings_rows(
    config: Config, side: str, settings: np.ndarray, group: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    """A row for each slot and element of one side, with the columns of its `group`."""
    wiring = _wirings(config)[side]
    millimetres = config.band.wavelength_mm
    codes = _codes(config, side, settings)
    positions = getattr(config.system, side).positions[wiring.taps].tolist()
    slants = getattr(config.system, side).element_slants_deg[wiring.taps].tolist()
    weights = wiring.weights(settings, config.element if side == "rx" else IDEAL)
    for slot, rf_chain, element, phase in _entries(wiring, settings):
        x, y = positions[rf_chain][element]
        code = None if codes is None else int(codes[slot, rf_chain, element])
        row: dict[str, Any] = {"side": side, "slot": slot, "darisa": rf_chain, "element": element}
        row |= {"x": x, "y": y, "phase_rad": phase, "code": "" if code is None else code}
        if not config.element.is_ideal:
            row |= _response(weights.item(slot, rf_chain, element))
        if millimetres:
            row |= {"x_mm": x * millimetres, "y_mm": y * millimetres}
        if config.system.is_polarized:
            row["slant_deg"] = slants[rf_chain][element]
        row |= group
        if config.element.sources and config.scheme.grid_bits:
            state = code if side == "rx" else None
            row["state"] = "" if state is None else config.element.sources[state]
            row |= _own_columns(config, state, row | {"realization": ""})
        yield row


def _own_columns(config: Config, code: int | None, taken: dict[str, Any]) -> dict[str, Any]:
    """The unit cell's own columns for this code. A name that the export has already gets a prefix."""
    return {
        f"cell_{name}" if name in taken else name: "" if code is None else values[code]
        for name, values in config.element.columns
    }


def _wirings(config: Config) -> dict[str, Wiring]:
    return {
        "rx": config.wiring.controls,
        "tx": Wiring.subarrays(config.system.tx.count, config.system.tx.total),
    }


def _entries(wiring: Wiring, settings: np.ndarray) -> Iterator[tuple[int, int, int, float]]:
    """Yield the slot, RF chain, input and phase of each element in use. A selected element has phase 0."""
    for index, value in np.ndenumerate(settings):
        element, phase = (int(value), 0.0) if wiring.selects else (index[2], float(value))
        yield index[0], index[1], element, phase


def _response(weight: complex) -> dict[str, float]:
    return {"amplitude": float(abs(weight)), "true_phase_rad": float(np.angle(weight) % (2 * np.pi))}


def _write_mat(path: Path, config: Config, phases: dict[str, np.ndarray], version: int) -> None:
    """Write phases.mat, with the realizations on the last axis as MATLAB users expect."""
    content: dict[str, Any] = {"format": version, "bits": config.scheme.grid_bits or 0}
    for side, wiring in _wirings(config).items():
        values = phases[side]
        content[f"{side}_selected" if wiring.selects else f"{side}_phases"] = np.moveaxis(values, 0, -1)
        content[f"{side}_positions"] = getattr(config.system, side).positions[wiring.taps]
        if config.system.is_polarized:
            content[f"{side}_slants_deg"] = getattr(config.system, side).element_slants_deg[wiring.taps]
        if config.band.wavelength_mm:
            content[f"{side}_positions_mm"] = content[f"{side}_positions"] * config.band.wavelength_mm
        if (codes := _codes(config, side, values)) is not None:
            content[f"{side}_codes"] = np.moveaxis(codes, 0, -1).astype(np.uint32)
    content |= {name: np.moveaxis(phases[name], 0, -1) for name in (*SCHEDULE, "precoder") if name in phases}
    if "group_rx" in content and (codes := _codes(config, "rx", content["group_rx"])) is not None:
        content["group_rx_codes"] = codes.astype(np.uint32)
    ports = config.impairments.rx_coupling.path
    if config.receiver.is_loaded and (ports is None or is_unchanged(config, ports)):
        wiring = config.model_copy(update={"band": config.band.at_carrier()}).wiring
        at_carrier = [wiring.slot_weights(settings, config.element)[0] for settings in phases["rx"]]
        content["rx_weights"] = np.stack(at_carrier, axis=-1)
    if not config.element.is_ideal:
        weights = np.moveaxis(config.wiring.controls.weights(phases["rx"], config.element), 0, -1)
        content |= {"rx_amplitudes": np.abs(weights), "rx_true_phases": np.angle(weights) % (2 * np.pi)}
        if 0 < content["bits"] <= 12:
            content["rx_states"] = config.element.by_code(content["bits"])
        if config.element.sources:
            content["rx_state_sources"] = np.array(config.element.sources, object)
        if config.element.columns:  # a cell array with a row for each column: its name, then its values
            content["rx_state_columns"] = np.array(
                [[name, *values] for name, values in config.element.columns], object
            )
    savemat(path, content)
    with path.open("r+b") as file:  # the header's date would make equal exports differ
        file.write(b"MATLAB 5.0 MAT-file, written by darisa export".ljust(116))
