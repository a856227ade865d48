"""Antenna selection: in each slot, a switch gives each RF chain one element of its own."""

from darisa.model.power import Power
from darisa.model.system import Sizes
from darisa.model.wiring import Wiring
from darisa.receivers import Receiver


class Selection(Receiver):
    has_phases = False
    stored_as = "selected"

    def wiring(self, count: int, elements: int) -> Wiring:
        return Wiring.full(count, elements, normalization=1, selects=True)

    def network_power_w(self, power: Power, sizes: Sizes, bits: int | None) -> float:
        return power.elements(sizes.rx.total, bits=1)
