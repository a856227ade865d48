"""Maximizes the gain subject to EDoF ≥ edof_fraction · ceiling, by an augmented Lagrangian."""

from collections.abc import Iterator
from math import log
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from darisa.model.performance import metrics
from darisa.model.surfaces.system import Memory, Sizes
from darisa.simulation.choices.optimizers import EVEN_STREAMS_REMEDY, Optimizer
from darisa.solvers.kernels import objectives
from darisa.solvers.problems.goal import Goal
from darisa.solvers.problems.problem import RELAXED_COLUMNS, Ascent, Problem, Solution, Start, phases_of
from darisa.solvers.relaxation.duality import dual_memory, linear_bound
from darisa.support.validation import Flag

EdofFraction = Annotated[float, Field(strict=True, gt=0, le=1)]


class PenaltyPlan(NamedTuple):
    """The initial multiplier and penalty weight, and the stopping rule of each round's ascent."""

    multiplier: float = 1.0
    weight: float = 100.0
    steps: int = 500
    tolerance: float = 1e-4  # on log gain
    patience: int = 10
    single: bool = True


class Round(NamedTuple):
    ascent: Ascent
    multiplier: float
    error: float  # in the constraint


COLD = PenaltyPlan()
FOLLOWING = PenaltyPlan(tolerance=2e-3, patience=5)
FOLLOWING_SLACK = 5.0
EXACT = PenaltyPlan(steps=3000, tolerance=1e-10, single=False)
ROUNDS = 25
RESTARTS = 8
# Single precision cannot hold a finer margin, nor a design that cancels all but this share of the power.
SINGLE_MARGIN = 1e-5
SINGLE_TRACE = 1e-3


