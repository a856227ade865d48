"""A run's folder: its config, its results, its phases and its record. docs/results.md describes each."""

import csv
import zipfile
from array import array
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from math import prod
from pathlib import Path
from sys import intern
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
import yaml

from darisa.experiments.config.references import verbatim
from darisa.experiments.config.resources import code_version
from darisa.experiments.config.schema import Config
from darisa.experiments.config.yaml_limits import as_yaml, read_yaml, yaml_fault
from darisa.experiments.results import formats
from darisa.model.signals.schedule import SCHEDULE, padded
from darisa.simulation.measure.row import Measured, with_same_columns
from darisa.simulation.settings.scenario import GROUPS, Scenario
from darisa.support import user_code
from darisa.support.errors import InputError
from darisa.support.files import DAMAGED, FORMAT, atomic, read_json, write_csv, write_json, write_text

FILES = ("run.json", "config.yaml", "phases.npz", "channel.npy", "iterations.csv", "results.csv")
ITERATIONS = ("realization", "iteration", "seconds", "value")
SOURCE = "source"  # the folder with a copy of the user's own code
SETTINGS = {"rx", "selected", "tx", "precoder", *SCHEDULE}  # the arrays that go into phases.npz
Results = dict[str, np.ndarray]


def write(folder: Path, config: Config, digest: str, realizations: Iterable[Measured]) -> None:
    """Stream the realizations to disk. run.json claims the folder first; results.csv completes it last."""
    write_json(folder / "run.json", {"format": FORMAT, "digest": digest, "code_version": code_version()})
    write_config(folder, config)
    _copy_sources(folder, config)
    for leftover in (folder / "channel.npy", folder / "iterations.csv", *folder.glob(".partial-*")):
        leftover.unlink(missing_ok=True)  # of an earlier attempt

    rows = _store_arrays(folder, config.realizations, with_same_columns(realizations))
    write_csv(folder / "results.csv", rows)


def write_config(folder: Path, config: Config) -> None:
    write_text(folder / "config.yaml", as_yaml(config.model_dump(mode="json")))


def _copy_sources(folder: Path, config: Config) -> None:
    for section, code in config.own_code.items():
        for name, text in user_code.find(code.function).sources.items():
            with atomic(folder / SOURCE / section / name) as temporary:
                temporary.write_bytes(text)


