"""The solvers against the first release, against a cold start, and against Optax, at N_r = 64 on one thread.

The last needs the `optax` extra.
"""

import json
import os
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from common import ROOT, Table, fig8_problems, release, source, timed

# isort: split
import numpy as np

from darisa.model import metrics
from darisa.model.composite import composite_channel
from darisa.optimizers import direct, objectives, rate_ascent
from darisa.optimizers.problem import Start

COUNT = 100
# Runs under either source tree. Prints the seconds per problem and the phases, for each solver.
WORKER = """
import json, sys, time, numpy as np
from darisa.optimizers import capacity, direct, sdr
from darisa.optimizers.problem import Problem
from darisa.optimizers.search import search

def plain(module):
    return lambda problem, rng: module.optimize(problem, module.Options(), rng).phases

def searched(problem, rng):
    return search(problem, direct.goal(problem, direct.Options()), plain(direct)(problem, rng), 1, rng)

found, stack = {}, np.load(sys.argv[1])
solvers = dict(sdr=plain(sdr), direct=plain(direct), capacity=plain(capacity), search=searched)
for name, solve in solvers.items():
    work = [(Problem(blocks, 6, 10 / 18), np.random.default_rng(n)) for n, blocks in enumerate(stack)]
    solve(Problem(stack[0], 6, 10 / 18), np.random.default_rng(0))
    started = time.perf_counter()
    phases = [solve(*each) for each in work]
    found[name] = (time.perf_counter() - started) / len(work), np.array(phases).tolist()
print(json.dumps(found))
"""


def scores(problems: list[Any], phases: Any, name: str) -> np.ndarray:
    composites = map(composite_channel, (each.blocks for each in problems), np.array(phases))
    return np.array([metrics.measure(each, 3, 10)[name] for each in composites])


def against_release(table: Table) -> None:
    problems = list(fig8_problems((8, 8), COUNT))
    with release() as old, TemporaryDirectory() as folder:
        np.save(path := Path(folder, "blocks.npy"), [each.blocks for each in problems])
        command = [sys.executable, "-c", WORKER, path]
        runs = [
            json.loads(subprocess.check_output(command, cwd=folder, env=source(root)))
            for root in (old, ROOT) * 3
        ]
    for name, label, metric, target, loss in (
        ("sdr", "Algorithm 1", "edof", 2.5, None),
        ("direct", "`direct`", "gain_db", 1.5, 0.05),
        ("capacity", "`capacity`", "capacity", 1, 0.05),
        ("search", "`direct` and 1-bit search", "gain_db", 1, None),
    ):
        before, now = (min(run[name][0] for run in runs[side::2]) for side in (0, 1))
        change = scores(problems, runs[1][name][1], metric) - scores(problems, runs[0][name][1], metric)
        noise = 2 * change.std(ddof=1) / np.sqrt(COUNT)
        result = f"{now * 1e3:.2f} against {before * 1e3:.2f} ms, {before / now:.1f}×; "
        result += f"{metric} {change.mean():+.3f} ±{noise:.3f}"
        table.row(
            f"{label} against the release",
            result,
            f"{target}×",
            before / now >= target and change.mean() >= -(loss or noise),
        )


def following(table: Table) -> None:
    """Ten tracks of 20 steps. Each step keeps 0.99 of the channel, and starts from the design before."""
    rng, options, fresh = np.random.default_rng(0), direct.Options(), fig8_problems((8, 8), 210)
    found: dict[str, list[Any]] = {"cold": [], "warm": []}
    problems = []
    for _ in range(10):
        problem = next(fresh)
        last = direct.optimize(problem, options, rng)
        for _ in range(20):
            problem = replace(
                problem, blocks=0.99 * problem.blocks + (1 - 0.99**2) ** 0.5 * next(fresh).blocks
            )
            problems.append(problem)
            found["cold"].append(timed(direct.optimize, replace(problem), options, rng))
            found["warm"].append(
                timed(direct.optimize, replace(problem), options, rng, Start(last.phases, last.multiplier))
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
        for part in (following, against_release, against_optax):
            part(table)
