"""The paper's receiver: each RF chain has a DARISA of its own. At K = 1 these are phased subarrays."""

from darisa.model.wiring import Wiring
from darisa.receivers import Receiver


class Darisa(Receiver):
    def wiring(self, count: int, elements: int) -> Wiring:
        return Wiring.subarrays(count, elements)
