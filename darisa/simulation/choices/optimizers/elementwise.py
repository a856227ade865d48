"""Maximizes the capacity one element at a time, in closed form (Zhang and Zhang, arXiv:1910.01573)."""

import numpy as np

from darisa.model.propagation.composite import weighted
from darisa.model.surfaces.element import MAX_SEARCHED_BITS
from darisa.simulation.choices.optimizers import Optimizer
from darisa.solvers.problems.problem import Problem, Solution, Start
from darisa.solvers.searches.rate_ascent import STEPS, rate_tolerance
from darisa.support.clock import untimed
from darisa.support.validation import Count

CURVE_BITS = 7  # a lossy element has no closed form, so this many bits of its curve are tried


class Elementwise(Optimizer):
    metric = "capacity"
    supports_wideband = False
    uses_bits = True

    starts: Count = 4
    """The number of random starts."""

    @property
    def avoids_interferers(self) -> bool:
        """False, because interferers make the objective a ratio, which the closed form does not cover."""
        return False

    def optimize(self, problem: Problem, rng: np.random.Generator, start: Start | None = None) -> Solution:
        with untimed():
            from darisa.solvers.kernels.element_sweeps import sweep_elements  # loads numba

        levels = _levels(problem)
        states = problem.element.expected_weights(levels)
        blocks = np.ascontiguousarray(problem.unit_blocks)
        most = -np.inf
        best = np.empty(0)
        converged = False
        for _ in range(1 if start else self.starts):
            phases = start.phases if start else rng.uniform(0, 2 * np.pi, blocks.shape[:2])
            weights = np.ascontiguousarray(problem.weights(phases))
            rows = np.ascontiguousarray(weighted(blocks, weights)[0])
            value, settled = sweep_elements(
                blocks, weights, rows, states, problem.unit_snr, STEPS, rate_tolerance(problem)
            )
            if value > most:
                most = value
                best = weights
                converged = settled
        phases = _levels_of(best, states, levels) if len(states) else np.angle(best) % (2 * np.pi)
        return Solution(phases, "ok" if converged else "capacity did not converge")


def _levels(problem: Problem) -> np.ndarray:
    """The phases that an element chooses from, or none if the closed form holds."""
    if problem.bits and problem.bits <= MAX_SEARCHED_BITS:
        return problem.element.levels(problem.bits)
    return np.empty(0) if problem.element.designed_for.is_ideal else problem.element.levels(CURVE_BITS)


def _levels_of(weights: np.ndarray, states: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The phase level of each of the `weights`, every one of which is among the `states`."""
    order = np.argsort(states)
    return levels[order[np.searchsorted(states[order], weights)]]
