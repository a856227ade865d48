"""Optimized phases of unlimited resolution."""

from typing import Any

import numpy as np

from darisa.optimizers.clock import solver_time
from darisa.optimizers.problem import Problem, Solution, Start
from darisa.schemes import Design, Link
from darisa.schemes.ends import alternate, certificate, receive_problem
from darisa.validation import Settings, choose


class Options(Settings):
    pass


def design(
    link: Link, options: Options, optimizer: dict[str, Any], rng: np.random.Generator, continuous: None
) -> Design:
    solver, settings = choose("optimizer", optimizer)

    def improve(problem: Problem, start: np.ndarray) -> Solution:
        return solver.optimize(problem, settings, rng, Start(start))

    tx_phases = link.tx_phases
    problem = receive_problem(link, tx_phases)
    started = solver_time()
    solution = solver.optimize(problem, settings, rng, link.start)
    if link.optimize_tx:
        solution, tx_phases = alternate(
            link, problem, solver.goal(problem, settings), solution, tx_phases, improve
        )
    seconds = solver_time() - started
    details = solution.details | certificate(link, tx_phases, solver, settings, rng)
    return Design(
        solution.phases.reshape(link.rx_shape),
        tx_phases,
        solution.status,
        seconds,
        details,
        Start(solution.phases, solution.multiplier),
    )
