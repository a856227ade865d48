"""The solvers against a cold start and against Optax, on one thread.

The last needs the `optax` extra.
"""

import os
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any

from common import Table, fig8_problems, sized, station_problems, timed

from darisa.model.performance.metrics import per_stream

# isort: split
import numpy as np

from darisa.model.performance import metrics
from darisa.model.propagation.composite import composite_channel
from darisa.simulation.choices.optimizers import direct
from darisa.solvers.kernels import objectives
from darisa.solvers.problems.problem import Start
from darisa.solvers.searches import rate_ascent


def scores(problems: list[Any], phases: Any, name: str) -> np.ndarray:
    composites = map(composite_channel, (each.blocks for each in problems), np.array(phases))
    return np.array([metrics.measure(matrix, per_stream(10, 3, 6))[name] for matrix in composites])


def following(table: Table) -> None:
    """Ten tracks of 20 steps. Each step keeps 0.99 of the channel, and starts from the design before."""
    rng, solver, fresh = np.random.default_rng(0), direct.Direct(), fig8_problems((8, 8), 210)
    found: dict[str, list[Any]] = {"cold": [], "warm": []}
    problems = []
    for _ in range(sized(10, 1)):
        problem = next(fresh)
        last = solver.optimize(problem, rng)
        for _ in range(20):
            problem = replace(
                problem, blocks=0.99 * problem.blocks + (1 - 0.99**2) ** 0.5 * next(fresh).blocks
            )
            problems.append(problem)
            found["cold"].append(timed(solver.optimize, replace(problem), rng))
            found["warm"].append(
                timed(solver.optimize, replace(problem), rng, Start(last.phases, last.multiplier))
            )
            last = found["warm"][-1][0]
    cold, warm = (np.mean([seconds for _, seconds in each]) * 1e3 for each in found.values())
    phases = [[solution.phases for solution, _ in each] for each in found.values()]
    loss, least = (
        np.mean(scores(problems, phases[0], "gain_db") - scores(problems, phases[1], "gain_db")),
        scores(problems, phases[1], "edof").min(),
    )
    result = f"{warm:.2f} against {cold:.2f} ms, {cold / warm:.1f}×; {loss:.2f} dB less; EDoF ≥ {least:.3f}"
    table.row(
        "`direct` from the last design against cold",
        result,
        "5×, 0.1 dB, 5.94",
        cold >= 5 * warm and loss <= 0.1 and least >= 5.94,
    )


def optax_solver(streams: int, snr: float) -> Any:
    """From the distinct blocks, (N, N_r, M), and phases, (K, N, N_r), to the capacity that it reaches."""
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
    import jax
    import jax.numpy as jnp
    import optax

    @jax.jit
    def solve(blocks: Any, phases: Any, enough: Any) -> Any:
        def loss(point: Any) -> Any:
            rows = jnp.einsum("kni,nim->knm", jnp.exp(1j * point), blocks).reshape(-1, streams)
            factor = jnp.linalg.cholesky(jnp.eye(streams) + snr * rows.conj().T @ rows)
            return -2 * jnp.log(factor.diagonal().real).sum()

        solver, value_and_grad = optax.lbfgs(), optax.value_and_grad_from_state(loss)

        def step(carried: Any) -> Any:
            point, state = carried
            value, gradient = value_and_grad(point, state=state)
            update, state = solver.update(gradient, state, point, value=value, grad=gradient, value_fn=loss)
            return optax.apply_updates(point, update), state

        def unfinished(carried: Any) -> Any:
            return (optax.tree.get(carried[1], "count") < 300) & (
                -optax.tree.get(carried[1], "value") < enough
            )

        return -loss(jax.lax.while_loop(unfinished, step, (phases, solver.init(phases)))[0])

    return solve


def convergence(problems: list[Any], rf_chains: int) -> np.ndarray:
    """Our milliseconds and Optax's, called in turn and then each five times running.

    Both are in single precision, and go from the same phases to 0.999 of the lower of their two maxima.
    """
    rows, elements, streams = problems[0].blocks.shape
    solve, rng, seconds = optax_solver(streams, problems[0].stream_snr), np.random.default_rng(0), []
    from jax.numpy import array

    for problem in problems:
        start = rng.uniform(0, 2 * np.pi, (rows, elements))
        given = array(problem.blocks[:rf_chains]), array(start.reshape(-1, rf_chains, elements))
        weights = problem.start_weights(rng, start)
        enough = 0.999 * min(
            float(solve(*given, np.inf)), rate_ascent.climb(problem, objectives.CAPACITY, weights).value
        )
        limits = {"steps": 300, "tolerance": 0.0, "enough": enough, "single": True}
        ours = partial(problem.ascend, weights, objectives.CAPACITY, (problem.unit_snr,), **limits)
        assert min(ours().value, float(solve(*given, enough))) >= enough * (1 - 1e-6)
        calls = ours, partial(lambda *each: float(solve(*each)), *given, enough)
        in_turn = np.median([[timed(call)[1] for call in calls] for _ in range(5)], axis=0)
        seconds.append([in_turn, [np.median([timed(call)[1] for _ in range(5)]) for call in calls]])
    return np.mean(seconds, axis=0) * 1e3


def against_optax(table: Table) -> None:
    for label, problems, rf_chains, target in (
        ("M = 6", fig8_problems((8, 8), sized(50, 1), optimizer="capacity"), 2, 10),
        ("M = 64", station_problems(64, sized(5, 1)), 16, 2),
    ):
        in_turn, repeated = convergence(list(problems), rf_chains)
        turns, repeats = (f"{a:.3g} against {b:.3g} ms, {b / a:.1f}×" for a, b in (in_turn, repeated))
        label = f"Capacity from one start against Optax's L-BFGS at {label}, called in turn"
        table.row(label, turns, f"{target}×", in_turn[1] >= target * in_turn[0])
        table.row("The same, each called five times running", repeats)


if __name__ == "__main__":
    with Table() as table:
        following(table)
        if find_spec("optax"):
            against_optax(table)
