"""The user's coupling matrix."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from darisa.model.geometry import Array
from darisa.model.impairments import CouplingFile
from darisa.readers.matrices.advice import halves
from darisa.readers.matrices.matrix_files import Matrices, Source
from darisa.support.errors import InputError
from darisa.support.messages import warn
from darisa.support.validation import channel_matrix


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
    matrices = Matrices(Source(path=path, variable=source.variable), (array.total, array.total), why)
    if matrices.count > 1:
        raise InputError(f"{path}: holds {matrices.count} matrices, and an array has one coupling matrix")
    if matrices.parts[0][0].is_real and (
        pair := halves(matrices.variable, matrices.variables | {matrices.variable: matrices.parts[0]})
    ):
        warn(f"{path}: {pair[0]} and {pair[1]} look like one complex matrix, of which only a half is read")
    places = array.numbering(source.order)
    return channel_matrix(matrices.at(0, np.zeros(1))[0], path)[np.ix_(places, places)]
