"""The path that every realization takes."""

from darisa.schemes import Design
from darisa.simulation.briefing import Briefing
from darisa.simulation.design import solve
from darisa.simulation.draw import Source
from darisa.simulation.drawing import Drawing
from darisa.simulation.measure import Measured, measure
from darisa.simulation.observe import Observer
from darisa.simulation.scenario import Scenario

Realized = tuple[Design, Measured]


class Simulation:
    """The realizations of one run."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.observe = scenario, Observer(Briefing.of(scenario))
        self.draw = Source(Drawing.of(scenario))

    def realize(self, index: int, chosen: Design | None = None) -> Realized:
        """`chosen` is this realization's design, if an earlier attempt kept it."""
        channel = self.draw(index)
        chosen = chosen or solve(self.observe, index, channel)
        return chosen, measure(self.scenario, index, channel, chosen, self.draw)
