"""Mutual coupling at either end: from the user's file, or else from the radiator model."""

from dataclasses import replace

import numpy as np

from darisa.model.band import Band
from darisa.model.composite import Channel
from darisa.model.geometry import Array
from darisa.model.impairments import Impairments, radiator_coupling
from darisa.model.system import System, Transmitter
from darisa.readers.antennas.coupling import read_coupling


def coupling(impairments: Impairments, side: str, array: Array, part: Array, band: Band) -> np.ndarray | None:
    """The coupling matrix C of this end, or None. In the radiator model, each `part` couples on its own."""
    source = impairments.files[side]
    if not impairments.couples(side):
        return None
    if source.path:
        return read_coupling(source.path, source, array, band)
    return radiator_coupling(part, impairments.coupling_loss, array.count // part.count)


def interferer_coupling(impairments: Impairments, tx: Transmitter, band: Band) -> np.ndarray | None:
    """The coupling matrix of one transmit DARISA. A file for the whole surface gives its first block."""
    lone = tx.part(1)
    matrix = coupling(impairments, "tx", tx if impairments.tx_coupling.path else lone, lone, band)
    return None if matrix is None else matrix[..., : lone.total, : lone.total]


def at_each_instant(matrix: np.ndarray, channel: Channel) -> np.ndarray:
    """Repeat the subcarriers' coupling matrices for a channel that holds several instants."""
    if matrix.ndim == 2:
        return matrix
    snapshots = max(len(factor) for factor in channel.factors if factor.ndim > 2)
    return matrix if snapshots == len(matrix) else np.tile(matrix, (snapshots // len(matrix), 1, 1))


def couple(channel: Channel, impairments: Impairments, system: System, band: Band) -> Channel:
    """Apply the mutual coupling, C_r H_w C_tᵀ, to the channel and to the interferers."""
    if not (impairments.couples("rx") or impairments.couples("tx")):
        return channel
    factors, interferers = channel.factors, channel.interferers
    if (right := coupling(impairments, "tx", system.tx, system.tx.user, band)) is not None:
        factors, interferers = (*factors, at_each_instant(right, channel).mT), channel.coupled_interferers
    if (left := coupling(impairments, "rx", system.rx, system.rx, band)) is not None:
        left = at_each_instant(left, channel)
        factors, interferers = (left, *factors), None if interferers is None else left @ interferers
    return replace(channel, factors=factors, interferers=interferers, coupled_interferers=None)
