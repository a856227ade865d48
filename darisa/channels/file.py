"""The user's own H_w."""

from functools import partial
from itertools import islice
from typing import Self

import numpy as np

from darisa.channels import ChannelModel, Contents, Draw, LinkChoice
from darisa.model.band import NARROW, Band
from darisa.model.composite import Channel, middle
from darisa.model.dof import isotropic_dof
from darisa.model.geometry import Array, Order
from darisa.readers.matrices import advice
from darisa.readers.matrices.matrix_files import Matrices, Source
from darisa.support.errors import InputError
from darisa.support.messages import progress
from darisa.support.validation import Flag, channel_matrix


class MatrixFile(ChannelModel, Source):
    holds_all_users = True
    has_gains = True

    order: Order = "darisa"
    normalize: Flag = True
    links: LinkChoice = "first"

    def file(self) -> str | None:
        return self.path

    def levels_users(self) -> bool:
        return self.normalize

    def chosen_links(self) -> LinkChoice:
        return self.links

    def unscaled(self) -> Self:
        return self.model_copy(update={"normalize": False})

    def contents(self, rx: Array, tx: Array, band: Band) -> Contents:
        """Reads every realization, so that a bad one is refused before any work starts."""
        matrices, places = _open(self, rx, tx), []
        doubts = matrices.doubts() + _check_band(matrices, band)
        for place in progress(self.path, matrices.count, range(matrices.count)):
            if not matrices.is_empty(place):
                _matrix(matrices, place, band)
                places.append(place)
        if not places:
            raise InputError(f"{self.path}: is all zeros or NaN")
        read = f"{matrices.description()}, {len(places):,} realizations"
        if skipped := matrices.count - len(places):
            read += f"; skipped {skipped:,} that are all zeros or NaN"
        return Contents(np.array(places), matrices.count, read, doubts)

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        matrices, dof = _open(self, rx, tx), isotropic_dof(rx, tx)
        rows, columns = np.ix_(rx.numbering(self.order), tx.numbering(self.order))
        ahead = (place for place in range(matrices.count) if not matrices.is_empty(place))
        places: list[int] = []

        def draw(index: int, rng: np.random.Generator) -> Channel:
            places.extend(islice(ahead, max(0, index + 1 - len(places))))
            if index >= len(places):
                raise InputError(f"{self.path}: has only {len(places)} realizations")
            matrix = _matrix(matrices, places[index], band)[..., rows, columns]
            channel = Channel((matrix,), dof, links=(places[index],))
            return channel.over(channel.power()) if self.normalize else channel

        return draw


def _open(options: MatrixFile, rx: Array, tx: Array) -> Matrices:
    why = (
        f"system.rx has {rx.count} DARISAs of {rx.elements[0]}×{rx.elements[1]} elements "
        f"and system.tx has {tx.count} of {tx.elements[0]}×{tx.elements[1]}"
    )
    return Matrices(
        options, (rx.total, tx.total), why, partial(advice.fitting, rx=rx, tx=tx, reverse=options.reverse)
    )


def _check_band(matrices: Matrices, band: Band) -> list[str]:
    """Refuse a band that the file does not have. Returns a warning if it has more."""
    if matrices.source.delays:  # which give any subcarriers
        return []
    held = matrices.arrangement.size("subcarrier")
    remedy = f"set band.subcarriers={held}"
    if held == 1:
        has_paths = "path" in matrices.arrangement.axes
        remedy = (
            "name its paths' delays in channel.delays"
            if has_paths
            else "name its subcarrier axis in channel.axes"
        )
    if band.subcarriers not in (1, held):
        raise InputError(
            f"{matrices.source.path}: holds {held} subcarriers, not {band.subcarriers}; {remedy}"
        )
    return [f"only subcarrier {held // 2} of {held} is used; for all, {remedy}"] * (held > band.subcarriers)


def _matrix(matrices: Matrices, place: int, band: Band) -> np.ndarray:
    name = matrices.source.path + f", realization {place}" * (matrices.count > 1)
    if band.subcarriers == 1:
        return channel_matrix(middle(matrices.at(place, band.frequencies), 2), name)
    return channel_matrix(matrices.at(place, band.frequencies), name, 3)
