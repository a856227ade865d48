"""How often the rate optimizers come close to the best of many starts, among strong interferers."""

from unittest.mock import patch

from common import Table, fig8_problems, sized, timed

# isort: split
import numpy as np

from darisa.simulation.choices.optimizers import Optimizer
from darisa.solvers.problems.problem import phases_of
from darisa.solvers.searches import rate_ascent

# Elements of one DARISA, interferers, and their power in dB.
CASES = [((2, 2), 2, 30), ((2, 2), 4, 40), ((2, 4), 3, 30), ((2, 4), 6, 40), ((4, 8), 2, 30)]
REALIZATIONS = sized(40, 1)


def among_interferers(table: Table, name: str) -> None:
    solver, rng, shares, seconds = Optimizer.named(name)(), np.random.default_rng(1), [], []
    for elements, count, inr_db in CASES:
        interference = {"interference.count": count, "interference.inr_db": inr_db}
        for problem in fig8_problems(elements, REALIZATIONS, optimizer="capacity", seed=1, **interference):
            goal = solver.goal(problem)
            ascents = (
                rate_ascent.climb(problem, goal.rate, problem.start_weights(rng, None)) for _ in range(64)
            )
            best = max(goal.score(problem, phases_of(each.weights)) for each in ascents)
            solution, took = timed(solver.optimize, problem, rng)
            shares.append(goal.score(problem, solution.phases) / best)
            seconds.append(took)
    close = np.mean(np.array(shares) >= 0.98)
    result = f"{close:.1%} of {len(shares)}; {np.mean(shares):.3f} of it, in {np.mean(seconds) * 1e3:.0f} ms"
    table.row(f"`{name}` within 2% of the best of 64 random starts", result, "95%", close >= 0.95)


def where_they_agree(table: Table) -> None:
    problems, rng = list(fig8_problems((4, 8), sized(200, 1), optimizer="capacity")), np.random.default_rng(0)
    with patch.object(rate_ascent, "climb", wraps=rate_ascent.climb) as climb:
        for problem in problems:
            Optimizer.named("capacity")().optimize(problem, rng)
    each = climb.call_count / len(problems)
    table.row(
        "`capacity`, ascents for one realization of the default system", f"{each:.2f}", "4", each < 4.05
    )


if __name__ == "__main__":
    with Table() as table:
        among_interferers(table, "capacity")
        among_interferers(table, "sum_rate")
        where_they_agree(table)
