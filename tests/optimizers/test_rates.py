from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from helpers import config_of, gaussian_problem, optimizer_named
from scipy_rates import maximize

from darisa.simulation.realization import Simulation
from darisa.solvers.search import search

USERS = "system.tx.users=6 system.tx.power_db=[0,-2.4,-4.8,-7.2,-9.6,-12]"


@pytest.mark.parametrize(
    ("optimizer", "overrides", "share"),
    [
        ("sum_rate", USERS, 0.99),
        ("min_rate", USERS, 0.97),
        ("capacity", "band.subcarriers=8 band.width_mhz=20", 0.995),
    ],
)
def test_each_rate_comes_close_to_the_best_of_many_scipy_starts(optimizer, overrides, share):
    simulation, rng, shares = Simulation(config_of(*overrides.split())), np.random.default_rng(0), []
    for index in range(3):
        known, _ = simulation.observe(index, simulation.draw(index))
        problem, solver = known.problem(known.tx_phases), optimizer_named(optimizer)
        aim = solver.goal(problem)
        best = max(
            aim.score(problem, maximize(problem, optimizer, rng.uniform(0, 7, 192))) for _ in range(10)
        )
        shares.append(aim.score(problem, solver.optimize(problem, rng).phases) / best)
    assert np.mean(shares) >= share and max(shares) < 1.05


@pytest.mark.parametrize("optimizer", ["capacity", "sum_rate", "min_rate", "direct"])
def test_search_reaches_the_exhaustive_optimum_across_a_band_and_among_interferers(optimizer):
    others, shares = int(optimizer != "direct"), []
    every = [
        np.pi * np.array([0, *each[:3], 0, *each[3:]]).reshape(2, 4) for each in product((0, 1), repeat=6)
    ]
    for seed in range(6):
        problem = replace(
            gaussian_problem(seed, 2, 4, 2 * (2 + others)),
            subcarriers=2,
            interferers=others,
            users=2,
            stream_snr=5,
        )
        solver = optimizer_named(optimizer, **{} if others else {"edof_fraction": 0.6})
        aim, rng = solver.goal(problem), np.random.default_rng(0)
        found = search(problem, aim, solver.optimize(problem, rng).phases, 1, rng)
        shares.append(aim.score(problem, found) / max(aim.score(problem, each) for each in every))
    assert np.mean(shares) >= 0.99 and max(shares) <= 1 + 1e-9
