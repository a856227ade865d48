"""A DeepMIMO v3 file: `channels{i}.p` holds the paths of link i."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from darisa.readers import containers
from darisa.readers.formats import reading
from darisa.readers.rays.links import Links, collect_sites, gather_tables
from darisa.readers.variables import Struct, resolve
from darisa.support.errors import InputError

# Our elements have one polarization, so of a file with two we take the vertical one.
VARIABLES = {"channels": "DeepMIMO v3", "channels_VV": "DeepMIMO v3, polarization VV"}
# The file's rows are phase in degrees, delay, power, then azimuth and zenith of arrival and of departure.
ORDER = [2, 0, 1, 5, 6, 3, 4]


def holds(root: Struct) -> str | None:
    """The variable that has the paths, if this is such a file."""
    for name in VARIABLES:
        with suppress(InputError):
            resolve(root, f"{name}{{1}}.p")
            return name
    return None


def read(path: Path, root: Struct, variable: str) -> Links:
    links = gather_tables(VARIABLES[variable], enumerate(_tables(root, variable)))
    with suppress(InputError):  # it may have no positions
        users, station = (resolve(root, name)[0].whole() for name in ("rx_locs", "tx_loc"))
        if users.ndim == 2 and len(users) == links.total and users.shape[1] > 1:
            links = replace(links, sites=collect_sites(np.arange(links.total), users, station.ravel()))
    with suppress(InputError), reading("params.mat"):  # nor its scenario's parameters beside it
        hertz = resolve(containers.open_file(path.with_name("params.mat"))[1], "carrier_freq")[0].whole()
        links = replace(links, carrier_ghz=float(hertz.item()) / 1e9)
    return links


def _tables(root: Struct, variable: str) -> Iterator[np.ndarray]:
    for number, paths in enumerate(resolve(root, f"{variable}{{:}}.p"), 1):
        if 0 in paths.shape:
            yield np.empty((7, 0))
            continue
        if len(paths.shape) != 2 or paths.shape[0] < 7:
            raise InputError(f"{variable}{{{number}}}.p has shape {paths.shape}, not 8 × paths")
        table = paths.whole().astype(float)[ORDER]
        table[1] = np.radians(table[1])
        yield table
