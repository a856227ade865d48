"""The user's own channel model."""

from typing import Any

import numpy as np

from darisa.model.propagation.channel import Channel
from darisa.model.propagation.dof import isotropic_dof
from darisa.model.propagation.polarization import Slanting
from darisa.model.signals.band import NARROW, Band
from darisa.model.surfaces.geometry import Array
from darisa.simulation.choices.channels import ChannelModel, Draw
from darisa.support import user_code
from darisa.support.errors import InputError
from darisa.support.validation import as_array, channel_matrix

SLANTS = ("rx_slants_deg", "tx_slants_deg")


class OwnChannel(user_code.Custom, ChannelModel):
    has_gains = True
    is_polarized = True

    def check(self) -> None:
        arguments = ("rx_positions", "tx_positions", "rng")
        function = user_code.find(self.function, reloads=True)
        function.check("channel.options", arguments, self.options | self._offered(function, NARROW))

    def rms_delay_ns(self) -> float:
        return np.inf if user_code.find(self.function).takes("frequencies") else 0.0

    def _offered(self, function: user_code.Function, band: Band) -> dict[str, Any]:
        offered = {"frequencies": band.frequencies} | dict.fromkeys(SLANTS)
        return {name: value for name, value in offered.items() if function.takes(name)}

    def source(self, rx: Array, tx: Array, band: Band = NARROW) -> Draw:
        """Draw H_w from the user's function, without normalizing it."""
        function = user_code.find(self.function)
        dof = isotropic_dof(rx, tx)
        if band.subcarriers > 1 and not function.takes("frequencies"):
            raise InputError(f"band.subcarriers: {function.name} needs a parameter named frequencies")
        if rx.slants_deg and not all(map(function.takes, SLANTS)):
            raise InputError(
                f"system.rx.slants_deg: {function.name} needs the parameters {' and '.join(SLANTS)}"
            )
        offered = self._offered(function, band)
        shape = (band.subcarriers, rx.total, tx.total)
        usual_shape = shape if band.subcarriers > 1 else shape[1:]

        def draw(index: int, rng: np.random.Generator, slanting: Slanting | None = None) -> Channel:
            turn_deg = np.degrees(slanting.turn) if slanting else 0.0
            slants = zip(SLANTS, (rx.element_slants_deg, tx.element_slants_deg + turn_deg), strict=True)
            keywords = offered | {name: degrees for name, degrees in slants if name in offered}
            name = f"{function.name}: its result"
            matrix = as_array(
                function(rx.positions, tx.positions, rng, options=self.options, **keywords), name
            )
            if matrix.shape not in (shape, usual_shape):
                raise InputError(f"{name}: should have shape {usual_shape}, got {matrix.shape}")
            return Channel((channel_matrix(matrix.reshape(usual_shape), name, len(usual_shape)),), dof)

        return draw
