"""The paper's Algorithm 1: Dinkelbach bisection, semidefinite relaxation, Gaussian randomization."""

from types import ModuleType
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from darisa.model.sampling import complex_normal
from darisa.optimizers import relaxation_lowrank
from darisa.optimizers.clock import off_the_clock
from darisa.optimizers.goal import Goal
from darisa.optimizers.problem import Problem, Relaxed, Solution, Start
from darisa.validation import InputError, Settings

PRECISION = 1e-3  # the paper's ε
CANDIDATES = 200


class Options(Settings):
    backend: Literal["lowrank", "scs"] = "lowrank"
    relaxation: Literal["corrected", "printed"] = "corrected"

    @model_validator(mode="after")
    def _printed_needs_scs(self) -> Self:
        if self.relaxation == "printed" and self.backend != "scs":
            raise ValueError("optimizer.relaxation=printed needs optimizer.backend=scs")
        return self


def goal(problem: Problem, options: Options) -> Goal:
    return Goal.edof_alone(problem)


def scs_backend() -> ModuleType:
    """Imported on demand, as CVXPY takes a second."""
    try:
        with off_the_clock():
            import scs  # noqa: F401 (before CVXPY, which would only log the failure)

            from darisa.optimizers import relaxation_scs
    except ImportError as error:
        raise InputError(f"optimizer.backend: scs cannot be imported ({error}); reinstall it") from None
    return relaxation_scs


def optimize(
    problem: Problem, options: Options, rng: np.random.Generator, start: Start | None = None
) -> Solution:
    """Maximize the EDoF. The relaxation is convex, so `start` is of no use."""
    solver_rng, rounding_rng = rng.spawn(2)
    shared = problem.shared()
    relaxation: Any
    if options.backend == "scs":
        relaxation = scs_backend().Relaxation(shared, printed=options.relaxation == "printed")
    else:
        relaxation = relaxation_lowrank.Relaxation(shared, solver_rng)

    low, high = 1.0, float(np.sqrt(problem.ceiling))
    kept: Relaxed | None = None
    status = "ok"
    while high - low > PRECISION:
        zeta = (low + high) / 2
        point = relaxation.solve(zeta)
        if not point.settled:
            status = "bisection step did not converge"
        if point.value >= 0:
            low, kept = zeta, point
        else:
            high = zeta
    kept = relaxation.refine(low, kept or relaxation.solve(low))
    if not kept.settled:
        status = "relaxation did not converge"
    weights = np.tile(kept.weights, (len(problem.blocks) // len(shared.blocks), 1, 1))
    phases = randomize(problem, goal(problem, options), weights, rounding_rng)
    return Solution(phases, status, {"relaxed_edof": low**2, "relaxed_value": kept.value})


def randomize(problem: Problem, aim: Goal, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Phases, (B, N_r), from a relaxed point: Gaussian candidates, chosen block by block."""
    count, _, columns = weights.shape
    draws = complex_normal(rng, (count, CANDIDATES, columns)) @ weights.mT
    chosen = aim.select(problem, draws / np.abs(draws))
    return np.angle(draws[np.arange(count), chosen]) % (2 * np.pi)
