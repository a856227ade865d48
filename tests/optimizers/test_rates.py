from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from helpers import config_of, gaussian_problem
from scipy_rates import maximize

from darisa.optimizers import capacity, direct, min_rate, sum_rate
from darisa.optimizers.search import search
from darisa.schemes.ends import receive_problem
from darisa.simulation.realization import Simulation

USERS = "system.tx.users=6 system.tx.power_db=[0,-2.4,-4.8,-7.2,-9.6,-12]"


@pytest.mark.parametrize(
    ("optimizer", "overrides", "share"),
    [
        (sum_rate, USERS, 0.99),
        (min_rate, USERS, 0.97),
        (capacity, "band.subcarriers=8 band.width_mhz=20", 0.995),
    ],
)
def test_each_rate_comes_close_to_the_best_of_many_scipy_starts(optimizer, overrides, share):
    simulation, rng, shares = Simulation(config_of(*overrides.split())), np.random.default_rng(0), []
    for index in range(3):
        link, _ = simulation.observe(index, simulation.draw(index))
        problem, options = receive_problem(link, link.tx_phases), optimizer.Options()
        aim, name = optimizer.goal(problem, options), optimizer.__name__.split(".")[-1]
        best = max(aim.score(problem, maximize(problem, name, rng.uniform(0, 7, 192))) for _ in range(10))
        shares.append(aim.score(problem, optimizer.optimize(problem, options, rng).phases) / best)
    assert np.mean(shares) >= share and max(shares) < 1.05


@pytest.mark.parametrize("optimizer", [capacity, sum_rate, min_rate, direct])
def test_search_reaches_the_exhaustive_optimum_across_a_band_and_among_interferers(optimizer):
    others, shares = int(optimizer is not direct), []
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
        options = optimizer.Options(**{} if others else {"edof_fraction": 0.6})
        aim, rng = optimizer.goal(problem, options), np.random.default_rng(0)
        found = search(problem, aim, optimizer.optimize(problem, options, rng).phases, 1, rng)
        shares.append(aim.score(problem, found) / max(aim.score(problem, each) for each in every))
    assert np.mean(shares) >= 0.99 and max(shares) <= 1 + 1e-9
