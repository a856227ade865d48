"""The user's coupling matrix."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from darisa.model.geometry import Array
from darisa.model.hardware import CouplingFile
from darisa.readers.matrices import Matrices
from darisa.validation import InputError


def read_coupling(path: str, source: CouplingFile, array: Array) -> np.ndarray:
    """The user's coupling matrix, (elements, elements). Read again only if the file has changed."""
    file, version = Path(path).expanduser().absolute(), None
    with suppress(OSError):  # the reader says what is wrong
        status = file.stat()
        version = (file, status.st_mtime_ns, status.st_size)
    return _read_coupling(path, source, array, version)


@lru_cache(maxsize=2)
def _read_coupling(path: str, source: CouplingFile, array: Array, version: object) -> np.ndarray:
    why = f"this end has {array.total} elements"
    matrices = Matrices(path, source.variable, (array.total, array.total), why)
    if matrices.count > 1:
        raise InputError(f"{path}: holds {matrices.count} matrices, and an array has one coupling matrix")
    places = array.numbering(source.order)
    return matrices[0][np.ix_(places, places)]
