"""The fully connected hybrid array: each element is split N ways, and each RF chain combines all E."""

from darisa.model.geometry import Array
from darisa.model.wiring import Wiring
from darisa.receivers import Receiver


class Hybrid(Receiver):
    def wiring(self, rx: Array) -> Wiring:
        return Wiring.full(rx.count, rx.total, normalization=rx.count * rx.total)
