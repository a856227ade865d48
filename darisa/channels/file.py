"""The user's own H_w."""

import numpy as np

from darisa.channels import Draw
from darisa.model.composite import Channel
from darisa.model.dof import aperture_dof
from darisa.model.geometry import Array, Order
from darisa.readers.matrices import Matrices
from darisa.validation import Flag, Settings, Text


class Options(Settings):
    path: Text
    variable: Text | None = None
    order: Order = "darisa"
    normalize: Flag = True


def _open(options: Options, rx: Array, tx: Array) -> Matrices:
    why = (
        f"system.rx has {rx.count} DARISAs of {rx.elements[0]}×{rx.elements[1]} elements "
        f"and system.tx has {tx.count} of {tx.elements[0]}×{tx.elements[1]}"
    )
    return Matrices(options.path, options.variable, (rx.total, tx.total), why)


def count(options: Options, rx: Array, tx: Array) -> int:
    """Reads every realization, so that a bad one is refused before any work starts."""
    matrices = _open(options, rx, tx)
    for index in range(matrices.count):
        matrices[index]
    return matrices.count


def model(options: Options, rx: Array, tx: Array) -> Draw:
    """A matrix tells nothing of directions, so Lemma 1 takes its isotropic value."""
    matrices, dof = _open(options, rx, tx), min(aperture_dof(rx), aperture_dof(tx))
    places = np.ix_(rx.numbering(options.order), tx.numbering(options.order))

    def draw(index: int, rng: np.random.Generator) -> Channel:
        channel = Channel((matrices[index][places],), dof)
        return channel.normalized() if options.normalize else channel

    return draw
