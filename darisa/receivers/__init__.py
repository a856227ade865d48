"""Receivers, one per module, and the interface that they share."""

from typing import ClassVar

from darisa.model.power import Power
from darisa.model.system import COMPLEX, Memory, Sizes, System
from darisa.model.wiring import Wiring
from darisa.support.choices import Choice


class Receiver(Choice):
    """A receiver defines its `wiring`. By default it has a phase shifter on each input of each chain."""

    group = "receiver"
    has_phases: ClassVar[bool] = True  # and with them an element's response, phase errors and stuck elements
    switched: ClassVar[bool] = True  # its chains are sampled K times a symbol, behind a network
    stored_as: ClassVar[str] = "rx"  # the name of its settings in phases.npz
    only_scheme: ClassVar[str | None] = None

    def wiring(self, count: int, elements: int) -> Wiring:
        """For N = `count` DARISAs with E = `elements` in all."""
        raise NotImplementedError

    def shape(self, system: System) -> tuple[int, ...]:
        """Of one realization's settings, as they are stored."""
        return system.agility, *self.wiring(system.rx.count, system.rx.total).setting_shape

    def baseline(self) -> "Receiver":
        """The one whose random setting gives the column `capacity_random`."""
        return self

    def watts(self, power: Power, sizes: Sizes, bits: int | None) -> float:
        """`bits` is None for unquantized phases."""
        chains = power.chains(sizes.chains, sizes.agility * sizes.band.width_mhz)
        return chains + self.network_watts(power, sizes, bits)

    def network_watts(self, power: Power, sizes: Sizes, bits: int | None) -> float:
        """Of the parts besides the chains."""
        return power.elements(sizes.chains * sizes.inputs, bits)

    def memory(self, sizes: Sizes) -> Memory:
        """G, and what the solvers hold of it."""
        slots = sizes.weights * (6 * sizes.columns + 60) + 4 * sizes.agility * sizes.tx.total
        further = (sizes.layers - 1) * (8 * sizes.weights + 40 * sizes.columns) * sizes.columns
        return {"system.agility": COMPLEX * slots, sizes.layers_key: COMPLEX * further}
