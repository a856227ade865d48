"""The fully connected hybrid array: each element is split N ways, and each RF chain combines all E."""

from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.layouts import Kind, held
from darisa.model.surfaces.wiring import Wiring
from darisa.simulation.choices.receivers import Receiver


class Hybrid(Receiver):
    kinds = (Kind("Hybrid", "a hybrid array", held),)

    def wiring(self, rx: Array) -> Wiring:
        return Wiring.full(rx.count, rx.total, normalization=rx.count * rx.total)
