"""The user's own channel model."""

from typing import Any

import numpy as np

from darisa.channels import ChannelModel, Draw
from darisa.model.band import NARROW, Band
from darisa.model.composite import Channel
from darisa.model.dof import isotropic_dof
from darisa.model.geometry import Array
from darisa.support import user_code
from darisa.support.errors import InputError
from darisa.support.validation import as_array, channel_matrix


class OwnChannel(user_code.Custom, ChannelModel):
    has_gains = True

    def check(self) -> None:
        arguments = ("rx_positions", "tx_positions", "rng")
        function = user_code.find(self.function, fresh=True)
        function.check("channel.options", arguments, self._given(function, NARROW))

    def _given(self, function: user_code.Function, band: Band) -> dict[str, Any]:
        return self.options | ({"frequencies": band.frequencies} if function.takes("frequencies") else {})

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        """Draw H_w from the user's function, without normalizing it."""
        function, dof = user_code.find(self.function), isotropic_dof(rx, tx)
        wide, shape = band.subcarriers > 1, (rx.total, tx.total)
        if wide and not function.takes("frequencies"):
            raise InputError(f"band.subcarriers: {function.name} needs a parameter named frequencies")
        given = self._given(function, band)
        shapes = [(band.subcarriers, *shape)] + [shape] * (not wide)

        def draw(index: int, rng: np.random.Generator) -> Channel:
            name = f"{function.name}: its result"
            matrix = as_array(function(rx.positions, tx.positions, rng, options=given), name)
            if matrix.shape not in shapes:
                raise InputError(f"{name}: should have shape {shapes[-1]}, got {matrix.shape}")
            matrix = channel_matrix(matrix.reshape(shapes[-1]), name, 2 + wide)
            return Channel((matrix,), dof)

        return draw
