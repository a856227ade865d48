"""A whole `darisa run` on a Touchstone file of 128 ports and 201 frequencies."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from common import Table, cost, sized, warm_up

PORTS = 128
KEYS = ["system.rx.elements=[8,8]", "band.carrier_ghz=3.5", "realizations=2", "tracking.enabled=false"]

if __name__ == "__main__":
    warm_up()
    with Table() as table, TemporaryDirectory() as folder:
        path, rng = Path(folder, f"array.s{PORTS}p"), np.random.default_rng(0)
        with path.open("w") as file:
            file.write("# GHz S RI R 50\n")
            for ghz in np.linspace(3, 4, sized(201, 3)):
                file.write(f"{ghz:g} ")
                np.savetxt(file, rng.normal(0, 0.02, (PORTS**2 // 4, 8)), "%.15g")
        run = cost(
            [sys.executable, "-m", "darisa", "run", f"impairments.rx_coupling.path={path}", *KEYS], folder
        )
        measure = f"{PORTS} ports at 201 frequencies, {path.stat().st_size / 1e6:.0f} MB"
        table.row(
            measure,
            f"{run.seconds:.1f} s, {run.peak:.0f} MB",
            "30 s, 2 GB",
            run.seconds < 30 and run.peak < 2000,
        )
