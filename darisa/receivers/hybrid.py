"""The fully connected hybrid array: each element is split N ways, and each RF chain combines all E."""

from darisa.model.wiring import Wiring
from darisa.receivers import Receiver


class Hybrid(Receiver):
    def wiring(self, count: int, elements: int) -> Wiring:
        return Wiring.full(count, elements, normalization=count * elements)
