"""Optimized phases of unlimited resolution."""

import numpy as np

from darisa.simulation.choices.optimizers import Optimizer
from darisa.simulation.choices.schemes import Design, Scheme, certificate
from darisa.solvers.problems.csi import Csi
from darisa.solvers.problems.problem import Problem, Solution, Start
from darisa.solvers.searches.alternation import alternate
from darisa.support.clock import solver_time


class Continuous(Scheme):
    def design(
        self, csi: Csi, optimizer: Optimizer | None, rng: np.random.Generator, base: Design | None
    ) -> Design:
        assert optimizer

        def improve(problem: Problem, start: np.ndarray) -> Solution:
            return optimizer.solve(problem, rng, Start(start))

        tx_phases = csi.tx_phases
        problem = csi.problem(tx_phases)
        started = solver_time()
        solution = optimizer.solve(problem, rng, csi.start)
        if csi.optimize_tx:
            solution, tx_phases = alternate(
                csi, problem, optimizer.goal(problem), solution, tx_phases, improve
            )
        seconds = solver_time() - started
        details = solution.details | certificate(csi, tx_phases, optimizer, rng)
        return Design.of(
            solution.phases.reshape(csi.rx_shape),
            tx_phases,
            status=solution.status,
            seconds=seconds,
            details=details,
            iterations=solution.iterations,
            resume=Start(solution.phases, solution.multiplier),
        )
