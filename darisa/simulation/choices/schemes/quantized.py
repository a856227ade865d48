"""Optimized phases on the b-bit grid, from the continuous design."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from darisa.model.signals.phases import quantize
from darisa.simulation.choices.optimizers import Optimizer
from darisa.simulation.choices.schemes import Design, Scheme, certificate
from darisa.simulation.choices.schemes.continuous import Continuous
from darisa.solvers.problems.csi import Csi
from darisa.solvers.problems.problem import Problem, Solution
from darisa.solvers.searches.alternation import alternate
from darisa.solvers.searches.grid_search import search
from darisa.support.clock import solver_time


class Quantized(Scheme):
    bits: Annotated[int, Field(strict=True, ge=1, le=32)] = 2
    """b, the resolution of the phases."""
    method: Literal["nearest", "search"] = "nearest"
    """Whether the continuous phases are rounded, or the grid is searched from them."""

    def design(
        self, csi: Csi, optimizer: Optimizer | None, rng: np.random.Generator, base: Design | None
    ) -> Design:
        assert optimizer and base
        started = solver_time()
        tx_phases = quantize(base.tx_phases, self.bits) if csi.optimize_tx else base.tx_phases
        if self.searches:
            solution, tx_phases = self._search(csi, optimizer, rng, base, tx_phases)
        else:
            solution = Solution(csi.element.nearest(base.rx_phases, self.bits), base.status)
        seconds = base.seconds + solver_time() - started
        # A bound holds under the transmit phases it was computed for.
        renewed = certificate(csi, tx_phases, optimizer, rng) if csi.optimize_tx else {}
        return replace(
            base.with_phases(solution.phases.reshape(csi.rx_shape)),
            tx_phases=tx_phases,
            status=solution.status,
            seconds=seconds,
            details=base.details | renewed,
        )

    def _search(
        self, csi: Csi, optimizer: Optimizer, rng: np.random.Generator, base: Design, tx_phases: np.ndarray
    ) -> tuple[Solution, np.ndarray]:
        first = replace(csi.problem(tx_phases), on_grid=True)
        goal = optimizer.goal(first)

        def improve(problem: Problem, start: np.ndarray) -> Solution:
            phases = search(problem, goal, start, self.bits, rng)
            return Solution(phases, goal.status(problem, phases) if goal.promised else base.status)

        solution = improve(first, base.rx_phases.reshape(len(first.blocks), -1))
        if csi.optimize_tx:
            return alternate(csi, first, goal, solution, tx_phases, improve)
        return solution, tx_phases

    def builds_on(self) -> Scheme:
        return Continuous()

    @property
    def grid_bits(self) -> int:
        return self.bits

    @property
    def searches(self) -> bool:
        return self.method == "search"
