"""The user's own channel model."""

import numpy as np

from darisa import user_code
from darisa.channels import Draw
from darisa.model.composite import Channel
from darisa.model.dof import aperture_dof
from darisa.model.geometry import Array
from darisa.validation import InputError, channel_matrix

Options = user_code.Custom


def check(options: Options) -> None:
    arguments = ("rx_positions", "tx_positions", "rng")
    user_code.find(options.function, fresh=True).check("channel.options", arguments, options.options)


def model(options: Options, rx: Array, tx: Array) -> Draw:
    """H_w keeps its scale. It tells nothing of directions, so Lemma 1 takes its isotropic value."""
    function, dof = user_code.find(options.function), min(aperture_dof(rx), aperture_dof(tx))

    def draw(index: int, rng: np.random.Generator) -> Channel:
        name = f"{function.name}: its result"
        matrix = channel_matrix(function(rx.positions, tx.positions, rng, options=options.options), name)
        if matrix.shape != (rx.total, tx.total):
            raise InputError(f"{name}: should have shape {(rx.total, tx.total)}, got {matrix.shape}")
        return Channel((matrix,), dof)

    return draw
