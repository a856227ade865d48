"""The solvers against a cold start and against Optax, at N_r = 64 on one thread.

The last needs the `optax` extra.
"""

import os
from dataclasses import replace
from functools import partial
from typing import Any

from common import Table, fig8_problems, timed

# isort: split
import numpy as np

from darisa.model import metrics
from darisa.model.composite import composite_channel
from darisa.optimizers import direct
from darisa.solvers import objectives, rate_ascent
from darisa.solvers.problem import Start


def scores(problems: list[Any], phases: Any, name: str) -> np.ndarray:
    composites = map(composite_channel, (each.blocks for each in problems), np.array(phases))
    return np.array([metrics.measure(each, 3, 10)[name] for each in composites])


def following(table: Table) -> None:
    """Ten tracks of 20 steps. Each step keeps 0.99 of the channel, and starts from the design before."""
    rng, solver, fresh = np.random.default_rng(0), direct.Direct(), fig8_problems((8, 8), 210)
    found: dict[str, list[Any]] = {"cold": [], "warm": []}
    problems = []
    for _ in range(10):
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


def against_optax(table: Table) -> None:
    """In single precision from the same phases, until each has 0.999 of the lower of their two maxima."""
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
    import jax
    import jax.numpy as jnp
    import optax

    @jax.jit
    def solve(blocks: Any, phases: Any, enough: Any) -> Any:
        def loss(point: Any) -> Any:
            rows = jnp.einsum("bi,bim->bm", jnp.exp(1j * point), blocks)
            factor = jnp.linalg.cholesky(jnp.eye(6) + 10 / 18 * rows.conj().T @ rows)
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

    rng, seconds = np.random.default_rng(0), []
    for problem in fig8_problems((8, 8), 50, optimizer="capacity"):
        start = rng.uniform(0, 2 * np.pi, (6, 64))
        given, weights = (jnp.array(problem.blocks), jnp.array(start)), problem.start_weights(rng, start)
        enough = 0.999 * min(
            float(solve(*given, np.inf)), rate_ascent.climb(problem, objectives.CAPACITY, weights).value
        )
        ours = (weights, objectives.CAPACITY, (problem.unit_snr,), 300, 0.0, enough, True)
        assert min(problem.ascend(*ours).value, float(solve(*given, enough))) >= enough - 1e-5
        calls = partial(problem.ascend, *ours), partial(lambda *each: float(solve(*each)), *given, enough)
        in_turn = np.median([[timed(call)[1] for call in calls] for _ in range(5)], axis=0)
        seconds.append([in_turn, [np.median([timed(call)[1] for _ in range(5)]) for call in calls]])
    in_turn, repeated = np.mean(seconds, axis=0) * 1e3
    turns, repeats = (f"{a:.3f} against {b:.2f} ms, {b / a:.1f}×" for a, b in (in_turn, repeated))
    label = "Capacity from one start against Optax's L-BFGS, called in turn"
    table.row(label, turns, "10×", in_turn[1] >= 10 * in_turn[0])
    table.row("The same, each called five times running", repeats)


if __name__ == "__main__":
    with Table() as table:
        for part in (following, against_optax):
            part(table)
