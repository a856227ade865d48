"""The sequence of steps that every realization goes through."""

from darisa.simulation.choices.schemes import Design
from darisa.simulation.csi.source import CsiSource
from darisa.simulation.design.solve import solve
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.measure.row import Measured, measure
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.simulation.settings.design_config import DesignConfig
from darisa.simulation.settings.scenario import Scenario


class Simulation:
    """Computes single realizations of a run in memory, for a closer look at them."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.acquire_csi = CsiSource(DesignConfig.of(scenario))
        self.draw = ChannelSource(ChannelConfig.of(scenario))

    def realize(self, index: int) -> tuple[Design, Measured]:
        """Draw, design and measure one realization."""
        drawn = self.draw(index)
        chosen = solve(self.acquire_csi, index, drawn)
        return chosen, measure(self.scenario, index, drawn, chosen, self.draw)
