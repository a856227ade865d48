"""The fully digital array on the same aperture: an RF chain for every element, and nothing to set."""

from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.layouts import Kind, antennas
from darisa.model.surfaces.system import Sizes, System
from darisa.model.surfaces.wiring import Wiring
from darisa.simulation.choices.receivers import Receiver
from darisa.simulation.choices.receivers.darisa import Darisa


class Digital(Receiver):
    kinds = (Kind("Digital", "a digital array", antennas, steers=False),)
    has_phases = False
    switched = False
    has_network = False
    only_scheme = "digital"

    def wiring(self, rx: Array) -> Wiring:
        return Wiring.subarrays(rx.total, rx.total)

    def shape(self, system: System) -> tuple[int, ...]:
        """The digital array has no phases, so zeros are stored in the shape of a DARISA's."""
        return Darisa().shape(system)

    def baseline(self) -> Receiver:
        return Darisa()

    def network_loss_db(self, insertion_loss_db: float) -> float:
        return 0.0

    def tuned_parts(self, sizes: Sizes) -> int:
        return 0
