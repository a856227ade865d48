"""The store: `<stage>/<digest>/<block>/<start>-<stop>.npz` holds a record for each of these realizations.

A record is made of what JSON has, and of arrays. The archive's own checksum tells a damaged file.
"""

import json
import re
import shutil
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from darisa.experiments.engine.tasks import Task
from darisa.support.files import DAMAGED, DATA, atomic
from darisa.support.messages import warn_once

ARRAY = "<array>"
BLOCK = 1000  # realizations in one folder, so that listing it stays quick in a long run


@dataclass(frozen=True)
class Store:
    """It writes to `folder`, and reads from `others` too."""

    folder: Path = DATA
    others: tuple[Path, ...] = ()

    def files(self, task: Task, block: int) -> dict[range, Path]:
        """The task's files in one block, by their realizations."""
        found = {}
        for folder in (self.folder, *self.others):
            for path in (folder / task.stage / task.digest / str(block)).glob("*.npz"):
                if span := re.fullmatch(r"(\d+)-(\d+)", path.stem):
                    found[range(int(span[1]), int(span[2]))] = path
        return found

    def missing(self, task: Task) -> np.ndarray:
        """Whether each realization of the task is still to be computed, (R,)."""
        is_missing = np.ones(task.config.realizations, bool)
        for start in range(0, len(is_missing), BLOCK):
            for batch in self.files(task, start // BLOCK):
                is_missing[batch.start : batch.stop] = False
        return is_missing

    def write(self, task: Task, records: dict[int, Any]) -> None:
        """Store the records of these realizations, with a file for each unbroken stretch."""
        places = enumerate(sorted(records))
        for (block, _), stretch in groupby(places, lambda place: (place[1] // BLOCK, place[1] - place[0])):
            indices = [index for _, index in stretch]
            name = f"{indices[0]}-{indices[-1] + 1}.npz"
            with atomic(
                self.folder / task.stage / task.digest / str(block) / name, is_durable=False
            ) as draft:
                np.savez(draft, **_packed([records[index] for index in indices]))

    def read(self, path: Path) -> list[Any]:
        """The records of a file. One that is damaged, or has just been removed, has none."""
        try:
            with path.open("rb") as file, np.load(file) as archive:
                return _unpacked(archive["records"], archive["arrays"])
        except FileNotFoundError:
            return []
        except (*DAMAGED, OSError):  # zipfile takes garbage for an offset
            warn_of_damage()
            if path.is_relative_to(self.folder):
                path.unlink(missing_ok=True)
            return []

    def forget(self, task: Task) -> None:
        shutil.rmtree(self.folder / task.stage / task.digest, ignore_errors=True)


def warn_of_damage() -> None:
    warn_once(f"{DATA}/: has files that are damaged or cut off, which are computed again")


def _packed(records: list[Any]) -> dict[str, Any]:
    """The records as JSON, and the bytes of their arrays. An array that repeats is stored once."""
    offsets: dict[bytes, int] = {}
    arrays = bytearray()

    def reference(value: np.ndarray | np.generic) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        axes = np.argsort(-np.abs(value.strides), kind="stable")  # the layout decides how BLAS rounds
        in_memory = value.transpose(axes)
        content = in_memory.tobytes()
        if content not in offsets:
            offsets[content] = len(arrays)
            arrays.extend(content)
        return {ARRAY: [offsets[content], value.dtype.str, in_memory.shape, np.argsort(axes).tolist()]}

    text = json.dumps(records, default=reference).encode()
    return {"records": np.frombuffer(text, np.uint8), "arrays": np.frombuffer(arrays, np.uint8)}


def _unpacked(records: np.ndarray, arrays: np.ndarray) -> list[Any]:
    made: dict[str, np.ndarray] = {}

    def resolve(value: dict[str, Any]) -> Any:
        if ARRAY not in value:
            return value
        offset, dtype, shape, axes = value[ARRAY]
        if (key := str(value)) not in made:
            made[key] = np.ndarray(shape, dtype, arrays, offset).copy().transpose(axes)
        return made[key]

    return list(json.loads(records.tobytes(), object_hook=resolve))
