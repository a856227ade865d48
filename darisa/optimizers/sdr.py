"""The paper's Algorithm 1: Dinkelbach bisection, semidefinite relaxation, Gaussian randomization."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from darisa.channels.gaussian import complex_normal
from darisa.optimizers import relaxation_lowrank
from darisa.optimizers.problem import Problem, Relaxed, Solution
from darisa.validation import Settings

PRECISION = 1e-3  # the paper's ε
CANDIDATES = 200
PASSES = 5


class Options(Settings):
    backend: Literal["lowrank", "scs"] = "lowrank"
    relaxation: Literal["corrected", "printed"] = "corrected"

    @model_validator(mode="after")
    def _printed_needs_scs(self) -> Self:
        if self.relaxation == "printed" and self.backend != "scs":
            raise ValueError("optimizer.relaxation=printed needs optimizer.backend=scs")
        return self


def optimize(
    problem: Problem, options: Options, rng: np.random.Generator, start: np.ndarray | None = None
) -> Solution:
    """Maximize the EDoF. The relaxation is convex, so `start` is of no use."""
    solver_rng, rounding_rng = rng.spawn(2)
    relaxation: Any
    if options.backend == "scs":
        from darisa.optimizers import relaxation_scs  # CVXPY takes a second to import

        relaxation = relaxation_scs.Relaxation(problem, printed=options.relaxation == "printed")
    else:
        relaxation = relaxation_lowrank.Relaxation(problem, solver_rng)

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
        status = "relaxation did not converge" if np.isfinite(kept.value) else "solver failed"
    phases = randomize(problem, kept.weights, rounding_rng)
    return Solution(phases, status, {"relaxed_edof": low**2, "relaxed_value": kept.value})


def randomize(problem: Problem, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Phases, (B, N_r), from a relaxed point: Gaussian candidates, chosen block by block for EDoF."""
    count, _, columns = weights.shape
    draws = weights @ complex_normal(rng, (count, columns, CANDIDATES))
    rows = (draws / np.abs(draws)).mT @ problem.unit_blocks  # (B, candidates, M)
    powers = (np.abs(rows) ** 2).sum(axis=2)
    chosen = np.zeros(count, int)
    for _ in range(PASSES):
        for block in range(count):
            others = np.delete(rows[np.arange(count), chosen], block, axis=0)
            overlap = (np.abs(rows[block] @ others.conj().T) ** 2).sum(axis=1)
            trace = np.vdot(others, others).real + powers[block]
            square = np.linalg.norm(others @ others.conj().T) ** 2 + 2 * overlap + powers[block] ** 2
            # At a ceiling of 1 every candidate has the same EDoF; the strongest is the useful one.
            chosen[block] = np.argmax(trace**2 / square if problem.ceiling > 1 else trace)
    return np.angle(draws[np.arange(count), :, chosen]) % (2 * np.pi)
