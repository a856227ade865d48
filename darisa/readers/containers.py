"""Open a file of arrays as a tree of variables. Nothing is ever unpickled."""

from pathlib import Path

from darisa.readers import matlab, numpy_files
from darisa.readers.formats import identify
from darisa.readers.variables import Struct
from darisa.support.errors import InputError


def open_file(path: Path) -> tuple[str, Struct]:
    """The file's format, as a key of MATRIX_FORMATS, and its variables."""
    kind = identify(path)
    if kind in ("npy", "npz"):
        return kind, (numpy_files.open_npy if kind == "npy" else numpy_files.open_npz)(path)
    if kind in ("mat73", "hdf5"):
        from darisa.readers import hdf5  # slow to import

        return kind, hdf5.open_file(path, kind == "mat73")
    if kind == "mat":
        return kind, matlab.open_file(path)
    if kind == "text":
        raise InputError(
            "is text or cut off; matrices need .npy, .npz, .mat or HDF5, and a ray list channel=paths"
        )
    raise InputError("holds rays rather than matrices; use channel=paths")
