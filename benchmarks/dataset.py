"""`darisa export --dataset` of the default system, at 2,000 and 20,000 realizations."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from common import Cost, Table, cost, sized, warm_up

DARISA = [sys.executable, "-m", "darisa"]


def export(realizations: int) -> tuple[Cost, float]:
    """The cost of the export, and the size of its file in MB."""
    with TemporaryDirectory() as folder:
        settings = [f"realizations={realizations}", "optimizer=capacity", "tracking.enabled=false"]
        cost([*DARISA, "run", *settings, "output_dir=run"], folder)
        spent = cost([*DARISA, "export", "run", "--dataset"], folder)
        return spent, Path(folder, "run/dataset.h5").stat().st_size / 1e6


if __name__ == "__main__":
    warm_up()
    (few, _), (many, size) = map(export, sized((2_000, 20_000), (2, 4)))
    with Table() as table:
        growth = many.seconds / few.seconds
        times = f"{few.seconds:.1f} to {many.seconds:.1f} s, {growth:.1f}×"
        table.row(f"Ten times the realizations, to a file of {size:.0f} MB", times, "10×", growth <= 10)
        memory = f"{few.peak:.0f} to {many.peak:.0f} MB"
        table.row("Its memory", memory, "within 20%", many.peak <= 1.2 * few.peak)
