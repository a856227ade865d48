"""The paper's Algorithm 1: Dinkelbach bisection, semidefinite relaxation, Gaussian randomization."""

from types import ModuleType
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from darisa.model.signals.noise import complex_normal
from darisa.model.surfaces.system import Memory, Sizes
from darisa.simulation.choices.optimizers import EVEN_STREAMS_REMEDY, Optimizer
from darisa.solvers.problems.goal import Goal
from darisa.solvers.problems.problem import Problem, Relaxed, Solution, Start
from darisa.solvers.relaxation import lowrank
from darisa.solvers.relaxation.duality import dual_memory
from darisa.support.clock import untimed
from darisa.support.errors import InputError

PRECISION = 1e-3  # the paper's ε
CANDIDATES = 200


class Sdr(Optimizer):
    metric = "edof"
    remedy = EVEN_STREAMS_REMEDY
    resumes = False
    supports_wideband = False

    backend: Literal["lowrank", "scs"] = "lowrank"
    """The solver of the relaxation."""
    relaxation: Literal["corrected", "printed"] = "corrected"
    """Its denominator. The one that is `printed` in the paper needs `scs`."""

    @model_validator(mode="after")
    def _printed_needs_scs(self) -> Self:
        if self.relaxation == "printed" and self.backend != "scs":
            raise ValueError("optimizer.relaxation=printed needs optimizer.backend=scs")
        return self

    def optimize(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        """Maximize the EDoF. The relaxation is convex, so `start` is of no use."""
        solver_rng, rounding_rng = rng.spawn(2)
        shared = problem.shared()
        relaxation: Any
        if self.backend == "scs":
            relaxation = scs_backend().ScsRelaxation(shared, printed=self.relaxation == "printed")
        else:
            relaxation = lowrank.LowRankRelaxation(shared, solver_rng)

        low = 1.0
        high = float(np.sqrt(problem.ceiling))
        kept: Relaxed | None = None
        status = "ok"
        while high - low > PRECISION:
            zeta = (low + high) / 2
            point = relaxation.solve(zeta)
            if not point.settled:
                status = "bisection step did not converge"
            if point.value >= 0:
                low = zeta
                kept = point
            else:
                high = zeta
        kept = relaxation.refine(low, kept or relaxation.solve(low))
        if not kept.settled:
            status = "relaxation did not converge"
        weights = np.tile(kept.weights, (len(problem.blocks) // len(shared.blocks), 1, 1))
        phases = randomize(problem, self.goal(problem), weights, rounding_rng)
        return Solution(phases, status, {"relaxed_edof": low**2, "relaxed_value": kept.value})

    def reference(self) -> Self | None:
        return self.model_copy(update={"backend": "scs"}) if self.backend == "lowrank" else None

    def memory(self, sizes: Sizes) -> Memory:
        if self.backend == "lowrank":
            return dual_memory(sizes)
        program = 450.0 * sizes.weights * sizes.inputs * (sizes.tx.count**2 + 10)
        return dual_memory(sizes) | {"optimizer.backend": program}


def scs_backend() -> ModuleType:
    """Import the SCS back end on demand, since CVXPY takes a second to load."""
    try:
        with untimed():
            import scs  # noqa: F401 (before CVXPY, which would only log the failure)

            from darisa.solvers.relaxation import on_scs
    except ImportError as error:
        raise InputError(f"optimizer.backend: scs cannot be imported ({error}); reinstall it") from None
    return on_scs


def randomize(problem: Problem, goal: Goal, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Round a relaxed solution to phases, (B, N_r), by choosing among Gaussian candidates block by block."""
    count, _, columns = weights.shape
    draws = complex_normal(rng, (count, CANDIDATES, columns)) @ weights.mT
    ideal = problem.element.designed_for.is_ideal
    chosen = goal.select(problem, draws / np.abs(draws) if ideal else problem.weights(np.angle(draws)))
    return np.angle(draws[np.arange(count), chosen]) % (2 * np.pi)
