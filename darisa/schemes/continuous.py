"""Optimized phases of unlimited resolution."""

from time import perf_counter
from typing import Any

import numpy as np

from darisa.schemes import Design, Link
from darisa.schemes.ends import receive_problem
from darisa.validation import Settings, choose


class Options(Settings):
    pass


def design(
    link: Link, options: Options, optimizer: dict[str, Any], rng: np.random.Generator, continuous: None
) -> Design:
    solver, settings = choose("optimizer", optimizer)
    problem = receive_problem(link, link.tx_phases)
    started = perf_counter()
    solution = solver.optimize(problem, settings, rng)
    seconds = perf_counter() - started
    return Design(
        solution.phases.reshape(link.rx_shape), link.tx_phases, solution.status, seconds, solution.details
    )
