"""NumPy's .npy, which is read a matrix at a time, and .npz, also as SciPy saves a sparse matrix."""

import zipfile
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from darisa.readers.variables import Leaf, Struct


def _leaf(file: IO[bytes], load: Any) -> Leaf | None:
    is_old = np.lib.format.read_magic(file) == (1, 0)
    read_header = np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(file)
    return Leaf(shape, load) if dtype.kind in "iufc" else None


def open_npy(path: Path) -> Struct:
    with path.open("rb") as file:
        leaf = _leaf(file, lambda: np.load(path, mmap_mode="r"))
    return Struct({"": lambda: leaf})


def open_npz(path: Path) -> Struct:
    def load(member: str) -> np.ndarray:
        with path.open("rb") as file:
            return np.load(file)[member]

    def describe(member: str) -> Leaf | None:
        with zipfile.ZipFile(path) as archive, archive.open(member) as file:
            return _leaf(file, partial(load, member))

    with zipfile.ZipFile(path) as archive:
        names = [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
    if {"format", "shape", "data"} <= set(names) and {"indptr", "row", "coords", "offsets"} & set(names):
        from scipy.sparse import load_npz

        return Struct({"": lambda: Leaf(tuple(load("shape")), lambda: load_npz(path).toarray(), sparse=True)})
    return Struct({name: partial(describe, f"{name}.npy") for name in names})
