"""The optimizers against their references at Fig. 8's setting, side by side on one thread."""

import tracemalloc
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any
from unittest.mock import patch

from common import Table, fig8_problems, sized, timed

# isort: split
import numpy as np
import pymanopt

from darisa.model.performance import metrics
from darisa.model.propagation.composite import composite_channel
from darisa.simulation.choices.optimizers import direct, sdr
from darisa.solvers.kernels import objectives
from darisa.solvers.kernels.lbfgs import HISTORY
from darisa.solvers.problems.problem import Relaxed
from darisa.solvers.relaxation import lowrank
from darisa.solvers.searches.grid_search import search

REALIZATIONS = sized(100, 2)
SCS_REALIZATIONS = sized(8, 2)  # several seconds each


def scores(problem: Any, phases: np.ndarray) -> dict[str, float]:
    return metrics.measure(composite_channel(problem.blocks, phases), problem.stream_snr)


def solve_all(optimizer: Any, problems: list[Any], **options: Any) -> tuple[list[Any], dict[str, np.ndarray]]:
    """The solutions, and their metrics and seconds as arrays."""
    solver = optimizer(**options)
    solved = [
        timed(solver.optimize, problem, np.random.default_rng(index))
        for index, problem in enumerate(problems)
    ]
    rows = [
        scores(problem, solution.phases) | {"seconds": seconds}
        for problem, (solution, seconds) in zip(problems, solved, strict=True)
    ]
    return [solution for solution, _ in solved], {
        name: np.array([row[name] for row in rows]) for name in rows[0]
    }


def solve_all_steps(problems: list[Any]) -> dict[str, np.ndarray]:
    """Algorithm 1 on `lowrank`, without ending a bisection step once its sign is known."""

    class InFull(lowrank.LowRankRelaxation):
        def solve(self, zeta: float) -> Relaxed:
            point = super().refine(zeta, Relaxed(self.weights, 0.0, False))
            self.weights = point.weights if point.value >= 0 else self.weights
            return point

        def refine(self, zeta: float, point: Relaxed) -> Relaxed:
            return point

    with patch.object(lowrank, "LowRankRelaxation", InFull):
        return solve_all(sdr.Sdr, problems)[1]


def back_ends(table: Table) -> None:
    problems = list(fig8_problems(sized((8, 8), (2, 2)), SCS_REALIZATIONS))
    solve_all(sdr.Sdr, list(fig8_problems((2, 2), 1)), backend="scs")  # import CVXPY off the clock
    _, scs = solve_all(sdr.Sdr, problems, backend="scs")
    _, lowrank = solve_all(sdr.Sdr, problems)
    table.row("Algorithm 1 on SCS, N_r=64", f"{scs['seconds'].mean():.1f} s")
    ratio = scs["seconds"].mean() / lowrank["seconds"].mean()
    result = f"{lowrank['seconds'].mean() * 1e3:.0f} ms, {ratio:,.0f}× faster"
    table.row("Algorithm 1 on `lowrank`", result, "100×", ratio >= 100)
    in_full = solve_all_steps(problems)["seconds"].mean()
    early = in_full / lowrank["seconds"].mean()
    result = (
        f"{in_full * 1e3:.0f} ms, {ratio / early:,.0f}× faster; the early stop gives the other {early:.1f}×"
    )
    table.row("Algorithm 1 on `lowrank`, each step solved in full as on SCS", result)
    difference = lowrank["edof"] - scs["edof"]
    noise = 2 * difference.std(ddof=1) / np.sqrt(len(difference))
    result = f"{lowrank['edof'].mean():.2f} against {scs['edof'].mean():.2f} (±{noise:.2f})"
    table.row("EDoF, `lowrank` against SCS", result, "as good, within 2 s.e.", difference.mean() >= -noise)
    _, ours = solve_all(direct.Direct, problems)
    ratio = scs["seconds"].mean() / ours["seconds"].mean()
    result = f"{ours['seconds'].mean() * 1e3:.1f} ms, {ratio:,.0f}× faster than SCS"
    table.row("`direct`, N_r=64", result, "2,000×", ratio >= 2000)


