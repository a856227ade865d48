"""The paper's receiver: each RF chain has a DARISA of its own. At K = 1 these are phased subarrays."""

from darisa.model.surfaces.geometry import Array
from darisa.model.surfaces.layouts import Kind, agile, held
from darisa.model.surfaces.wiring import Wiring
from darisa.simulation.choices.receivers import Receiver


class Darisa(Receiver):
    kinds = (Kind("DARISA", "a DARISA", agile), Kind("Subarrays", "phased subarrays", held))

    def wiring(self, rx: Array) -> Wiring:
        return Wiring.subarrays(rx.count, rx.total)
