"""Wall time and memory of the workflow on two cores, from an empty folder.

python benchmarks/workflow.py [fig8] [all] [hardware] [scaling]
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from common import Table, timed

SNAKEFILE = Path(__file__).resolve().parents[1] / "Snakefile"
# Runs a command, and prints the peak resident kB of the largest process below it.
WATCH = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def build(folder: str, *arguments: str) -> tuple[float, float]:
    """Seconds, and the largest process in MB."""
    command = [
        sys.executable,
        "-c",
        WATCH,
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        SNAKEFILE,
        "-c8",
        *arguments,
    ]
    done, seconds = timed(subprocess.run, command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr[-3000:])
    return seconds, int(done.stdout) / 1000


def fig8(table: Table, folder: str) -> None:
    seconds, peak = build(folder, "reports/fig8.pdf")
    table.row("Fig. 8 from empty `data/`", f"{seconds:.0f} s", "180 s", seconds <= 180)
    table.row("Fig. 8, largest process", f"{peak:.0f} MB", "1,000 MB", peak < 1000)
    seconds, _ = build(folder, "reports/fig8.pdf")
    table.row("Fig. 8, nothing to do", f"{seconds:.1f} s", "5 s", seconds < 5)


def everything(table: Table, folder: str) -> None:
    seconds, peak = build(folder)
    table.row("Every figure and the claims from empty `data/`", f"{seconds:.0f} s", "600 s", seconds <= 600)
    table.row("Every figure, largest process", f"{peak:.0f} MB", "2,000 MB", peak < 2000)


def hardware(table: Table, folder: str) -> None:
    seconds, _ = build(folder, "reports/impairments.pdf", "reports/ber.pdf")
    table.row("`impairments` and `ber` from empty `data/`", f"{seconds:.0f} s", "180 s", seconds <= 180)


def scaling(table: Table, folder: str) -> None:
    measured = []
    for count in (100, 1000):
        (Path(folder) / str(count)).mkdir()
        measured.append(
            build(f"{folder}/{count}", "reports/fig8.pdf", "--config", f"overrides=realizations={count}")
        )
    (quick, small), (slow, large) = measured
    result = f"{quick:.0f} to {slow:.0f} s, {slow / quick:.1f}×"
    table.row(
        "Fig. 8, time from 100 to 1,000 realizations", result, "about linear (≤ 12×)", slow <= 12 * quick
    )
    result = f"{small:.0f} to {large:.0f} MB"
    table.row("Fig. 8, largest process at 100 and 1,000", result, "flat (≤ 1.2×)", large <= 1.2 * small)


PARTS = {"fig8": fig8, "all": everything, "hardware": hardware, "scaling": scaling}

if __name__ == "__main__":
    with Table() as table:
        for part in sys.argv[1:] or PARTS:
            with TemporaryDirectory() as folder:
                PARTS[part](table, folder)
