"""The largest log det(I + snr/(K·M) · S)."""

import numpy as np

from darisa.optimizers import objectives
from darisa.optimizers.duality import linear_bound
from darisa.optimizers.goal import Goal
from darisa.optimizers.problem import RELAXED_COLUMNS, Problem, Solution, Start
from darisa.optimizers.rate_ascent import STEPS, best
from darisa.validation import Flag, Settings

USES_SNR = True
STARTS = 4


class Options(Settings):
    certificate: Flag = False


def goal(problem: Problem, options: Options) -> Goal:
    return Goal(None)


def optimize(
    problem: Problem, options: Options, rng: np.random.Generator, start: Start | None = None
) -> Solution:
    return best(problem, objectives.CAPACITY, "capacity", STARTS, rng, start)


def certify(problem: Problem, options: Options, rng: np.random.Generator) -> dict[str, float]:
    """A capacity that no phases can pass: log det is concave, so it lies below its tangent at any S."""
    snr, start = problem.stream_snr * problem.power, problem.random_weights(rng, RELAXED_COLUMNS)
    tolerance = 1e-11 * min(1, problem.unit_snr)
    weights = problem.ascend(start, objectives.CAPACITY, (problem.unit_snr,), STEPS, tolerance).weights
    powers, modes = np.linalg.eigh(problem.gram(weights))
    powers = np.maximum(powers, 0)
    slopes = snr / (1 + snr * powers)
    rise = linear_bound(problem.unit_blocks, (modes * slopes) @ modes.conj().T, weights) - slopes @ powers
    bound = np.log1p(snr * powers).sum() + rise
    rows = len(problem.blocks)
    if rows < len(powers):
        # The relaxation would fill all M modes. K·N rows fill K·N, at best evenly and at the largest gain.
        strongest = problem.ascend(start, objectives.DINKELBACH, (0.0,), STEPS, 1e-11).weights
        trace = linear_bound(problem.unit_blocks, np.eye(len(powers)), strongest)
        bound = min(bound, rows * np.log1p(snr * trace / rows))
    return {"capacity_bound": float(bound / np.log(2))}
