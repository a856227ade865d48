"""Pilots, rates and bandwidth at Fig. 8's setting, on one thread."""

import sys
from tempfile import TemporaryDirectory

from common import ROOT, Table, cost, fig8_problems, simulation, sized, timed

# isort: split
import numpy as np

from darisa.solvers.kernels import objectives
from darisa.solvers.searches import rate_ascent

sys.path.append(str(ROOT / "tests/simulation/optimizers"))
from scipy_rates import maximize, rate_and_gradient


def pilots(table: Table) -> None:
    seconds = []
    for estimation in ("perfect", "pilots"):
        run = simulation((8, 8), estimation=estimation)
        channels = [run.draw(index) for index in range(300)]
        run.acquire_csi(0, channels[0])  # designs the patterns
        seconds.append(timed(list, map(run.acquire_csi, range(300), channels))[1] / 300)
    added = (seconds[1] - seconds[0]) * 1e3
    table.row("Estimating, per realization, N_r=64", f"{added:.2f} ms", "1 ms", added < 1)
    for name, settings in (("free", {}), ("2-bit", {"scheme": "quantized"})):
        _, took = timed(
            simulation(
                sized((16, 16), (2, 2)), estimation="pilots", **settings
            ).acquire_csi.pilot_estimator.plan,
            0,
        )
        table.row(f"Designing {name} pilot patterns, N_r=256", f"{took:.2f} s", "5 s", took < 5)


def sum_rate(table: Table) -> None:
    """From the same start, until each has 0.999 of the lower of their two maxima."""
    rng, seconds = np.random.default_rng(0), []
    users = {"system.tx.users": 6, "system.tx.power_db": np.linspace(0, -12, 6).tolist()}
    for problem in fig8_problems((8, 8), sized(40, 1), **users):
        start = rng.uniform(0, 2 * np.pi, (6, 64))
        weights = problem.start_weights(rng, start)
        theirs = rate_and_gradient(maximize(problem, "sum_rate", start), problem, "sum_rate", None)[0]
        enough = 0.999 * min(theirs, rate_ascent.climb(problem, objectives.SUM_RATE, weights).value)
        limits = {"steps": 5000, "tolerance": 0.0, "enough": enough, "single": True}
        _, ours = timed(problem.ascend, weights, objectives.SUM_RATE, (problem.unit_snr,), **limits)
        seconds.append((ours, timed(maximize, problem, "sum_rate", start, enough)[1]))
    ours, theirs = np.mean(seconds, axis=0) * 1e3
    result = f"{ours:.2f} ms against L-BFGS-B's {theirs:.1f} ms, {theirs / ours:.0f}× faster"
    table.row("`sum_rate` from one start, six users, N_r=64", result, "10×", theirs / ours >= 10)


def subcarriers(table: Table) -> None:
    seconds = []
    for count in sized((64, 640), (2, 4)):
        run = simulation((8, 8), optimizer="capacity", **{"band.subcarriers": count})
        seconds.append(timed(list, map(run.realize, range(5)))[1] / 5)
    result = f"{seconds[0]:.2f} to {seconds[1]:.2f} s a realization, {seconds[1] / seconds[0]:.1f}×"
    table.row(
        "`capacity`, 64 to 640 subcarriers, N_r=64", result, "linear (≤ 12×)", seconds[1] <= 12 * seconds[0]
    )
    settings = f"optimizer=capacity band.subcarriers={count} system.rx.elements=[8,8] realizations=2"
    settings += " tracking.enabled=false"
    with TemporaryDirectory() as folder:
        peak = cost([sys.executable, "-m", "darisa", "run", *settings.split()], folder).peak
    table.row("`darisa run` at 640 subcarriers, memory", f"{peak:.0f} MB", "1,000 MB", peak < 1000)


if __name__ == "__main__":
    with Table() as table:
        for part in (pilots, sum_rate, subcarriers):
            part(table)
