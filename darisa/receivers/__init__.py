"""Receivers, one per module, and the interface that they share."""

from typing import ClassVar

from darisa.model.power import Power
from darisa.model.system import COMPLEX, Memory, Sizes, System
from darisa.model.wiring import Wiring
from darisa.support.choices import Choice


class Receiver(Choice):
    """A receiver defines its `wiring`. By default it has a phase shifter on each input of each RF chain."""

    group = "receiver"
    has_phases: ClassVar[bool] = True  # whether element responses, phase errors and stuck elements apply
    switched: ClassVar[bool] = True  # whether it has an analog network, and takes K samples a symbol
    stored_as: ClassVar[str] = "rx"  # the name of its settings in phases.npz
    only_scheme: ClassVar[str | None] = None

    def wiring(self, count: int, elements: int) -> Wiring:
        """The network for N = `count` DARISAs with E = `elements` elements in all."""
        raise NotImplementedError

    def shape(self, system: System) -> tuple[int, ...]:
        """The shape in which one realization's settings are stored."""
        return system.agility, *self.wiring(system.rx.count, system.rx.total).setting_shape

    def baseline(self) -> "Receiver":
        """The receiver whose random settings give the column `capacity_random`."""
        return self

    def power_w(self, power: Power, sizes: Sizes, bits: int | None) -> float:
        """The power consumption in W. `bits` is None for unquantized phases."""
        rf_chains = power.rf_chains(sizes.rf_chains, sizes.agility * sizes.band.width_mhz)
        return rf_chains + self.network_power_w(power, sizes, bits)

    def network_power_w(self, power: Power, sizes: Sizes, bits: int | None) -> float:
        """The power consumption in W of all parts other than the RF chains."""
        return power.elements(sizes.rf_chains * sizes.inputs, bits)

    def memory(self, sizes: Sizes) -> Memory:
        """The memory that G and the solvers' copies of it take."""
        slots = sizes.weights * (6 * sizes.columns + 60) + 4 * sizes.agility * sizes.tx.total
        further = (sizes.snapshots - 1) * (8 * sizes.weights + 40 * sizes.columns) * sizes.columns
        return {"system.agility": COMPLEX * slots, sizes.snapshots_key: COMPLEX * further}
