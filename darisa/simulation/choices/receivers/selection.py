"""Antenna selection: in each slot, a switch gives each RF chain one element of its own."""

from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.layouts import Kind, held
from darisa.model.surfaces.system import Sizes
from darisa.model.surfaces.wiring import Wiring
from darisa.simulation.choices.receivers import Receiver


class Selection(Receiver):
    kinds = (Kind("Selection", "antenna selection", held),)
    has_phases = False
    stored_as = "selected"

    def wiring(self, rx: Array) -> Wiring:
        return Wiring.full(rx.count, rx.total, normalization=1, selects=True)

    def tuned_parts(self, sizes: Sizes) -> int:
        return sizes.rx.total
