"""`darisa run` of two realizations from ray files of 20 and 200 MB."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from common import Table, cost, sized, warm_up

# isort: split
import numpy as np


def write_csv(path: Path, size: float) -> None:
    rays = np.random.default_rng(0).uniform([-120, -180, -180, 0, -180, 0], [-80, *[180] * 5], (100, 6))
    rows = ["LINK," + ",".join(f"{value:.6f}" for value in ray) + "\n" for ray in rays]
    with path.open("w") as file:
        file.write("realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg\n")
        link = "".join(rows)
        file.writelines(link.replace("LINK", str(number)) for number in range(int(size / len(link))))


def write_insite(path: Path, size: float) -> None:
    ray = "2 1 -89.5677 -23.7499 2.86166e-07 95.3524 103.594 95.3524 -76.4058\nTx-R-Rx\n"
    link = "1 25\n-81.1282 2.85369e-07 3.32232e-10\n" + (ray + "52.103 -33.3451 2\n" * 3) * 25
    count = int(size / len(link))
    path.write_text(f"# <number of receiver points>\n{count}\n" + link * count)


if __name__ == "__main__":
    warm_up()
    settings = ["channel=paths", "channel.path=rays", "realizations=2", "tracking.enabled=false"]
    with Table() as table, TemporaryDirectory() as folder:
        for name, write in (("CSV", write_csv), ("InSite", write_insite)):
            costs = []
            for size in sized((20e6, 200e6), (1e5, 2e5)):
                write(Path(folder, "rays"), size)
                costs.append(cost([sys.executable, "-m", "darisa", "run", *settings], folder))
            small, large = costs
            result = f"{large.seconds:.1f} s, {large.peak:.0f} MB"
            table.row(f"{name}, 200 MB", result, "15 s, 1,000 MB", large.seconds < 15 and large.peak < 1000)
            growth = large.seconds / small.seconds
            table.row(f"{name}, time from 20 to 200 MB", f"{growth:.1f}×", "linear (≤ 11×)", growth <= 11)
