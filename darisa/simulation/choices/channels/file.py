"""Channel matrices H_w from the user's file."""

from functools import partial
from itertools import islice

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.dof import isotropic_dof
from darisa.model.signals.band import NARROW, Band
from darisa.model.signals.snapshots import centre
from darisa.model.surfaces.geometry import Array, Order
from darisa.readers.matrices import advice
from darisa.readers.matrices.matrix_files import Matrices, MatrixFileKeys
from darisa.simulation.choices.channels import Draw, FileContents, FileModel
from darisa.support.doubts import Doubt
from darisa.support.errors import InputError
from darisa.support.messages import plural, progress
from darisa.support.validation import channel_matrix

MIN_ENTRIES = 16  # of one sign, from which that is no chance


class MatrixFile(FileModel, MatrixFileKeys):
    holds_all_users = True

    order: Order = "darisa"
    """The order in which the file counts the elements."""

    def normalizes_users(self) -> bool:
        return self.normalize

    def own_subcarriers(self, rx: Array, tx: Array) -> int | None:
        return None if self.delays else _open(self, rx, tx).arrangement.size("subcarrier")

    def rms_delay_ns(self) -> float:
        return np.inf if self.delays else 0.0

    def contents(self, rx: Array, tx: Array, band: Band) -> FileContents:
        """Read every realization, so that a bad one is refused before any work starts."""
        matrices = _open(self, rx, tx)
        link_indices = []
        _check_band(matrices, band)
        for link_index in progress(self.path, matrices.count, range(matrices.count)):
            if not matrices.is_empty(link_index):
                _matrix(matrices, link_index, band)
                link_indices.append(link_index)
        if not link_indices:
            raise InputError(f"{self.path}: is all zeros or NaN")
        read = f"{matrices.description()}, {plural(len(link_indices), 'realization')}"
        if skipped := matrices.count - len(link_indices):
            read += f"; skipped {skipped:,} that are all zeros or NaN"
        first = np.array([_matrix(matrices, link_index, band) for link_index in link_indices[:4]])
        doubts = matrices.doubts() + _lacks_phases(first)
        return FileContents(np.array(link_indices), matrices.count, read, doubts=doubts)

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        matrices = _open(self, rx, tx)
        dof = isotropic_dof(rx, tx)
        rows, columns = np.ix_(rx.numbering(self.order), tx.numbering(self.order))
        ahead = (link_index for link_index in range(matrices.count) if not matrices.is_empty(link_index))
        link_indices: list[int] = []

        def draw(index: int, rng: np.random.Generator) -> Channel:
            link_indices.extend(islice(ahead, max(0, index + 1 - len(link_indices))))
            if index >= len(link_indices):
                raise InputError(f"{self.path}: has only {plural(len(link_indices), 'realization')}")
            matrix = _matrix(matrices, link_indices[index], band)[..., rows, columns]
            channel = Channel((matrix,), dof, links=(link_indices[index],))
            return channel.over(channel.power()) if self.normalize else channel

        return draw


def _open(options: MatrixFile, rx: Array, tx: Array) -> Matrices:
    why = (
        f"system.rx has {plural(rx.count, 'DARISA')} of {rx.elements[0]}×{rx.elements[1]} elements "
        f"and system.tx has {tx.count} of {tx.elements[0]}×{tx.elements[1]}"
    )
    return Matrices(
        options, (rx.total, tx.total), why, partial(advice.fitting, rx=rx, tx=tx, reverse=options.reverse)
    )


def _lacks_phases(matrices: np.ndarray) -> list[Doubt]:
    """Real entries of one sign are amplitudes, powers or decibels. A pattern of zeros and ones is not."""
    levels = np.unique(matrices.real)
    if matrices.imag.any() or len(levels) < MIN_ENTRIES or levels[0] < 0 < levels[-1]:
        return []
    sign = "negative" if levels[0] >= 0 else "positive"
    remedy = "save the complex channel, or name its imaginary part in channel.imaginary"
    return [Doubt("phases", f"no entry is complex or {sign}, so the phases are missing; {remedy}")]


def _check_band(matrices: Matrices, band: Band) -> None:
    """Refuse a band that the file does not have."""
    held = matrices.arrangement.size("subcarrier")
    if matrices.source.delays or band.subcarriers in (1, held):  # delays give any subcarriers
        return
    remedy = f"set band.subcarriers={held}"
    if held == 1 and "path" in matrices.arrangement.axes:
        remedy = "name its paths' delays in channel.delays"
    elif held == 1:
        remedy = "name its subcarrier axis in channel.axes"
    raise InputError(
        f"{matrices.source.path}: holds {plural(held, 'subcarrier')}, not {band.subcarriers}; {remedy}"
    )


def _matrix(matrices: Matrices, link_index: int, band: Band) -> np.ndarray:
    """One realization, (F, rows, columns). A flat run takes the centre of the file's subcarriers."""
    name = matrices.source.path
    if matrices.count > 1:
        name += f", realization {link_index}"
    held = matrices.at(link_index, band.frequencies)
    return channel_matrix(held if band.subcarriers > 1 else centre(held)[None], name, 3)
