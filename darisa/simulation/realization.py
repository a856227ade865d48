"""The path that every realization takes."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from darisa.model.composite import Channel
from darisa.schemes import Design
from darisa.simulation.design import solve
from darisa.simulation.designing import Designing
from darisa.simulation.draw import Drawing, source
from darisa.simulation.measure import Measured, measure
from darisa.simulation.observe import Observer
from darisa.simulation.settings import Run


class Simulation:
    """The realizations of one run."""

    def __init__(self, run: Run, draw: Callable[[int], Channel] | None = None) -> None:
        self.run, self.observe = run, Observer(Designing.of(run))
        self.draw = draw or source(Drawing.of(run))

    def realize(self, index: int, chosen: Design | None = None) -> tuple[Design, Measured]:
        """`chosen` is this realization's design, if an earlier attempt kept it."""
        channel = self.draw(index)
        chosen = chosen or solve(self.observe, index, channel)
        return chosen, measure(self.run, index, channel, chosen)


def one_thread() -> AbstractContextManager[Any]:
    """As in the command line's processes: a thread count can change the rounding, and with it a design."""
    import scipy.linalg  # noqa: F401 (has a BLAS of its own, which must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)
