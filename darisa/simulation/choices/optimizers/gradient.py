"""Maximizes the capacity by projected gradient (Perović, Tran, Di Renzo and Flanagan, arXiv:2008.09563)."""

import numpy as np

from darisa.simulation.choices.optimizers import Optimizer
from darisa.solvers.kernels.objectives import CAPACITY
from darisa.solvers.problems.problem import Problem, Solution, Start
from darisa.solvers.searches.rate_ascent import climb, highest
from darisa.support.validation import Count


class Gradient(Optimizer):
    metric = "capacity"

    starts: Count = 4
    """The number of random starts."""

    def optimize(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        starts = (
            problem.start_weights(rng, start and start.phases) for _ in range(1 if start else self.starts)
        )
        return highest([climb(problem, CAPACITY, weights, projected=True) for weights in starts], "capacity")