def quality(table: Table) -> None:
    grids = ((4, 8), (8, 8), (6, 12), (8, 16))
    least = (
        min(
            solve_all(direct.Direct, list(fig8_problems(grid, REALIZATIONS)))[1]["edof"].min()
            for grid in grids
        )
        / 6
    )
    table.row("`direct`, least EDoF / ceiling, N_r=32 to 128", f"{least:.5f}", "0.99", least >= 0.99)
    problems, rng = list(fig8_problems((8, 8), REALIZATIONS)), np.random.default_rng(0)
    bounds = [direct.Direct().certify(problem, rng) for problem in problems]
    gap = np.mean(bounds - solve_all(direct.Direct, problems)[1]["gain_db"])
    table.row("`direct`, gain below the certified bound, N_r=64", f"{gap:.2f} dB", "0.5 dB", gap <= 0.5)
    found = one_bit(problems)
    edof, gain, seconds = (np.mean([row[name] for row in found]) for name in ("edof", "gain_db", "seconds"))
    result = f"EDoF {edof:.2f} at {gain:.1f} dB, in {seconds * 1e3:.0f} ms"
    table.row("1-bit `search`, N_r=64", result, "5.9 at 2 dB", edof >= 5.9 and gain >= 2)
    for grid, agility in (((2, 2), 3), ((2, 3), 2)):
        small = list(fig8_problems(grid, sized(20, 1), **{"system.agility": agility}))
        share = np.mean(
            [row["edof"] / exhaustive(each) for row, each in zip(one_bit(small), small, strict=True)]
        )
        table.row(
            f"1-bit `search` / exhaustive EDoF, 24 phases, K={agility}", f"{share:.4f}", "0.99", share >= 0.99
        )


def one_bit(problems: list[Any]) -> list[dict[str, float]]:
    rows = []
    for index, (problem, solution) in enumerate(
        zip(problems, solve_all(direct.Direct, problems)[0], strict=True)
    ):
        goal = direct.Direct().goal(problem)
        phases, seconds = timed(search, problem, goal, solution.phases, 1, np.random.default_rng(index))
        rows.append(scores(problem, phases) | {"seconds": seconds})
    return rows


def exhaustive(problem: Any) -> float:
    """The best EDoF over all signs. Each row's first sign is free."""
    _, elements, streams = problem.blocks.shape
    signs = np.array([(1, *rest) for rest in product((1, -1), repeat=elements - 1)])
    grams = np.zeros((1, streams, streams), complex)
    for rows in signs @ problem.blocks:
        grams = (grams[:, None] + rows.conj()[:, :, None] * rows[:, None, :]).reshape(-1, streams, streams)
    return float((np.einsum("nii->n", grams).real ** 2 / (np.abs(grams) ** 2).sum(axis=(1, 2))).max())


def conjugate_gradient(problem: Any, start: np.ndarray, enough: float) -> np.ndarray:
    """Pymanopt on −log EDoF with its analytic gradient, stopped at the first point with `enough` EDoF."""
    blocks, manifold, reached = problem.unit_blocks, pymanopt.manifolds.ComplexCircle(start.size), []

    latest: list[Any] = [None, None]

    def parts(point: np.ndarray) -> tuple[np.ndarray, np.ndarray, float, float]:
        """Computed once for each point, and shared by the cost and the gradient."""
        if point is not latest[0]:
            rows = (point.reshape(len(blocks), 1, -1) @ blocks)[:, 0]
            gram = rows.conj().T @ rows
            latest[:] = point, (rows, gram, gram.trace().real, np.vdot(gram, gram).real)
        return latest[1]

    @pymanopt.function.numpy(manifold)
    def cost(point: np.ndarray) -> float:
        _, _, trace, square = parts(point)
        if trace**2 / square >= enough:
            reached.append(np.angle(point))
            raise StopIteration
        return -np.log(trace**2 / square)

    @pymanopt.function.numpy(manifold)
    def gradient(point: np.ndarray) -> np.ndarray:
        rows, gram, trace, square = parts(point)
        return -4 * (blocks @ (rows / trace - rows @ gram / square).conj()[:, :, None]).conj().ravel()

    with suppress(StopIteration):
        task = pymanopt.Problem(manifold, cost, euclidean_gradient=gradient)
        pymanopt.optimizers.ConjugateGradient(verbosity=0).run(task, initial_point=np.exp(1j * start).ravel())
    return reached[0]


