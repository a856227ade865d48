"""Optimized phases on the b-bit grid, from the continuous design."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from darisa.model.phases import quantize
from darisa.optimizers.clock import solver_time
from darisa.optimizers.problem import Problem, Solution
from darisa.optimizers.search import search
from darisa.schemes import Design, Link
from darisa.schemes.ends import alternate, certificate, receive_problem
from darisa.validation import Settings, choose


class Options(Settings):
    bits: Annotated[int, Field(strict=True, ge=1, le=32)] = 2
    method: Literal["nearest", "search"] = "nearest"


def design(
    link: Link, options: Options, optimizer: dict[str, Any], rng: np.random.Generator, continuous: Design
) -> Design:
    solver, settings = choose("optimizer", optimizer)
    started = solver_time()
    rx_phases, status = quantize(continuous.rx_phases, options.bits), continuous.status
    tx_phases = quantize(continuous.tx_phases, options.bits) if link.optimize_tx else continuous.tx_phases
    if options.method == "search":
        first = replace(receive_problem(link, tx_phases), element=link.element)
        aim = solver.goal(first, settings)

        def improve(problem: Problem, start: np.ndarray) -> Solution:
            phases = search(problem, aim, start, options.bits, rng)
            return Solution(phases, aim.status(problem, phases) if aim.promised else status)

        solution = improve(first, continuous.rx_phases.reshape(len(first.blocks), -1))
        if link.optimize_tx:
            solution, tx_phases = alternate(link, first, aim, solution, tx_phases, improve)
        rx_phases, status = solution.phases.reshape(link.rx_shape), solution.status
    seconds = continuous.seconds + solver_time() - started
    # A bound holds under the transmit phases it was computed for.
    renewed = certificate(link, tx_phases, solver, settings, rng) if link.optimize_tx else {}
    return Design(rx_phases, tx_phases, status, seconds, continuous.details | renewed, continuous.resume)
