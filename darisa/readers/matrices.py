"""Stacks of matrices from .npy, .npz and .mat (v6, v7, v7.3) files. Nothing is ever unpickled."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from darisa.validation import InputError, channel_matrix

MATLAB_NUMBERS = {"double", "single", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}


class _Variable(NamedTuple):
    """`shape` is as the file's author sees it, or None if not numeric. `load` puts realizations first."""

    shape: tuple[int, ...] | None
    load: Callable[[], Any]


class Matrices:
    """The variable of a file that holds matrices of `shape`. `why` explains that shape to the user.

    NumPy files hold realizations first, MATLAB files last. .npy and v7.3 are read a matrix at a time.
    """

    def __init__(self, path: str, variable: str | None, shape: tuple[int, int], why: str) -> None:
        self.name = path
        with self._reading():
            variables, self.matlab = _list(Path(path).expanduser())
            self.stack = variables[self._pick(variables, variable, shape, why)].load()
        self.count = len(self.stack) if self.stack.ndim == 3 else 1

    def _pick(
        self, variables: dict[str, _Variable], wanted: str | None, shape: tuple[int, int], why: str
    ) -> str:
        def fits(found: tuple[int, ...] | None) -> bool:
            return (
                found is not None
                and len(found) <= 3
                and all(found)
                and shape == (found[:2] if self.matlab else found[-2:])
            )

        def listed(names: Any) -> str:
            return ", ".join(
                f"{name} {variables[name].shape or '(not a numeric array)'}".strip() for name in names
            )

        if wanted is not None and wanted not in variables:
            raise InputError(
                f"{self.name}: has no variable {wanted!r}; it holds {listed(variables) or 'nothing'}"
            )
        considered = list(variables) if wanted is None else [wanted]
        fitting = [name for name in considered if fits(variables[name].shape)]
        if len(fitting) > 1:
            raise InputError(
                f"{self.name}: several variables fit, so name one as the variable: {listed(fitting)}"
            )
        if not fitting:
            stacked = (
                f"{shape[0]}, {shape[1]}, realizations"
                if self.matlab
                else f"realizations, {shape[0]}, {shape[1]}"
            )
            raise InputError(
                f"{self.name}: holds {listed(considered) or 'nothing'}; "
                f"expected {shape} or ({stacked}), as {why}"
            )
        return fitting[0]

    def __getitem__(self, index: int) -> np.ndarray:
        with self._reading():
            matrix = np.asarray(self.stack[index] if self.stack.ndim == 3 else self.stack[...])
        if not isinstance(self.stack, np.ndarray):  # HDF5 has MATLAB's axes in reverse
            matrix = (matrix["real"] + 1j * matrix["imag"] if matrix.dtype.names else matrix).T
        return channel_matrix(matrix, f"{self.name}, realization {index}" if self.count > 1 else self.name)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except MemoryError:
            raise InputError(f"{self.name}: too large to load; save it as .npy or MATLAB v7.3") from None
        except Exception as error:  # each format's library has errors of its own for a damaged file
            cause = getattr(error, "strerror", None) or f"damaged or cut off ({error})"
            raise InputError(f"{self.name}: {cause}") from None


def _list(path: Path) -> tuple[dict[str, _Variable], bool]:
    """The file's variables, and whether it is MATLAB's. The content decides, not the suffix."""
    with path.open("rb") as file:
        head = file.read(128)
        if head.startswith(b"\x93NUMPY"):
            file.seek(0)
            return {"": _Variable(_npy_shape(file), lambda: np.load(path, mmap_mode="r"))}, False
    if head.startswith(b"PK"):
        return _list_npz(path), False
    if head.startswith((b"MATLAB 7.3", b"\x89HDF")) and (
        head.startswith(b"MATLAB") or path.suffix.lower() == ".mat"
    ):
        return _list_hdf5(path), True
    if head.startswith(b"MATLAB") or head[126:] in (b"IM", b"MI"):
        return _list_mat(path), True
    raise InputError(f"{path}: empty, cut off, or not a .npy, .npz or .mat file (in Octave, use save -v7)")


def _npy_shape(file: Any) -> tuple[int, ...] | None:
    old = np.lib.format.read_magic(file) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0)(
        file
    )
    return shape if dtype.kind in "iufc" else None


def _list_npz(path: Path) -> dict[str, _Variable]:
    def describe(archive: zipfile.ZipFile, member: str) -> _Variable:
        def load() -> np.ndarray:
            with path.open("rb") as file:
                return np.load(file)[member]

        with archive.open(member) as file:
            return _Variable(_npy_shape(file), load)

    with zipfile.ZipFile(path) as archive:
        return {name[:-4]: describe(archive, name) for name in archive.namelist() if name.endswith(".npy")}


def _list_mat(path: Path) -> dict[str, _Variable]:
    from scipy.io import loadmat, whosmat

    def describe(name: str, shape: tuple[int, ...], kind: str) -> _Variable:
        def load() -> np.ndarray:
            return np.atleast_3d(loadmat(path, appendmat=False, variable_names=[name])[name]).transpose(
                2, 0, 1
            )

        return _Variable(shape if kind in MATLAB_NUMBERS else None, load)

    return {entry[0]: describe(*entry) for entry in whosmat(path, appendmat=False)}


def _list_hdf5(path: Path) -> dict[str, _Variable]:
    import h5py

    def describe(item: Any) -> _Variable:
        kind = item.attrs.get("MATLAB_class", "double")
        numeric = (
            isinstance(item, h5py.Dataset)
            and (kind.decode() if isinstance(kind, bytes) else kind) in MATLAB_NUMBERS
        )
        numeric = numeric and (item.dtype.kind in "iufc" or item.dtype.names == ("real", "imag"))
        return _Variable(item.shape[::-1] if numeric else None, lambda: item)

    file = h5py.File(path, "r")  # stays open for as long as its dataset is in use
    return {name: describe(file[name]) for name in file if not name.startswith("#")}
