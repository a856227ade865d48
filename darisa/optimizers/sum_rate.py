"""The largest sum of the streams' rates under LMMSE detection."""

import numpy as np

from darisa.optimizers.goal import Goal
from darisa.optimizers.objectives import SUM_RATE
from darisa.optimizers.problem import Problem, Solution, Start
from darisa.optimizers.rate_ascent import best
from darisa.validation import Settings

USES_SNR = True
STARTS = 8


class Options(Settings):
    pass


def goal(problem: Problem, options: Options) -> Goal:
    return Goal(None, SUM_RATE)


def optimize(
    problem: Problem, options: Options, rng: np.random.Generator, start: Start | None = None
) -> Solution:
    return best(problem, SUM_RATE, "sum rate", STARTS, rng, start)