class Direct(Optimizer):
    metric = "edof"
    remedy = EVEN_STREAMS_REMEDY

    edof_fraction: EdofFraction = 0.99
    """The EDoF target, as a share of its ceiling."""
    certificate: Flag = False
    """Whether to compute an upper bound too."""

    def goal(self, problem: Problem) -> Goal:
        # The ceiling itself is a single point, which floating point only approaches.
        return Goal(min(self.edof_fraction, 1 - 1e-6) * problem.ceiling, promised=True)

    def optimize(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        """Where the target is out of reach, return the best EDoF found, and say so."""
        goal = self.goal(problem)
        target = goal.edof_target
        assert target is not None
        # Aim just past the target, so that converging from below ends on its right side.
        margin = 0.01 * min(problem.ceiling - target, 0.01 * target)
        weights = problem.start_weights(rng, start and start.phases)
        if start and start.multiplier is not None:
            slack = FOLLOWING_SLACK * margin
            best, settled = _constrained(
                problem, weights, target, slack, FOLLOWING._replace(multiplier=start.multiplier)
            )
            if settled:
                return Solution(
                    phases_of(best.ascent.weights), "ok", {"edof_target": target}, best.multiplier
                )
        best, settled = _constrained(problem, weights, target, margin, COLD)
        phases = phases_of(best.ascent.weights)
        if best.ascent.edof < target:
            # Gain may have led into a corner. Find the target first, then hold it with a stiff penalty.
            tried = [phases]
            # Across a band the target is mostly out of reach, and each attempt costs F times as much.
            for attempt in range(RESTARTS if problem.subcarriers == 1 else 1):
                tried.append(maximize_edof(problem, rng, None if attempt else phases, target + margin))
                if goal.score(problem, tried[-1]) >= 0:
                    stiff = COLD._replace(weight=1 / margin, single=False)
                    best, settled = _constrained(
                        problem, problem.start_weights(rng, tried[-1]), target, margin, stiff
                    )
                    tried.append(phases_of(best.ascent.weights))
                    break
            phases = max(tried, key=lambda candidate: goal.score(problem, candidate))
        status = goal.status(problem, phases)
        status = "gain did not converge" if status == "ok" and not settled else status
        return Solution(phases, status, {"edof_target": target}, best.multiplier)

    def certify(self, problem: Problem, rng: np.random.Generator) -> float:
        """An upper bound on the gain of all phases that meet the EDoF target.

        For any λ ≥ 0 and ‖Z‖_F = 1, such phases have tr S ≤ tr(D S) with D = (1 + λ) I − λ·sqrt(target)·Z.
        So the bound holds wherever the solver stops; solving the relaxation only makes it tight.
        """
        target = self.goal(problem).edof_target
        assert target is not None
        count, _, streams = problem.blocks.shape
        bound = np.inf
        start = problem.random_weights(rng, RELAXED_COLUMNS)
        for ascent, multiplier, error in _lagrangian(problem, start, target, EXACT):
            weights = ascent.weights
            gram = problem.gram(weights)
            uneven = multiplier * target**0.5 * gram / np.linalg.norm(gram)
            derivative = (1 + multiplier) * np.eye(streams) - uneven
            bound = min(bound, linear_bound(problem.unit_blocks, derivative, weights))
            if bound <= 0 or (error < 1e-5 and bound <= 1.001 * gram.trace().real):
                break
        # A bound of 0 or less proves that no phases meet the target.
        return metrics.gain_db(np.array([bound * problem.power]), count * streams) if bound > 0 else np.nan

    @property
    def bound(self) -> str | None:
        return "gain_bound_db" if self.certificate else None

    def memory(self, sizes: Sizes) -> Memory:
        return dual_memory(sizes) if self.certificate else {}


def _constrained(
    problem: Problem, weights: np.ndarray, target: float, margin: float, plan: PenaltyPlan
) -> tuple[Round, bool]:
    """The round with the most gain on target, or else the most EDoF, and whether the constraint settled."""
    rounds = []
    settled = False
    plan = plan._replace(single=plan.single and margin > SINGLE_MARGIN * target)
    for latest in _lagrangian(problem, weights, target + margin, plan):
        rounds.append(latest)
        if settled := latest.error <= 0.45 * margin / target:
            break
    safe = target + 0.05 * margin  # clear of the rounding in single precision
    return max(rounds, key=lambda found: (min(found.ascent.edof, safe), found.ascent.trace)), settled


def maximize_edof(
    problem: Problem, rng: np.random.Generator, start: np.ndarray | None, enough: float
) -> np.ndarray:
    """Maximize the EDoF regardless of the gain, and stop once it reaches `enough`."""
    weights = problem.start_weights(rng, start)
    limit = log(enough)
    ascent = problem.ascend(
        weights, objectives.EDOF, (), steps=500, tolerance=1e-6, enough=limit + 1e-6, single=True
    )
    if ascent.reason != objectives.REACHED or ascent.trace < SINGLE_TRACE:
        ascent = problem.ascend(
            ascent.weights, objectives.EDOF, (), steps=5000, tolerance=1e-10, enough=limit
        )
    return phases_of(ascent.weights)


def _lagrangian(problem: Problem, weights: np.ndarray, target: float, plan: PenaltyPlan) -> Iterator[Round]:
    """Yield the rounds of the augmented Lagrangian method for the constraint sqrt(target / EDoF) ≤ 1."""
    multiplier = plan.multiplier
    weight = plan.weight
    single = plan.single
    previous = np.inf
    for _ in range(ROUNDS):
        parameters = (target**0.5, multiplier, weight)
        ascent = problem.ascend(
            weights,
            objectives.GAIN,
            parameters,
            steps=plan.steps,
            tolerance=plan.tolerance,
            patience=plan.patience,
            single=single,
        )
        weights = ascent.weights
        excess = (target / ascent.edof) ** 0.5 - 1
        error = abs(max(excess, -multiplier / weight))
        finished = ascent.reason != objectives.OUT_OF_STEPS
        multiplier = max(0.0, multiplier + weight * excess)
        if single and ascent.trace < SINGLE_TRACE:
            single = finished = False
        yield Round(ascent, multiplier, error if finished else np.inf)
        if error > previous / 4 and finished:
            weight *= 3
        previous = error
