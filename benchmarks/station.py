"""The solvers at a base station's size, against plain NumPy and the published methods, on one thread."""

from dataclasses import replace
from typing import Any

from common import Table, sized, station_problems, timed

# isort: split
import numpy as np

from darisa.simulation.choices.optimizers import Optimizer
from darisa.solvers.kernels import objectives
from darisa.solvers.searches.grid_search import search

STEPS = 40


def in_numpy(blocks: np.ndarray, adjoints: np.ndarray, weights: np.ndarray, snr: float) -> Any:
    """The capacity and its gradient along the circles, for blocks (N, N_r, M) and weights (N, K, N_r)."""
    rows = (weights @ blocks).reshape(-1, blocks.shape[2])
    seen = np.eye(rows.shape[1], dtype=rows.dtype) + snr * (rows.conj().T @ rows)
    value = 2 * np.log(np.linalg.cholesky(seen).diagonal().real).sum()
    pulls = 2 * snr * (rows @ np.linalg.inv(seen))
    gradient = pulls.reshape(*weights.shape[:2], -1) @ adjoints
    return value, gradient - (gradient * weights.conj()).real * weights


def evaluation(table: Table) -> None:
    """Ours is a whole ascent over its evaluations, so it includes L-BFGS and the packing of G."""
    for streams in sized((6, 8, 12, 16, 24, 32, 48, 64), (6,)):
        (problem,) = station_problems(streams, 1)
        start, snr = problem.random_weights(np.random.default_rng(0), 1), float(problem.unit_snr)
        start /= np.abs(start)
        rf_chains = len(problem.blocks) // 4
        blocks = problem.unit_blocks[:rf_chains].astype("c8")
        weights = np.ascontiguousarray(start.reshape(4, rf_chains, -1).swapaxes(0, 1), "c8")
        given = blocks, np.ascontiguousarray(blocks.conj().mT), weights, snr
        first = problem.ascend(start, objectives.CAPACITY, (snr,), steps=0, tolerance=-1, single=True)
        value, gradient = in_numpy(*given)
        assert np.isclose(value, first.value, 1e-4)
        assert np.allclose(gradient.swapaxes(0, 1).ravel(), first.gradient.ravel(), atol=1e-4)
        rounds = []
        for _ in range(25):
            ascent, seconds = timed(
                problem.ascend, start, objectives.CAPACITY, (snr,), steps=STEPS, tolerance=-1, single=True
            )
            plain = sum(timed(in_numpy, *given)[1] for _ in range(STEPS))
            rounds.append((seconds / ascent.evaluations, plain / STEPS))
        ours, theirs = np.median(rounds, axis=0) * 1e6
        result = f"{ours:.0f} against {theirs:.0f} µs, {theirs / ours:.2f}×"
        table.row(
            f"One evaluation against NumPy in single precision, M = {streams}", result, "1×", ours < theirs
        )


def mean_of(solve: Any, problems: list[Any], metric: str) -> tuple[float, float]:
    """The metric in bits, and the seconds."""
    goal, found = Optimizer.parse({"name": metric}).goal(problems[0]), []
    for index, problem in enumerate(problems):
        phases, seconds = timed(solve, replace(problem), np.random.default_rng(index))
        found.append((goal.measure(problem, phases), seconds))
    return tuple(np.mean(found, axis=0))


def phases_by(name: str, **keys: Any) -> Any:
    optimizer = Optimizer.parse({"name": name, **keys})
    optimizer.optimize(next(station_problems(4, 1)), np.random.default_rng(0))  # loads its kernel
    return lambda problem, rng: optimizer.optimize(problem, rng).phases


def continuous(table: Table) -> None:
    problems = list(station_problems(*sized((64, 3), (4, 1))))
    for name, metric in (
        ("capacity",) * 2,
        ("gradient", "capacity"),
        ("elementwise", "capacity"),
        ("sum_rate",) * 2,
    ):
        value, seconds = mean_of(phases_by(name), problems, metric)
        table.row(f"`{name}`, M = 64", f"{value:.2f} bit/s/Hz in {seconds:.2f} s")


def two_bits(table: Table) -> None:
    problems, free = (
        [replace(each, bits=2) for each in station_problems(*sized((32, 8), (4, 1)))],
        phases_by("capacity"),
    )
    goal = Optimizer.parse({"name": "capacity"}).goal(problems[0])

    def searched(problem: Any, rng: np.random.Generator) -> np.ndarray:
        return search(problem, goal, free(problem, rng), 2, rng)

    searched(next(station_problems(4, 1)), np.random.default_rng(0))
    rivals = {
        f"`elementwise`, {starts} starts": phases_by("elementwise", starts=starts) for starts in (4, 32)
    }
    for name, solve in {"`capacity`, then search": searched, **rivals}.items():
        value, seconds = mean_of(solve, problems, "capacity")
        table.row(f"2 bits, M = 32: {name}", f"{value:.2f} bit/s/Hz in {seconds:.2f} s")


if __name__ == "__main__":
    with Table() as table:
        for part in (evaluation, continuous, two_bits):
            part(table)
