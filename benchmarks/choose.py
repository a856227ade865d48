"""`darisa choose` in Munich: its speed beside an earlier release, and whether its answer holds.

Usage: python benchmarks/choose.py [PYTHON], where PYTHON is the interpreter of an install of e1e6b76.
"""

from common import ROOT, Table, cost, warm_up

# isort: split
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import darisa
from darisa.studies.choosing.question import Question
from darisa.studies.choosing.settings import shared_settings

FILE = str(ROOT / "docs/example/munich.csv")
USERS = 6
NEED = 20
SEEDS = range(5)
GROUPINGS = 5  # of all positions, over which each winner is run again
# The winner of e1e6b76, in keys that both releases have.
FIRST_WINNER = {
    "channel": {"name": "paths", "path": FILE, "reverse": True, "rx_orientation_deg": [60, 0, 0]},
    "system.rx": {"count": 2, "elements": [8, 8], "size": [4, 4], "pattern": "cosine"},
    "system.tx": {"count": USERS, "users": USERS, "elements": [1, 1], "size": [0.5, 0.5]},
    "estimation": {"name": "pilots", "prior": "rays", "symbols": 192},
    "budget.tx_power_dbm": 23,
    "band.subcarriers": 2,
    "scheme": "quantized",
    "optimizer": "sum_rate",
    "detector": "lmmse",
    "scheduler": "proportional",
    "modem": "nr",
    "frontend.sampling": "filter",
    "impairments.insertion_loss_db": 3,
    "coherence_symbols": 4000,
    "realizations": 40,
    "workers": 1,
}
TIMING = """
import darisa, json, sys, time
settings = json.loads(sys.argv[1])
darisa.run(settings | {"realizations": 2})
started = time.process_time()
table = darisa.run(settings).table
print((time.process_time() - started) / len(table), table["rate_mbps"].mean())
"""


def realization(python: str, folder: str) -> tuple[float, float]:
    """The seconds and the mean Mbit/s of one realization of the first winner."""
    command = [python, "-c", TIMING, json.dumps(FIRST_WINNER)]
    seconds, mbps = subprocess.run(command, capture_output=True, check=True, cwd=folder).stdout.split()
    return float(seconds), float(mbps)


def ask(python: str, folder: str, seed: int) -> float:
    question = ["choose", FILE, f"--users={USERS}", f"--each={NEED}", f"seed={seed}"]
    return cost([python, "-m", "darisa", *question], folder).seconds


def over_all_positions(winner: darisa.Run, seed: int) -> np.ndarray:
    """The Mbit/s of every position of the surface's sector, in fresh groups."""
    site = shared_settings(Question.of({"file": FILE, "users": USERS, "each": NEED})).site
    served = site.links.link_indices[site.is_served].astype(int)
    rng = np.random.default_rng(seed)
    count = len(served) // USERS
    links = np.concatenate([rng.permutation(served)[: count * USERS] for _ in range(GROUPINGS)])
    again = {
        "seed": 1000 + seed,
        "realizations": count * GROUPINGS,
        "channel.links": links,
        "channel.repeats": True,
    }
    return darisa.run(winner.config | again).table.filter(regex=r"^mbps_\d").to_numpy()


def check_seed(table: Table, seed: int) -> float:
    with TemporaryDirectory() as folder:
        seconds = ask(sys.executable, folder, seed)
        row = pd.read_csv(next(Path(folder).glob("reports/choose*.csv"))).query("cheapest").iloc[0]
        truth = np.percentile(
            over_all_positions(darisa.load(Path(folder, row["folder"])), seed), 10, method="higher"
        )
    design = f"{row['kind']}, {row['chains']} RF chains, K = {row['agility']}, {row['power_w']:.2f} W"
    result = f"promised {row['mbps']:.1f}, over all positions {truth:.1f} Mbit/s; {seconds:.0f} s"
    table.row(f"Seed {seed}: {design}", result, f"{NEED} Mbit/s", truth >= NEED)
    return seconds


def compare(table: Table, earlier: str, our_seconds: float) -> None:
    with TemporaryDirectory() as folder:
        turns = [[realization(python, folder) for python in (earlier, sys.executable)] for _ in range(3)]
        (before, before_mbps), (now, now_mbps) = np.min(turns, axis=0)
        times = f"{1e3 * now:.0f} against {1e3 * before:.0f} ms, {before / now:.2f}×"
        table.row("A realization of e1e6b76's winner", times, "2.5×", before >= 2.5 * now)
        change = now_mbps / before_mbps - 1
        table.row("Its mean rate", f"{change:+.2%}", "within 1%", abs(change) <= 0.01)
        seconds = ask(earlier, folder, 0)
    table.row(
        "The whole question",
        f"{our_seconds:.0f} against {seconds:.0f} s",
        "no longer",
        our_seconds <= seconds,
    )


if __name__ == "__main__":
    warm_up()
    with Table() as table:
        times = [check_seed(table, seed) for seed in SEEDS]
        if sys.argv[1:]:
            compare(table, sys.argv[1], times[0])
