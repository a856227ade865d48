"""The fully digital array on the same aperture: an RF chain for every element, and nothing to set."""

from darisa.model.power import Power
from darisa.model.system import Sizes, System
from darisa.model.wiring import Wiring
from darisa.receivers import Receiver
from darisa.receivers.darisa import Darisa


class Digital(Receiver):
    has_phases = False
    switched = False
    only_scheme = "digital"

    def wiring(self, count: int, elements: int) -> Wiring:
        return Wiring.subarrays(elements, elements)

    def shape(self, system: System) -> tuple[int, ...]:
        """The digital array has no phases, so zeros are stored in the shape of a DARISA's."""
        return Darisa().shape(system)

    def baseline(self) -> Receiver:
        return Darisa()

    def network_power_w(self, power: Power, sizes: Sizes, bits: int | None) -> float:
        return 0.0
