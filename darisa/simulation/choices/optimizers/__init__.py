"""Phase optimizers, one per module, and the interface that they share."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from darisa.model.surfaces.system import Memory, Sizes
from darisa.model.surfaces.wiring import Wiring
from darisa.solvers.problems.goal import Goal, ObjectiveName
from darisa.solvers.problems.problem import Problem, Solution, Start
from darisa.solvers.searches.selection import select
from darisa.support.choices import Choice


class Optimizer(Choice):
    """An optimizer defines `metric` and `optimize`, and overrides any other default that does not fit it."""

    group = "optimizer"
    default_option = "auto"
    resumes: ClassVar[bool] = True  # whether it can continue from a `start`
    supports_wideband: ClassVar[bool] = True
    supports_networks: ClassVar[bool] = False  # whether it can design for elements that load each other
    uses_bits: ClassVar[bool] = False  # whether its design depends on the number of phase bits
    metric: ClassVar[ObjectiveName]  # the column that it maximizes, which the b-bit search goes by too
    # Advice for when its capacity is below that of random phases, or None if that is expected.
    remedy: ClassVar[str | None] = "use scheme.method=search, more bits or pilots, or milder impairments"

    @abstractmethod
    def optimize(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        """Choose the phases, from an earlier `start` if there is one."""

    def solve(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        """Call `optimize`, or for antenna selection choose the elements that are best for the same goal."""
        if not problem.picks:
            return self.optimize(problem, rng, start)
        goal = self.goal(problem)
        selected = select(problem, goal, rng, start and start.phases)
        return Solution(selected, goal.status(problem, selected) if goal.promised else "ok")

    def can_design_for(self, wiring: Wiring) -> bool:
        """Whether its model of the weights is that of this receiver."""
        return wiring.has_independent_weights or (self.supports_networks and wiring.network is not None)

    def goal(self, problem: Problem) -> Goal:
        return Goal.of(self.metric, problem)

    @property
    def uses_snr(self) -> bool:
        """Whether the design depends on the SNR. If not, runs at different SNRs share their designs."""
        return self.metric != "edof"

    @property
    def avoids_interferers(self) -> bool:
        """Whether the optimizer takes known interferers into account. EDoF is that of the signal alone."""
        return self.metric != "edof"

    @property
    def per_user(self) -> bool:
        return self.metric in ("sum_rate", "min_rate")

    @property
    def bound(self) -> str | None:
        """The column that `certify` fills, or None if no certificate was asked for."""
        return None

    def certify(self, problem: Problem, rng: np.random.Generator) -> float:
        """An upper bound on the objective over all receive phases."""
        raise NotImplementedError

    def reference(self) -> "Optimizer | None":
        """The same optimizer on its slower reference back end, if any, for a figure's `scs_check`."""
        return None

    def below_random(self, capacity: float, random: float) -> list[str]:
        """A warning, in a list, if its `capacity` is below that of `random` phases."""
        words = f"capacity is {capacity:.3g} bit/s/Hz, below the {random:.3g} of random phases; {self.remedy}"
        return [words] if self.remedy and capacity < random * (1 - 1e-9) else []

    def memory(self, sizes: Sizes) -> Memory:
        """The memory that the optimizer needs in addition to the problem itself."""
        return {}


EVEN_STREAMS_REMEDY = (
    "use optimizer=capacity, or optimizer=direct with a lower optimizer.edof_fraction, "
    "since on a channel with few strong paths even streams cost gain"
)
