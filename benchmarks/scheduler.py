"""The proportional scheduler in Munich: its quality against all groups, its cost, and its growth."""

from common import ROOT, Table, sized

# isort: split
import tracemalloc
from itertools import combinations
from time import process_time

import numpy as np

from darisa.experiments.config.expansion import load_config
from darisa.experiments.config.keys import flatten
from darisa.simulation.design.scheduler import Scheduler
from darisa.simulation.realization import Simulation
from darisa.solvers.searches.scheduling import fair_shares

CITY = {
    "channel": {"name": "paths", "path": str(ROOT / "docs/example/munich.csv"), "reverse": True},
    "channel.rx_orientation_deg": [60, 0, 0],
    "budget": {"tx_power_dbm": 10, "target_snr_db": 10},
    "system": {"agility": 4, "tx.elements": [1, 1], "rx": {"count": 1, "elements": [8, 8], "size": [4, 4]}},
    "optimizer": "sum_rate",
    "detector": "lmmse",
    "scheduler": "proportional",
    "band.subcarriers": 1,
}
MANY = sized(60, 7)
TWO_BITS = {"scheme": "quantized", "scheme.method": "search", "modem": "nr"}


def simulation(users: int, settings: dict) -> Simulation:
    return Simulation(
        load_config(flatten(CITY) | {"system.tx.count": users, "system.tx.users": users} | settings)
    )


def seconds(run: Simulation, count: int) -> float:
    count = sized(count, 1)
    run.realize(0)
    started = process_time()
    for index in range(count):
        run.realize(index)
    return (process_time() - started) / count


def peak_mb(run: Simulation) -> float:
    tracemalloc.start()
    run.realize(0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def share_of_best(run: Simulation, index: int) -> float:
    """The geometric mean of the served users' rates, over that which all 63 groups can give."""
    chosen, measured = run.realize(index)
    scheduler = Scheduler(run.acquire_csi.config, index, run.acquire_csi(index, run.draw(index))[0], chosen)
    groups = (group for size in range(1, 7) for group in combinations(range(6), size))
    rates = np.array([scheduler._rates(group, scheduler._design(group)) for group in groups])
    best = run.scenario.band.width_mhz * fair_shares(rates, 3000) @ rates
    ours = np.array([measured.row[f"mbps_{user}"] for user in range(1, 7)])
    return float(np.exp(np.log(ours[best > 0] / best[best > 0]).mean()))


if __name__ == "__main__":
    with Table() as table:
        for modem in ("shannon", "nr"):
            run = simulation(6, {"modem": modem})
            share = np.mean([share_of_best(run, index) for index in range(sized(20, 1))])
            table.row(f"Geometric mean against all groups, {modem}", f"{share:.1%}", "97%", share >= 0.97)
        few, many = simulation(6, TWO_BITS), simulation(MANY, TWO_BITS)
        plain, six, sixty = (
            seconds(simulation(6, TWO_BITS | {"scheduler": "none"}), 20),
            seconds(few, 20),
            seconds(many, 2),
        )
        result = f"{six * 1e3:.0f} against {plain * 1e3:.0f} ms, {six / plain:.1f}×"
        table.row("Six users at two bits, scheduled and not", result, "5×", six <= 5 * plain)
        table.row("From 6 to 60 users", f"{sixty:.1f} s, {sixty / six:.0f}×", "100×", sixty <= 100 * six)
        smaller = {
            "system.agility": 3,
            "system.rx.count": 2,
            "system.rx.elements": [4, 4],
            "system.rx.size": [2, 2],
        }
        smaller |= {"budget.tx_power_dbm": 23, "budget.target_snr_db": None}
        six, sixty = seconds(simulation(6, smaller), 20), seconds(simulation(MANY, smaller), 5)
        result = f"{six * 1e3:.0f} to {sixty * 1e3:.0f} ms, {sixty / six:.0f}×"
        table.row("The same on 32 elements, at full power", result, "100×", sixty <= 100 * six)
        small, large = peak_mb(few), peak_mb(many)
        table.row(
            "Their arrays' memory", f"{small:.1f} to {large:.1f} MB", "under 30 MB more", large < small + 30
        )