def _store_arrays(folder: Path, count: int, realizations: Iterable[Measured]) -> Iterator[dict[str, Any]]:
    """Pass the rows on, and write the array files once the last has gone by."""
    with ExitStack() as stack:
        spools: dict[str, IO[bytes]] = {}
        shapes: dict[str, tuple[int, ...]] = {}  # the largest, as schedules differ in their groups
        steps = []
        for row, arrays, iterations in realizations:
            steps += iteration_rows(row, iterations)
            for name, values in arrays.items():
                if name not in spools:
                    spools[name] = stack.enter_context(TemporaryFile(dir=folder))
                np.save(spools[name], values)
                shapes[name] = max(values.shape, shapes.get(name, ()))
            yield row
        if steps:
            write_csv(folder / "iterations.csv", (dict(zip(ITERATIONS, step, strict=True)) for step in steps))
        with (
            atomic(folder / "phases.npz") as temporary,
            zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            for name in (name for name in spools if name in SETTINGS):
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    _stack(spools[name], (count, *shapes[name]), member)
        for name in spools.keys() - SETTINGS:
            with atomic(folder / f"{name}.npy") as temporary, temporary.open("wb") as file:
                _stack(spools[name], (count, *shapes[name]), file)


def _stack(spool: IO[bytes], shape: tuple[int, ...], target: IO[bytes]) -> None:
    """Write the arrays that lie one after another in `spool` as one .npy file of this shape."""
    spool.seek(0)
    for index in range(shape[0]):
        values = np.load(spool)
        if index == 0:
            header = {"descr": values.dtype.str, "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(target, header)
        target.write((values if values.shape == shape[1:] else padded(values, shape[1])).tobytes())


def iteration_rows(row: dict[str, Any], iterations: Iterable[Any]) -> list[tuple[Any, ...]]:
    return [(row["realization"], *iteration) for iteration in iterations]


def describe(folder: Path) -> dict[str, Any]:
    """Read run.json, which holds the format version, the run's digest and the code version."""
    path = folder / "run.json"
    try:
        record = read_json(path)
        newer = record["format"] > FORMAT
        _ = record["digest"]
    except FileNotFoundError:
        raise InputError(f"{folder}: not a run folder, as it has no run.json") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: damaged, or not written by darisa") from None
    if newer:
        raise InputError(f"{path}: has format {record['format']}, which needs a newer darisa")
    return record


def read_finished(folder: Path) -> Config:
    """The config of a run that has its results. Reading a run never runs code that its config names."""
    describe(folder)
    if not (folder / "results.csv").exists():
        raise InputError(f"{folder}: this run is not finished; repeat its command first")
    config = read_config(folder)
    inputs = config.inputs or tuple(formats.earlier_inputs(config, folder / SOURCE).items())
    return config.model_copy(update={"inputs": inputs})


def repeat_settings(config_file: Path) -> dict[str, Any] | None:
    """The settings that repeat the run whose config this is, or None if the file is of no stored run."""
    folder = config_file.parent
    try:
        values = read_yaml(config_file) if config_file.is_file() else None
    except (yaml.YAMLError, InputError):  # Hydra's route says what is wrong with it
        return None
    is_finished = (folder / "run.json").exists() and (folder / "results.csv").exists()
    if not isinstance(values, dict) or not ("inputs" in values or is_finished):
        return None
    if "inputs" not in values:
        config = read_finished(folder)
        formats.warn_of_newer_files(config, folder / "results.csv")
        values["inputs"] = [list(entry) for entry in config.inputs]
    try:
        formats.upgrade(values)
    except InputError as error:
        raise InputError(f"{config_file}: {error}") from None
    settings: dict[str, Any] = {}
    for section, content in verbatim(values).items():
        if isinstance(content, dict):  # one level deep, as a function's options may have dots in their names
            settings |= {f"{section}.{key}".removesuffix(".name"): value for key, value in content.items()}
        elif content is not None or section not in GROUPS:
            settings[section] = content
    return settings


def require_switching(name: object, config: Scenario) -> None:
    if not config.receiver.switched:
        raise InputError(f"{name}: is of receiver={config.receiver.name}, which has no phases")


def read_config(folder: Path) -> Config:
    path = folder / "config.yaml"
    try:
        values = read_yaml(path)
        # Every format has this key near its end. Without the check, what is lost would take its defaults.
        if not isinstance(values, dict) or "tracking" not in values:
            raise InputError("is cut off, as it has no key tracking")
        formats.upgrade(values)
        return Config.parse(values)
    except yaml.YAMLError as error:
        raise InputError(f"{path}: {yaml_fault(error)}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def read_results(folder: Path) -> Results:
    """Read results.csv by column, and refuse it unless it has every realization of config.yaml."""
    path = folder / "results.csv"
    count = read_config(folder).realizations
    last: list[str] = []
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            # A row without its line end may have lost digits.
            rows = csv.reader(line for line in file if line.endswith(("\n", "\r")))
            columns: dict[str, Any] = {
                name: [] if name == "status" else array("d") for name in next(rows, [])
            }
            for row in rows:
                last = row
                for (name, column), cell in zip(columns.items(), row, strict=True):
                    column.append(intern(cell) if name == "status" else float(cell or "nan"))
    except (ValueError, csv.Error):
        raise InputError(f"{path}: damaged or cut off") from None
    if not np.array_equal(columns.get("realization", []), np.arange(count)):
        raise InputError(f"{path}: damaged or cut off; it should hold {count} realizations")
    table = formats.upgrade_results({name: np.array(column) for name, column in columns.items()})
    counts = (name for name, cell in zip(table, last, strict=True) if cell.lstrip("-").isdigit())
    return table | {name: table[name].astype(int) for name in counts if not (table[name] % 1).any()}


def read_iterations(folder: Path) -> list[tuple[int, int, float, float]]:
    """The rows of iterations.csv, or none if the optimizer was no generator."""
    path = folder / "iterations.csv"
    if not path.exists():
        return []
    try:
        *lines, unfinished = path.read_text(encoding="utf-8-sig").split("\n")
        rows = [
            (int(index), int(count), float(seconds), float(value))
            for index, count, seconds, value in csv.reader(lines[1:])
        ]
    except (ValueError, csv.Error):
        rows = []
    if not rows or unfinished:
        raise InputError(f"{path}: damaged or cut off")
    return rows


def read_phases(folder: Path, config: Config) -> dict[str, np.ndarray]:
    """`rx` (R, K, N, N_r) and `tx` (R, K, M, N_t), radians. A receiver that selects has (R, K, N).

    A scheduled run adds `groups` (R, groups, M), `shares` (R, groups) and `group_rx` (R, groups, K, N, N_r).
    A downlink adds `precoder`.
    """
    path = folder / "phases.npz"
    try:
        with path.open("rb") as file, np.load(file) as archive:
            phases = {"rx": archive[config.receiver.stored_as], "tx": archive["tx"]}
            phases |= {name: archive[name] for name in SCHEDULE if config.scheduler != "none"}
            if config.is_downlink:
                phases["precoder"] = archive["precoder"]
    except DAMAGED:
        raise InputError(f"{path}: damaged or cut off") from None
    system = config.system
    shapes = {
        "rx": config.receiver.shape(system),
        "tx": (system.agility, system.tx.count, system.tx.per_darisa),
    }
    groups = phases["shares"].shape[1:2] if "shares" in phases else ()
    shapes |= {"groups": (*groups, system.tx.count), "shares": groups, "group_rx": (*groups, *shapes["rx"])}
    subcarriers = (config.band.subcarriers,) if config.band.subcarriers > 1 else ()
    shapes["precoder"] = (*groups, *subcarriers, system.agility * config.sizes.rf_chains, system.tx.count)
    for side, values in phases.items():
        if values.shape != (config.realizations, *shapes[side]):
            raise InputError(f"{path}: {side} has shape {values.shape}, which is not that of config.yaml")
    return phases


def each_realization(folder: Path, name: str) -> Iterator[np.ndarray]:
    """Yield one array of phases.npz realization by realization, without loading it whole."""
    path = folder / "phases.npz"
    try:
        with zipfile.ZipFile(path) as archive, archive.open(f"{name}.npy") as member:
            np.lib.format.read_magic(member)
            (count, *shape), _, dtype = np.lib.format.read_array_header_1_0(member)
            for _ in range(count):
                yield np.frombuffer(member.read(prod(shape) * dtype.itemsize), dtype).reshape(shape)
    except DAMAGED:
        raise InputError(f"{path}: damaged or cut off") from None


def read_channels(folder: Path) -> np.ndarray:
    """Open channel.npy as a memory map, so that it is not loaded whole."""
    try:
        return np.load(folder / "channel.npy", mmap_mode="r")
    except DAMAGED:
        raise InputError(f"{folder / 'channel.npy'}: damaged or cut off") from None


def check(folder: Path) -> None:
    """Raise InputError or OSError, by the file's name, unless every file of the run is whole."""
    describe(folder)
    config = read_config(folder)
    read_results(folder)
    read_phases(folder, config)
    read_iterations(folder)
    if config.save_channel:
        read_channels(folder)
