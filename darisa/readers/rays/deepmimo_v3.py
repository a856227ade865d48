"""A DeepMIMO v3 file: `channels{i}.p` holds the paths of link i."""

from collections.abc import Iterator

import numpy as np

from darisa.readers.rays.links import Links, gather_tables
from darisa.readers.variables import Struct, resolve
from darisa.support.errors import InputError

PATHS = "channels{:}.p"
# The file's rows are phase in degrees, delay, power, then azimuth and zenith of arrival and of departure.
ORDER = [2, 0, 1, 5, 6, 3, 4]


def holds(root: Struct) -> bool:
    try:
        return bool(resolve(root, "channels{1}.p"))
    except InputError:
        return False


def read(root: Struct) -> Links:
    return gather_tables("DeepMIMO v3", enumerate(_tables(root)))


def _tables(root: Struct) -> Iterator[np.ndarray]:
    for place, paths in enumerate(resolve(root, PATHS), 1):
        if 0 in paths.shape:
            yield np.empty((7, 0))
            continue
        if len(paths.shape) != 2 or paths.shape[0] < 7:
            raise InputError(f"channels{{{place}}}.p has shape {paths.shape}, not 8 × paths")
        table = paths.whole().astype(float)[ORDER]
        table[1] = np.radians(table[1])
        yield table
