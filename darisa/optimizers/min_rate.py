"""The largest rate of the weakest user under LMMSE detection."""

import numpy as np

from darisa.optimizers.goal import Goal
from darisa.optimizers.objectives import MIN_RATE
from darisa.optimizers.problem import Problem, Solution, Start
from darisa.optimizers.rate_ascent import best
from darisa.validation import Settings

USES_SNR = True
STARTS = 8


class Options(Settings):
    pass


def goal(problem: Problem, options: Options) -> Goal:
    return Goal(None, MIN_RATE)


def optimize(
    problem: Problem, options: Options, rng: np.random.Generator, start: Start | None = None
) -> Solution:
    return best(problem, MIN_RATE, "least rate", STARTS, rng, start)
