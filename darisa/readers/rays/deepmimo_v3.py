"""A DeepMIMO v3 file: `channels{i}.p` holds the paths of link i."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from darisa.model.propagation.rays import Rays
from darisa.readers import containers
from darisa.readers.formats import MATRIX_FORMATS, identify, reading
from darisa.readers.rays.links import Links, collect_sites, gather, gather_tables, polar
from darisa.readers.variables import Struct, leaves, resolve
from darisa.support.errors import InputError

VARIABLES = {"channels": "DeepMIMO v3", "channels_VV": "DeepMIMO v3, polarization VV"}
# The file's rows are phase in degrees, delay, power, then azimuth and zenith of arrival and of departure.
ORDER = [2, 0, 1, 5, 6, 3, 4]
# By the entries of G. A name gives the transmitter's polarization first.
POLARIZATIONS = ("channels_VV", "channels_HV", "channels_VH", "channels_HH")


def holds(root: Struct) -> str | None:
    """The variable that has the paths, if this is such a file."""
    for name in VARIABLES:
        with suppress(InputError):
            resolve(root, f"{name}{{1}}.p")
            return name
    return None


def parameters_beside(path: str) -> str | None:
    """The scenario's params.mat, if this is a DeepMIMO v3 file and has one beside it."""
    beside = Path(path).parent / "params.mat"
    if not beside.expanduser().is_file():
        return None
    with reading(path):
        file = Path(path).expanduser()
        is_v3 = identify(file) in MATRIX_FORMATS and holds(containers.open_file(file)[1])
    return str(beside) if is_v3 else None


def read(root: Struct, variable: str, params_path: str | None) -> Links:
    links = _with_both_polarizations(root) if variable in POLARIZATIONS else None
    links = links or gather_tables(VARIABLES[variable], enumerate(_tables(root, variable)))
    with suppress(InputError):  # it may have no positions
        users, station = (resolve(root, name)[0].whole() for name in ("rx_locs", "tx_loc"))
        if users.ndim == 2 and len(users) == links.total and users.shape[1] > 1:
            links = replace(links, sites=collect_sites(np.arange(links.total), users, station.ravel()))
    return replace(_with_parameters(links, params_path) if params_path else links, starts_at_station=True)


def _with_parameters(links: Links, path: str) -> Links:
    """The links with the scenario's carrier, and with gains in place of the received powers."""
    with reading(path):
        variables = dict(leaves(containers.open_file(Path(path).expanduser())[1]))
        hertz, sent_db = (
            float(variables[name][0].whole().item()) if name in variables else 0.0
            for name in ("carrier_freq", "transmit_power")
        )
    amplitude = 10 ** (sent_db / 20)
    return replace(
        links,
        rays=links.rays._replace(gains=links.rays.gains / amplitude),
        matrices=None if links.matrices is None else links.matrices / amplitude,
        carrier_ghz=hertz / 1e9 or None,
        read=links.read + (f"; less its transmit power of {sent_db:g} dBm" if sent_db else ""),
    )


def _with_both_polarizations(root: Struct) -> Links | None:
    """The links with each ray's G, or None unless all four polarizations list the same rays."""
    try:
        parts = [list(_tables(root, name)) for name in POLARIZATIONS]
    except InputError:
        return None
    counts = [[table.shape[1] for table in part] for part in parts]
    if any(own != counts[0] for own in counts):
        return None
    tables = np.array([np.hstack(list(map(_in_order_of, parts[0], part))) for part in parts])
    if not np.allclose(tables[:, 2:], tables[0, 2:], rtol=1e-5, atol=1e-12):
        return None
    matrices = polar(tables[:, 0], tables[:, 1]).T.reshape(-1, 2, 2)
    link_indices = np.repeat(np.arange(len(counts[0])), counts[0])
    rays = Rays(matrices[:, 0, 0], *tables[0, 2:])
    return gather("DeepMIMO v3, both polarizations", len(counts[0]), link_indices, rays, matrices=matrices)


def _in_order_of(first: np.ndarray, table: np.ndarray) -> np.ndarray:
    """A link's (7, rays), ordered like the `first` polarization's by their delays and angles."""
    ranks = np.argsort(np.lexsort(first[2:]))
    return table[:, np.lexsort(table[2:])[ranks]]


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
