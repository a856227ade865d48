"""Reads the user's mutual coupling, either as a coupling matrix or from a Touchstone file."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from darisa.model.hardware.impairments import CouplingFile
from darisa.model.signals.band import Band
from darisa.model.surfaces.geometry import Array
from darisa.readers.antennas.frequencies import at_carrier
from darisa.readers.antennas.touchstone import activity, read_network
from darisa.readers.formats import antenna_format, reading
from darisa.readers.matrices.matrix_files import Matrices, MatrixFileKeys
from darisa.support.digests import file_digest
from darisa.support.doubts import Doubt, about
from darisa.support.errors import InputError
from darisa.support.messages import plural, warn_once
from darisa.support.validation import channel_matrix

POOR_MATCH = 0.5  # the share of its power that a typical port gives to its load
MAX_RECEIVED = 4.5  # times what uncoupled elements receive from all sides; a passive array stays near 1


class CouplingRead(NamedTuple):
    """The coupling matrix C, and the S matrix if the file has it."""

    coupling: np.ndarray
    scattering: np.ndarray | None
    doubts: list[Doubt]


def coupling_doubts(path: str, source: CouplingFile, array: Array, band: Band) -> list[Doubt]:
    return about(path, _read(path, source, array, band, _content(path)).doubts)


def read_coupling(path: str, source: CouplingFile, array: Array, band: Band) -> np.ndarray:
    """The coupling matrix C, (elements, elements), or one per subcarrier. An unchanged file is read once."""
    return _read(path, source, array, band, _content(path)).coupling


def read_scattering(source: CouplingFile, array: Array, band: Band) -> np.ndarray:
    """The S matrix of the elements' ports, shaped like C. Its reference impedances are their loads."""
    assert source.path
    scattering = _read(source.path, source, array, band, _content(source.path)).scattering
    if scattering is None:
        raise InputError(f"{source.path}: is a coupling matrix, and this receiver needs a Touchstone file")
    return scattering


def _content(path: str) -> str:
    with reading(path):
        return file_digest(Path(path).expanduser())


@lru_cache(maxsize=6)  # both ends, each on the band and at the carrier
def _read(path: str, source: CouplingFile, array: Array, band: Band, content: str) -> CouplingRead:
    with reading(path):
        if antenna_format(Path(path).expanduser()) == "touchstone":
            return _of_network(path, source, array, band)
    return _of_matrix(path, source, array)


def _of_network(path: str, source: CouplingFile, array: Array, band: Band) -> CouplingRead:
    if source.variable:
        raise InputError("a Touchstone file has no variable to choose")
    network = read_network(Path(path).expanduser())
    if network.ports not in (array.total, array.per_darisa):
        raise InputError(
            f"has {plural(network.ports, 'port')}, but this end has {plural(array.total, 'element')}, "
            f"and each of its DARISAs has {array.per_darisa}"
        )
    offsets = band.frequencies if band.subcarriers > 1 else None
    scattering, references = (
        at_carrier(network.frequencies_ghz, values, band.carrier_ghz, offsets)
        for values in (network.scattering, network.references)
    )
    doubts = []
    if cause := activity(scattering):
        doubts.append(Doubt("passivity", f"{cause}; solve it more finely, or check its option line"))
    copies = array.total // network.ports
    indices = array.model_copy(update={"count": array.count // copies}).numbering(source.order)
    impedances = impedance_matrix(scattering, references)
    own = impedances.diagonal(0, -2, -1)
    loads = own.conj() if source.load_ohm == "matched" else references
    if isinstance(source.load_ohm, float):
        loads = np.full(own.shape, source.load_ohm)
    if (matched := np.median(4 * own.real * loads.real / np.abs(own + loads) ** 2)) < POOR_MATCH:
        warn_once(
            f"{path}: its ports of about {np.median(np.abs(own)):.3g} Ω lose {-10 * np.log10(matched):.1f} "
            f"dB to mismatch with loads of {np.median(np.abs(loads)):.3g} Ω; if yours are matched, set "
            "load_ohm=matched beside this path"
        )
    coupling, scattering = (
        matrix[..., indices[:, None], indices] for matrix in loaded_array(impedances, loads)
    )
    return CouplingRead(np.kron(np.eye(copies), coupling), np.kron(np.eye(copies), scattering), doubts)


def impedance_matrix(scattering: np.ndarray, references: np.ndarray) -> np.ndarray:
    """Z in ohms, from the S matrix of power waves on these `references`."""
    identity = np.eye(scattering.shape[-1])
    roots = np.sqrt(references.real)
    inverse = (identity - scattering) / (2 * roots[..., :, None] * roots[..., None, :])  # of Z + diag(z0)
    if np.linalg.cond(inverse).max() > 1e12:
        raise InputError("has a port that is an open circuit, and so no impedance matrix")
    impedances = np.linalg.inv(inverse) - identity * references[..., None]
    if (impedances.diagonal(0, -2, -1).real <= 0).any():
        raise InputError("is not passive: a port has no positive resistance")
    return impedances


def loaded_array(impedances: np.ndarray, loads: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """C = 2 · diag(sqrt(Re z_L)) · (Z + diag(z_L))⁻¹ · diag(sqrt(Re Z_ii)), and S on the `loads`
    z_L in ohms.
    """
    identity = np.eye(impedances.shape[-1])
    roots = np.sqrt(loads.real)
    waves = 2 * roots[..., :, None] * np.linalg.inv(impedances + identity * loads[..., None])
    resistances = impedances.diagonal(0, -2, -1).real
    return waves * np.sqrt(resistances)[..., None, :], identity - waves * roots[..., None, :]


def _of_matrix(path: str, source: CouplingFile, array: Array) -> CouplingRead:
    if source.load_ohm:
        raise InputError(
            f"{path}: is a coupling matrix, which has its loads in it; load_ohm is for Touchstone"
        )
    why = f"this end has {plural(array.total, 'element')}"
    matrices = Matrices(MatrixFileKeys(path=path, variable=source.variable), (array.total, array.total), why)
    if matrices.count > 1:
        raise InputError(f"{path}: holds {matrices.count} matrices, and an array has one coupling matrix")
    indices = array.numbering(source.order)
    matrix = channel_matrix(matrices.at(0, np.zeros(1))[0], path)[np.ix_(indices, indices)]
    doubts = []
    if pair := matrices.halves():
        cause = f"{pair[0]} and {pair[1]} look like one complex matrix, of which only a half would be read"
        doubts.append(Doubt("phases", f"{cause}; save it as one variable"))
    if np.median(np.abs(matrix.diagonal())) < 0.5 and not activity(matrix):
        cause = "has a small diagonal and no gain, like an S matrix, and a coupling matrix is near 1 there"
        doubts.append(Doubt("gains", f"{cause}; give S parameters as a Touchstone file"))
    received = np.vdot(matrix, matrix @ array.overlaps).real / array.total
    if received > MAX_RECEIVED:
        cause = f"as a coupling matrix it gains {10 * np.log10(received):.0f} dB, which no passive array can"
        doubts.append(Doubt("passivity", f"{cause}; give impedances as a Touchstone file of Z parameters"))
    return CouplingRead(matrix, None, doubts)
