"""Designing through a DMA's network, beside plain NumPy with SciPy's L-BFGS-B and the analytic gradient."""

from time import process_time

import numpy as np
from common import Table, sized
from scipy.linalg import lu_factor, lu_solve
from scipy.optimize import minimize

from darisa.experiments.config.expansion import load_config
from darisa.simulation.realization import Simulation
from darisa.solvers.kernels import objectives
from darisa.solvers.searches.rate_ascent import climb
from darisa.support.threads import one_thread

SPEED_UP, RATE_SHARE = 3.0, 0.99
SYSTEMS = {
    "64 elements": ({}, sized(12, 1)),
    "256 elements": ({"system.rx.elements": sized([8, 16], [2, 2]), "system.rx.size": [2, 4]}, 2),
}


def plain(problem, start):
    """The capacity in bit/s/Hz that the baseline reaches from these phases, (K, E)."""
    network, snr = problem.network, problem.stream_snr
    pickup, scattering = network.pickup[0], network.scattering[0]
    signals = problem.blocks[:: len(pickup)]

    def loss(flat):
        turning = network.slope * np.exp(1j * flat.reshape(start.shape))
        gammas = (network.offset + turning)[:, None]
        factors = [
            lu_factor(np.eye(len(scattering)) - scattering * each, check_finite=False) for each in gammas
        ]
        arriving = np.array(
            [lu_solve(*each, check_finite=False) for each in zip(factors, signals, strict=True)]
        )
        through = [lu_solve(lu, (pickup * each).T, 1).T for lu, each in zip(factors, gammas, strict=True)]
        rows, leaving = (pickup * gammas) @ arriving, pickup + np.array(through) @ scattering
        stacked = rows.reshape(-1, rows.shape[2])
        seen = np.eye(rows.shape[2]) + snr * stacked.conj().T @ stacked
        pulls = snr * rows @ np.linalg.inv(seen)
        by_gamma = (leaving * (pulls.conj() @ arriving.mT)).sum(axis=1)
        return -np.linalg.slogdet(seen)[1], (2 * (by_gamma * turning).imag).ravel()

    return -minimize(loss, start.ravel(), jac=True, method="L-BFGS-B").fun / np.log(2)


def ours(problem, start):
    return climb(problem, objectives.CAPACITY, np.exp(1j * start).reshape(*problem.shape, 1)).value / np.log(
        2
    )


def main(table):
    for name, (settings, count) in SYSTEMS.items():
        simulation = Simulation(load_config({"receiver": "dma", "optimizer": "capacity"} | settings))
        found = np.empty((count, 2, 2))
        for index in range(count):
            csi, _ = simulation.acquire_csi(index, simulation.draw(index))
            problem = csi.problem(csi.tx_phases)
            start = np.random.default_rng(index).uniform(0, 2 * np.pi, (3, problem.blocks.shape[1]))
            problem.ascend(
                np.ones((*problem.shape, 1)), objectives.CAPACITY, (1.0,), steps=0, tolerance=0.0, single=True
            )  # loads it
            for which, solver in enumerate((ours, plain)):
                started = process_time()
                found[index, which] = solver(problem, start), process_time() - started
        (rate, seconds), (plain_rate, plain_seconds) = found.mean(axis=0)
        result = f"{1000 * seconds:.0f} against {1000 * plain_seconds:.0f} ms, {plain_seconds / seconds:.1f}×"
        table.row(f"One start at {name}", result, f"{SPEED_UP:g}×", plain_seconds >= SPEED_UP * seconds)
        result = f"{rate:.2f} against {plain_rate:.2f} bit/s/Hz"
        table.row(f"Its capacity at {name}", result, f"{RATE_SHARE:.0%}", rate >= RATE_SHARE * plain_rate)


if __name__ == "__main__":
    with one_thread(), Table() as table:
        main(table)
