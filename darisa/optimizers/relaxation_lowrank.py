"""Algorithm 1's convex subproblem on a few columns per block, E_b = V_b V_bᴴ, with a dual check."""

import numpy as np

from darisa.optimizers import kernel
from darisa.optimizers.duality import linear_bound
from darisa.optimizers.problem import RELAXED_COLUMNS, Problem, Relaxed

STEPS = 1500
ROUNDS = 10
# A solve is accurate when value and dual bound differ by this share of tr S.
GAP = 1e-4


class Relaxation:
    """max tr S(E) − ζ‖S(E)‖_F over PSD blocks with unit diagonal. Each solve starts from the last success."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem = problem
        self.weights = problem.random_weights(rng, RELAXED_COLUMNS)

    def bound(self, zeta: float, weights: np.ndarray) -> tuple[float, float]:
        """An upper bound on the optimal value, and tr S, at `weights`."""
        gram = self.problem.gram(weights)
        derivative = np.eye(len(gram)) - zeta * gram / np.linalg.norm(gram)
        return linear_bound(self.problem.unit_blocks, derivative, weights), float(gram.trace().real)

    def solve(self, zeta: float) -> Relaxed:
        """Settle the optimal value's sign: a point proves ≥ 0, the dual bound proves < 0."""
        point = self._ascend(zeta, self.weights, enough=0.0)
        if point.value >= 0:
            self.weights = point.weights
        return point

    def refine(self, zeta: float, point: Relaxed) -> Relaxed:
        """Carry `point` on to the optimum."""
        return self._ascend(zeta, point.weights, enough=np.inf)

    def _ascend(self, zeta: float, weights: np.ndarray, enough: float) -> Relaxed:
        tolerance, bound = GAP * 1e-5, np.inf
        for _ in range(ROUNDS):
            ascent = self.problem.ascend(weights, kernel.DINKELBACH, (zeta,), STEPS, tolerance, enough)
            if ascent.reason == kernel.REACHED:
                return Relaxed(ascent.weights, ascent.value, True)
            latest, trace = self.bound(zeta, ascent.weights)
            bound = min(bound, latest)
            if bound < enough < np.inf or bound - ascent.value <= GAP * trace:
                return Relaxed(ascent.weights, ascent.value, True)
            weights, tolerance = ascent.weights, tolerance / 10
        return Relaxed(ascent.weights, ascent.value, False)
