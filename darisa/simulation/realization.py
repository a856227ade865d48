"""The sequence of steps that every realization goes through."""

from darisa.schemes import Design
from darisa.simulation.channel_config import ChannelConfig
from darisa.simulation.csi import CsiSource
from darisa.simulation.design import solve
from darisa.simulation.design_config import DesignConfig
from darisa.simulation.draw import ChannelSource
from darisa.simulation.measure import Measured, measure
from darisa.simulation.scenario import Scenario

Realized = tuple[Design, Measured]


class Simulation:
    """Computes the realizations of one run."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.acquire_csi = scenario, CsiSource(DesignConfig.of(scenario))
        self.draw = ChannelSource(ChannelConfig.of(scenario))

    def realize(self, index: int, chosen: Design | None = None) -> Realized:
        """Draw, design and measure one realization. `chosen` is its design, if a checkpoint has it."""
        channel = self.draw(index)
        chosen = chosen or solve(self.acquire_csi, index, channel)
        return chosen, measure(self.scenario, index, channel, chosen, self.draw)
