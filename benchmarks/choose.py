"""`darisa choose` in Munich: how long it takes, and whether its answer holds."""

from common import ROOT, Table, cost, sized, warm_up

# isort: split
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
SEEDS = range(sized(5, 1))
GROUPINGS = sized(5, 1)  # of all positions, over which each winner is run again
QUESTION = {"file": FILE, "users": USERS, "each": NEED}
FLAGS = sized([], ["--surface=16x4", "--kinds=columns", "--coverage=50", "--confidence=50", "realizations=2"])


def ask(folder: str, seed: int) -> float:
    question = ["choose", FILE, f"--users={USERS}", f"--each={NEED}", f"seed={seed}", *FLAGS]
    return cost([sys.executable, "-m", "darisa", *question], folder).seconds


def over_all_positions(winner: darisa.Run, seed: int) -> np.ndarray:
    """The Mbit/s of every position of the surface's sector, in fresh groups."""
    site = shared_settings(Question.of(QUESTION)).site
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


def check_seed(table: Table, seed: int) -> None:
    with TemporaryDirectory() as folder:
        seconds = ask(folder, seed)
        row = pd.read_csv(next(Path(folder).glob("reports/choose*.csv"))).query("cheapest").iloc[0]
        truth = np.percentile(
            over_all_positions(darisa.load(Path(folder, row["folder"])), seed), 10, method="higher"
        )
    design = f"{row['kind']}, {row['chains']} RF chains, K = {row['agility']}, {row['power_w']:.2f} W"
    result = f"promised {row['mbps']:.1f}, over all positions {truth:.1f} Mbit/s; {seconds:.0f} s"
    table.row(f"Seed {seed}: {design}", result, f"{NEED} Mbit/s", truth >= NEED)


if __name__ == "__main__":
    warm_up()
    with Table() as table:
        for seed in SEEDS:
            check_seed(table, seed)
