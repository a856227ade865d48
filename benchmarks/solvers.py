"""The optimizers against their references at Fig. 8's setting, side by side on one thread."""

from typing import Any

from common import Table, fig8_problems, timed

# isort: split
import numpy as np

from darisa import metrics
from darisa.composite import composite_channel
from darisa.optimizers import sdr

SCS_REALIZATIONS = 8  # about 20 s each


def scores(problem: Any, phases: np.ndarray) -> dict[str, float]:
    return metrics.measure(composite_channel(problem.blocks, phases), len(problem.blocks) // 2, 10)


def solve_all(optimizer: Any, problems: list[Any], **options: Any) -> tuple[list[Any], dict[str, np.ndarray]]:
    """The solutions, and their metrics and seconds as arrays."""
    settings = optimizer.Options(**options)
    solved = [
        timed(optimizer.optimize, problem, settings, np.random.default_rng(index))
        for index, problem in enumerate(problems)
    ]
    rows = [
        scores(problem, solution.phases) | {"seconds": seconds}
        for problem, (solution, seconds) in zip(problems, solved, strict=True)
    ]
    return [solution for solution, _ in solved], {
        name: np.array([row[name] for row in rows]) for name in rows[0]
    }


def back_ends(table: Table) -> None:
    problems = list(fig8_problems((8, 8), SCS_REALIZATIONS))
    solve_all(sdr, list(fig8_problems((2, 2), 1)), backend="scs")  # import CVXPY off the clock
    _, scs = solve_all(sdr, problems, backend="scs")
    _, lowrank = solve_all(sdr, problems)
    table.row("Algorithm 1 on SCS, N_r=64", f"{scs['seconds'].mean():.1f} s")
    ratio = scs["seconds"].mean() / lowrank["seconds"].mean()
    result = f"{lowrank['seconds'].mean() * 1e3:.0f} ms, {ratio:,.0f}× faster"
    table.row("Algorithm 1 on `lowrank`", result, "100×", ratio >= 100)
    difference = lowrank["edof"] - scs["edof"]
    noise = 2 * difference.std(ddof=1) / np.sqrt(len(difference))
    result = f"{lowrank['edof'].mean():.2f} against {scs['edof'].mean():.2f} (±{noise:.2f})"
    table.row("EDoF, `lowrank` against SCS", result, "as good, within 2 s.e.", difference.mean() >= -noise)


if __name__ == "__main__":
    with Table() as table:
        back_ends(table)
