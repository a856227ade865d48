"""A run's folder: config.yaml, results.csv, phases.npz, run.json and, on request, channel.npy."""

import shutil
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np
import yaml

from darisa.config.resources import code_version
from darisa.config.schema import Config
from darisa.files import FORMAT, atomic, read_json, write_csv, write_json, write_text
from darisa.simulation.measure import Measured
from darisa.validation import InputError

FILES = ("run.json", "config.yaml", "phases.npz", "channel.npy", "results.csv")


def write(folder: Path, config: Config, digest: str, realizations: Iterable[Measured]) -> None:
    """Stream the realizations to disk. run.json claims the folder first; results.csv completes it last."""
    write_json(folder / "run.json", {"format": FORMAT, "digest": digest, "code_version": code_version()})
    settings = yaml.safe_dump(
        config.model_dump(mode="json"), sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    write_text(folder / "config.yaml", settings)
    for leftover in (folder / "channel.npy", *folder.glob(".partial-*")):  # of an interrupted attempt
        leftover.unlink(missing_ok=True)
    write_csv(folder / "results.csv", _store_arrays(folder, config.realizations, realizations))


def _store_arrays(folder: Path, count: int, realizations: Iterable[Measured]) -> Iterator[dict[str, Any]]:
    """Pass the rows on, and write the array files once the last has gone by."""
    with ExitStack() as stack:
        spools: dict[str, IO[bytes]] = {}
        for row, arrays in realizations:
            for name, array in arrays.items():
                if name not in spools:
                    spools[name] = stack.enter_context(TemporaryFile(dir=folder))
                    header = {
                        "descr": array.dtype.str,
                        "fortran_order": False,
                        "shape": (count, *array.shape),
                    }
                    np.lib.format.write_array_header_1_0(spools[name], header)
                spools[name].write(array.tobytes())
            yield row
        for spool in spools.values():
            spool.seek(0)
        with atomic(folder / "phases.npz") as temporary, zipfile.ZipFile(temporary, "w") as archive:
            for side in ("rx", "tx"):
                with archive.open(f"{side}.npy", "w", force_zip64=True) as member:
                    shutil.copyfileobj(spools[side], member)
        for name in spools.keys() - {"rx", "tx"}:
            with atomic(folder / f"{name}.npy") as temporary, temporary.open("wb") as file:
                shutil.copyfileobj(spools[name], file)


def describe(folder: Path) -> dict[str, Any]:
    """run.json: the format version, the digest and the code version."""
    path = folder / "run.json"
    try:
        record = read_json(path)
        newer, _ = record["format"] > FORMAT, record["digest"]
    except FileNotFoundError:
        raise InputError(f"{folder}: not a run folder, as it has no run.json") from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: damaged, or not written by darisa") from None
    if newer:
        raise InputError(f"{path}: has format {record['format']}, which needs a newer darisa")
    return record


def read_config(folder: Path) -> Config:
    path = folder / "config.yaml"
    try:
        return Config.parse(yaml.safe_load(path.read_text(encoding="utf-8")))
    except (ValueError, yaml.YAMLError) as error:
        raise InputError(f"{path}: {str(error).splitlines()[0]}") from None
