"""Phase optimizers, one per module, and the interface that they share."""

from typing import ClassVar

import numpy as np

from darisa.model.system import Memory, Sizes
from darisa.model.wiring import Wiring
from darisa.solvers.goal import Goal, Metric
from darisa.solvers.problem import Problem, Solution, Start
from darisa.solvers.selection import select
from darisa.support.choices import Choice


class Optimizer(Choice):
    """An optimizer defines `metric` and `optimize`. The rest are its facts, with the usual values."""

    group = "optimizer"
    resumes: ClassVar[bool] = True  # from a `start`
    covers_band: ClassVar[bool] = True
    sees_grid: ClassVar[bool] = False  # if not, one design serves every number of bits

    @property
    def metric(self) -> Metric:
        """The column that it raises. A b-bit search, or alternating with the transmitter, goes by it too."""
        raise NotImplementedError

    def optimize(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        raise NotImplementedError

    def solve(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        """`optimize`; or for a receiver that selects its elements, the selection that is best by its goal."""
        if not problem.picks:
            return self.optimize(problem, rng, start)
        aim = self.goal(problem)
        selected = select(problem, aim, rng, start and start.phases)
        return Solution(selected, aim.status(problem, selected) if aim.promised else "ok")

    def can_design_for(self, wiring: Wiring) -> bool:
        """Whether its model of the weights is that of this receiver."""
        return wiring.has_independent_weights

    def goal(self, problem: Problem) -> Goal:
        return Goal.of(self.metric, problem)

    @property
    def uses_snr(self) -> bool:
        """If not, runs that differ in their SNR share its designs."""
        return self.metric != "edof"

    @property
    def steers(self) -> bool:
        """Away from interferers. EDoF is that of the signal alone."""
        return self.metric != "edof"

    @property
    def per_user(self) -> bool:
        return self.metric in ("sum_rate", "min_rate")

    @property
    def bound(self) -> str | None:
        """The column that `certify` fills, if that is asked for."""
        return None

    def certify(self, problem: Problem, rng: np.random.Generator) -> float:
        """A value that no phases can pass."""
        raise NotImplementedError

    def reference(self) -> "Optimizer | None":
        """The same on a slower back end, for a figure's `scs_check`."""
        return None

    @property
    def remedy(self) -> str | None:
        """What to do if its capacity is below that of random phases. None where that is no surprise."""
        return "use scheme.method=search, more bits or pilots, or milder impairments"

    def below_random(self, capacity: float, random: float) -> list[str]:
        """The warning that is due if its `capacity` is below that of `random` phases."""
        words = f"capacity is {capacity:.3g} bit, below the {random:.3g} of random phases; {self.remedy}"
        return [words] if self.remedy and capacity < random * (1 - 1e-9) else []

    def memory(self, sizes: Sizes) -> Memory:
        """Beyond that of the problem itself."""
        return {}

    def seconds(self, sizes: Sizes) -> float:
        """Roughly, for one realization; infinite if unknown. It only decides how work is split into jobs."""
        return 8e-5 * sizes.chains * sizes.inputs


EVEN_STREAMS_REMEDY = (
    "use optimizer=capacity, or optimizer=direct with a lower optimizer.edof_fraction, "
    "since on a channel with few strong paths even streams cost gain"
)
