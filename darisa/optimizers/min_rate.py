"""The largest rate of the weakest user under LMMSE detection."""

import numpy as np

from darisa.optimizers import Optimizer
from darisa.solvers.goal import Metric
from darisa.solvers.objectives import MIN_RATE
from darisa.solvers.problem import Problem, Solution, Start
from darisa.solvers.rate_ascent import best

STARTS = 8


class MinRate(Optimizer):
    @property
    def metric(self) -> Metric:
        return "min_rate"

    def optimize(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        return best(problem, MIN_RATE, "least rate", STARTS, rng, start)

    @property
    def remedy(self) -> None:
        """It gives capacity up for the weakest user by design."""
