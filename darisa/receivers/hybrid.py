"""The fully connected hybrid array: each element is split N ways, and each chain combines all E of them."""

from darisa.model.wiring import Wiring
from darisa.receivers import Receiver


class Hybrid(Receiver):
    def wiring(self, count: int, elements: int) -> Wiring:
        return Wiring.full(count, elements, dilution=count * elements)