def edof_alone(table: Table) -> None:
    rng, problems, enough = np.random.default_rng(0), list(fig8_problems((8, 8), REALIZATIONS)), 0.999 * 6
    starts = rng.uniform(0, 2 * np.pi, (REALIZATIONS, 6, 64))

    def seconds(solve: Any) -> float:
        """Per problem, over one pass through all of them, with nothing cached from an earlier pass."""
        pairs = [(replace(problem), start) for problem, start in zip(problems, starts, strict=True)]
        solved, total = timed(lambda: [solve(problem, start, enough) for problem, start in pairs])
        assert all(scores(*each)["edof"] >= enough - 1e-9 for each in zip(problems, solved, strict=True))
        return total / REALIZATIONS

    solvers = (lambda problem, *rest: direct.maximize_edof(problem, rng, *rest), conjugate_gradient)
    ours, theirs = np.median([[seconds(solve) for solve in solvers] for _ in range(9)], axis=0)
    result = f"{ours * 1e3:.2f} ms against Pymanopt's {theirs * 1e3:.1f} ms, {theirs / ours:.1f}× faster"
    table.row("EDoF alone to 0.999 of the ceiling, N_r=64", result, "10×", theirs / ours >= 10)


def scaling(table: Table) -> None:
    seconds, peaks = [], []
    for grid in ((8, 16), (32, 40)):
        problems = list(fig8_problems(grid, sized(30, 1)))
        tracemalloc.start()
        solve_all(direct.Direct, [replace(problems[0])])
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
        seconds.append(solve_all(direct.Direct, problems)[1]["seconds"].mean() * 1e3)
    for name, (small, large), unit in (("time", seconds, "ms"), ("memory", peaks, "MB")):
        result = f"{small:.2g} to {large:.2g} {unit}, {large / small:.1f}×"
        table.row(f"`direct`, {name} from N_r=128 to 1,280", result, "11×", large / small <= 11)


def arithmetic(table: Table) -> None:
    """The kernel's rate, counting only its O(N_r) work, against a large matrix product's."""
    side = sized(2000, 50)
    for grid, single in product(((8, 8), (32, 40)), (True, False)):
        square = np.ones((side, side), "f4" if single else "f8")
        peak = 2 * side**3 / min(timed(np.matmul, square, square)[1] for _ in range(3)) / 1e9
        (problem,) = fig8_problems(grid, 1)
        start = problem.random_weights(np.random.default_rng(0), 1)
        runs = [
            timed(
                problem.ascend, start, objectives.DINKELBACH, (2.449,), steps=300, tolerance=-1, single=single
            )
            for _ in range(9)
        ]
        ascent, seconds = min(runs, key=lambda run: run[1])
        assert ascent.reason == objectives.OUT_OF_STEPS
        # Per weight: a complex product with M columns and 10 more each evaluation; then, each step, the same
        # product back, 8 for the projection, and 8 per history pair and 13 more on each of its two reals.
        count, elements, streams = problem.blocks.shape
        each_step = 8 * streams + 8 + 2 * (8 * HISTORY + 13)
        rate = count * elements * (ascent.evaluations * (8 * streams + 10) + 300 * each_step) / seconds / 1e9
        result = f"{seconds / 300e-6:.1f} µs a step, {rate:.0f} GFLOP/s, {rate / peak:.0%} of {peak:.0f}"
        table.row(f"Kernel against GEMM, {'single' if single else 'double'}, N_r={elements:,}", result)


if __name__ == "__main__":
    with Table() as table:
        for part in (quality, edof_alone, scaling, arithmetic, back_ends):
            part(table)
