"""The largest gain subject to EDoF ≥ edof_fraction · ceiling, by an augmented Lagrangian on the phases."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from darisa.model import metrics
from darisa.optimizers import objectives
from darisa.optimizers.duality import linear_bound
from darisa.optimizers.goal import Goal
from darisa.optimizers.problem import RELAXED_COLUMNS, Problem, Solution, phases_of
from darisa.validation import Flag, Settings

ROUNDS = 25
STEPS = 500
TOLERANCE = 1e-4  # on log gain
RESTARTS = 8


class Options(Settings):
    edof_fraction: Annotated[float, Field(strict=True, gt=0, le=1)] = 0.99
    certificate: Flag = False


def goal(problem: Problem, options: Options) -> Goal:
    # The ceiling itself is a single point, which floating point only approaches.
    return Goal(min(options.edof_fraction, 1 - 1e-6) * problem.ceiling, promised=True)


def optimize(
    problem: Problem, options: Options, rng: np.random.Generator, start: np.ndarray | None = None
) -> Solution:
    """Where the target is out of reach, return the best EDoF found, and say so."""
    aim = goal(problem, options)
    target = aim.edof_target
    assert target is not None
    # Aim just past the target, so that converging from below ends on its right side.
    margin = 0.01 * min(problem.ceiling - target, 0.01 * target)

    def constrained(weights: np.ndarray, weight: float) -> tuple[list[np.ndarray], bool]:
        tried = []
        for point, _, error in _lagrangian(problem, weights, target + margin, weight, STEPS, TOLERANCE):
            tried.append(phases_of(point))
            if error <= 0.5 * margin / target:
                return tried, True
        return tried, False

    tried, settled = constrained(problem.start_weights(rng, start), 100.0)
    phases = max(tried, key=lambda each: aim.score(problem, each))
    if aim.score(problem, phases) < 0:
        # Gain may have led into a corner. Find the target first, then hold it with a stiff penalty.
        # Across a band the target is mostly out of reach, and each attempt costs F times as much.
        for attempt in range(RESTARTS if problem.subcarriers == 1 else 1):
            even = maximize_edof(problem, rng, None if attempt else phases, target + margin)
            tried.append(even)
            if aim.score(problem, even) >= 0:
                more, settled = constrained(problem.start_weights(rng, even), 1 / margin)
                tried += more
                break
        phases = max(tried, key=lambda each: aim.score(problem, each))
    status = aim.status(problem, phases)
    return Solution(
        phases, "gain did not converge" if status == "ok" and not settled else status, {"edof_target": target}
    )


def maximize_edof(
    problem: Problem, rng: np.random.Generator, start: np.ndarray | None, enough: float
) -> np.ndarray:
    """Phases for the EDoF alone, at whatever gain. Stops at an EDoF of `enough`."""
    weights = problem.start_weights(rng, start)
    return phases_of(problem.ascend(weights, objectives.EDOF, (), 10 * STEPS, 1e-10, np.log(enough)).weights)


def _lagrangian(
    problem: Problem, weights: np.ndarray, target: float, weight: float, steps: int, tolerance: float
) -> Iterator[tuple[np.ndarray, float, float]]:
    """Yield each round's weights, multiplier, and error in the constraint sqrt(target)·‖S‖_F / tr S ≤ 1."""
    multiplier, previous = 1.0, np.inf
    for _ in range(ROUNDS):
        ascent = problem.ascend(weights, objectives.GAIN, (target**0.5, multiplier, weight), steps, tolerance)
        weights = ascent.weights
        excess = float(
            np.sqrt(target / np.exp(problem.ascend(weights, objectives.EDOF, (), 0, 0.0).value)) - 1
        )
        error = abs(max(excess, -multiplier / weight))
        multiplier = max(0.0, multiplier + weight * excess)
        yield weights, multiplier, np.inf if ascent.reason == objectives.OUT_OF_STEPS else error
        if error > previous / 4 and ascent.reason != objectives.OUT_OF_STEPS:
            weight *= 3
        previous = error


def certify(problem: Problem, options: Options, rng: np.random.Generator) -> dict[str, float]:
    """A gain that no phases which meet the EDoF target can pass.

    For any λ ≥ 0 and ‖Z‖_F = 1, such phases have tr S ≤ tr(D S) with D = (1 + λ) I − λ·sqrt(target)·Z. So the
    bound holds wherever the solver stops; solving the relaxation only makes it tight.
    """
    target = goal(problem, options).edof_target
    assert target is not None
    count, _, streams = problem.blocks.shape
    bound, start = np.inf, problem.random_weights(rng, RELAXED_COLUMNS)
    for weights, multiplier, error in _lagrangian(problem, start, target, 100.0, 6 * STEPS, 1e-10):
        gram = problem.gram(weights)
        derivative = (1 + multiplier) * np.eye(streams) - multiplier * target**0.5 * gram / np.linalg.norm(
            gram
        )
        bound = min(bound, linear_bound(problem.unit_blocks, derivative, weights))
        if bound <= 0 or (error < 1e-5 and bound <= 1.001 * gram.trace().real):
            break
    # A bound of 0 or less proves that no phases meet the target.
    gain = metrics.gain_db(np.array([bound * problem.power]), count * streams) if bound > 0 else np.nan
    return {"gain_bound_db": gain}
