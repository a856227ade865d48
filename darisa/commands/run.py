"""`darisa run`: Hydra's command line, then a table of results."""

import sys
from pathlib import Path

from darisa.commands import hydra_cli
from darisa.config.overrides import short_name
from darisa.config.schema import Config
from darisa.files import require_writable_folder
from darisa.messages import warn
from darisa.pipeline import single
from darisa.results.run_folder import describe, read_results
from darisa.results.summary import shortfalls, summarize
from darisa.tracking.queue import track, warn_if_down
from darisa.tracking.runs import Entry

SHOWN = (
    "edof",
    "gain_db",
    "gain_bound_db",
    "capacity",
    "capacity_bound",
    "ber_zf",
    "ber_lmmse",
    "dof_theory",
    "dof_ceiling",
    "seconds",
)


def main(arguments: list[str]) -> None:
    runs = hydra_cli.compose(arguments)
    if not runs:
        return
    require_writable_folder()
    for _, config in runs:  # refuse before any run of a sweep starts
        single.was_run(config)
    warn_if_down(runs[0][1].tracking)
    hydra_cli.launch(arguments)
    common = set.intersection(*(set(overrides) for overrides, _ in runs))
    for overrides, config in runs:
        folder = single.run(config)
        _report(" ".join(each for each in overrides if short_name([each])), config, folder)
        name = (
            short_name(sorted(overrides, key=common.__contains__)) or config.scheme["name"]
        )  # swept keys first
        track(config.tracking, Entry(key=describe(folder)["digest"], name=name, folder=str(folder)))


def _report(label: str, config: Config, folder: Path) -> None:
    results = read_results(folder)
    summary = summarize(results)
    print(f"{label or 'defaults'}: {config.realizations} realizations in {folder}")
    print(f"  {'':<18}{'mean':>10}   95% interval")
    for name in (name for name in SHOWN if name in summary):
        mean, low, high = summary[name]
        print(f"  {name:<18}{mean:>10.4g}" + (f"   {low:.4g} to {high:.4g}" if low < high else ""))
    sys.stdout.flush()
    for status, count in shortfalls(results).items():
        warn(f"{status} in {count} of {config.realizations} realizations (column status of results.csv)")
    designed, random = summary["capacity"].mean, summary["capacity_random"].mean
    if config.optimizer and designed < random * (1 - 1e-9):
        remedy = "use optimizer=capacity, or optimizer=direct with a lower optimizer.edof_fraction"
        if config.optimizer["name"] == "capacity":
            remedy = "use scheme.method=search, more bits or milder impairments"
        warn(f"capacity is {designed:.3g} bit, below the {random:.3g} of random phases; {remedy}")
