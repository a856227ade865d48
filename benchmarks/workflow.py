"""Wall time and memory of the workflow on two cores, from an empty folder.

python benchmarks/workflow.py [start] [fig8] [all] [hardware] [scaling] [compare] [workers]

`start`, `fig8` and `all` compare with an earlier release, if DARISA_EARLIER names a Python that has it.
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from common import IS_TINY, Cost, Table, cost, sized, warm_up

from darisa.experiments.results.run_folder import read_results

EARLIER = os.environ.get("DARISA_EARLIER")


# At a tiny size, a small Fig. 8 stands for every target.
TINY = [
    "reports/fig8.pdf",
    "--config",
    "overrides=realizations=2 figure.x.values=[[2,2]] figure.scs_check=null",
]


def build(folder: str, *arguments: str, python: str = sys.executable) -> Cost:
    where = "from darisa.experiments.config.resources import ROOT; print(ROOT / 'Snakefile', end='')"
    snakefile = subprocess.check_output([python, "-c", where], cwd=folder, text=True)
    return cost([python, "-m", "snakemake", "-s", snakefile, "-c8", *sized(list(arguments), TINY)], folder)


def fig8(table: Table, folder: str) -> None:
    seconds, peak, processor = build(folder, "reports/fig8.pdf")
    table.row("Fig. 8 from an empty folder, processor time", f"{processor:.0f} s")
    table.row("Fig. 8 from an empty folder", f"{seconds:.0f} s", "180 s", seconds <= 180)
    table.row("Fig. 8, largest process", f"{peak:.0f} MB", "1,000 MB", peak < 1000)
    if EARLIER:
        with TemporaryDirectory() as other:
            before = build(other, "reports/fig8.pdf", python=EARLIER).seconds
        table.row(
            "Its time against the earlier release's", f"{seconds / before:.2f}×", "1×", seconds <= before
        )
    seconds = build(folder, "reports/fig8.pdf").seconds
    table.row("Fig. 8, nothing to do", f"{seconds:.1f} s", "5 s", seconds < 5)


def disk_mb(folder: str) -> float:
    return sum(path.stat().st_size for path in Path(folder, "data").rglob("*")) / 1e6


def everything(table: Table, folder: str) -> None:
    seconds, peak, _ = build(folder)
    size = disk_mb(folder)
    table.row("Every figure and the claims from empty `data/`", f"{seconds:.0f} s, {size:.0f} MB")
    idle = build(folder).seconds
    table.row("Every figure, nothing to do", f"{idle:.1f} s", "10 s", idle < 10)
    if EARLIER:
        with TemporaryDirectory() as other:
            slow = build(other, python=EARLIER).seconds
        table.row("Its time against the earlier release's", f"{seconds / slow:.2f}×", "1×", seconds <= slow)
    table.row("Every figure, largest process", f"{peak:.0f} MB", "2,000 MB", peak < 2000)
    runs = [path.parent for path in Path(folder).glob("data/runs/*/results.csv")]
    shares = [
        (read_results(run)["status"] == "ok").mean()
        for run in runs
        if "name: sdr" in (run / "config.yaml").read_text()
    ]
    result = f"{min(shares):.0%}, over {len(shares)} runs"
    table.row("Algorithm 1, least share of `ok` at any point", result, "99%", min(shares) >= 0.99)


def hardware(table: Table, folder: str) -> None:
    seconds, *_ = build(folder, "reports/impairments.pdf", "reports/ber.pdf")
    table.row("`impairments` and `ber` from empty `data/`", f"{seconds:.0f} s", "180 s", seconds <= 180)


def scaling(table: Table, folder: str) -> None:
    measured = []
    for count in (100, 1000):
        (Path(folder) / str(count)).mkdir()
        measured.append(
            build(f"{folder}/{count}", "reports/fig8.pdf", "--config", f"overrides=realizations={count}")
        )
    (quick, small, _), (slow, large, _) = measured
    result = f"{quick:.0f} to {slow:.0f} s, {slow / quick:.1f}×"
    table.row(
        "Fig. 8, time from 100 to 1,000 realizations", result, "about linear (≤ 12×)", slow <= 12 * quick
    )
    result = f"{small:.0f} to {large:.0f} MB"
    table.row("Fig. 8, largest process at 100 and 1,000", result, "flat (≤ 1.2×)", large <= 1.2 * small)


def start(table: Table, folder: str) -> None:
    small = ["run", "realizations=2", "tracking.enabled=false"]
    for name, words in (("An untracked run of two realizations", small), ("`--help`", ["run", "--help"])):
        pythons = list(filter(None, (sys.executable, EARLIER)))
        runs = [
            [cost([each, "-m", "darisa", *words, f"seed={seed}"], folder).processor for each in pythons]
            for seed in range(sized(7, 1))
        ]
        ours, *earlier = map(median, zip(*runs, strict=True))
        table.row(f"{name}, processor time", f"{ours:.2f} s")
        for before in earlier:
            table.row("The same, against the earlier release", f"{ours / before:.2f}×", "1×", ours <= before)


def compare(table: Table, folder: str) -> None:
    seconds = cost(
        [sys.executable, "-m", "darisa", "compare", *sized([], ["--case=rich", "realizations=2"])], folder
    ).seconds
    table.row("`darisa compare` from an empty folder", f"{seconds:.0f} s", "180 s", seconds <= 180)


def workers(table: Table, folder: str) -> None:
    """About a minute of work. The best of two, as other load on the machine only ever adds time."""

    def seconds(count: int, *overrides: str) -> float:
        settings = ["optimizer=sdr", f"realizations={count}", "tracking.enabled=false", *overrides]
        with TemporaryDirectory(dir=folder) as own:
            return cost([sys.executable, "-m", "darisa", "run", *settings], own).seconds

    start = min(seconds(2, "workers=1") for _ in range(sized(3, 1)))
    count = 4 if IS_TINY else int(60 * 500 / (seconds(500, "workers=1") - start))
    alone, spread = map(
        min, zip(*((seconds(count, "workers=1"), seconds(count)) for _ in range(sized(2, 1))), strict=True)
    )
    whole = f"{alone:.1f} to {spread:.1f} s, {alone / spread:.2f}×"
    table.row(
        "`darisa run` of a minute of work, from one worker to the default",
        whole,
        "1.7×",
        alone >= 1.7 * spread,
    )
    table.row("The same, after the command's own start", f"{(alone - start) / (spread - start):.2f}×")


PARTS = {
    "start": start,
    "fig8": fig8,
    "all": everything,
    "hardware": hardware,
    "scaling": scaling,
    "compare": compare,
    "workers": workers,
}

if __name__ == "__main__":
    warm_up()
    with Table() as table:
        for part in sys.argv[1:] or PARTS:
            with TemporaryDirectory() as folder:
                PARTS[part](table, folder)
