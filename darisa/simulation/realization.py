"""The path that every realization takes."""

from darisa.schemes import Design
from darisa.simulation.design import solve
from darisa.simulation.draw import Drawing, source
from darisa.simulation.measure import Measured, measure
from darisa.simulation.observe import Designing
from darisa.simulation.settings import Run


class Simulation:
    """The realizations of one run."""

    def __init__(self, run: Run) -> None:
        self.run, self.designing = run, Designing.of(run)
        self.draw = source(Drawing.of(run))

    def realize(self, index: int, chosen: Design | None = None) -> tuple[Design, Measured]:
        """`chosen` is this realization's design, if an earlier attempt kept it."""
        channel = self.draw(index)
        chosen = chosen or solve(self.designing, index, channel)
        return chosen, measure(self.run, index, channel, chosen)
