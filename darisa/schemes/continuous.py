"""Optimized phases of unlimited resolution."""

import numpy as np

from darisa.model.system import Sizes
from darisa.optimizers import Optimizer
from darisa.schemes import Design, Scheme, certificate
from darisa.solvers.clock import solver_time
from darisa.solvers.ends import Csi, alternate
from darisa.solvers.problem import Problem, Solution, Start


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
        resume = Start(solution.phases, solution.multiplier)
        rx_phases = solution.phases.reshape(csi.rx_shape)
        return Design(rx_phases, tx_phases, solution.status, seconds, details, solution.iterations, resume)

    def seconds(self, sizes: Sizes, optimizer: Optimizer | None) -> float:
        assert optimizer
        return optimizer.seconds(sizes)
