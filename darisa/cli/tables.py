"""The tables of results that `darisa run` prints."""

import sys
from collections.abc import Collection, Sequence
from pathlib import Path
from textwrap import indent
from typing import Any

from darisa.experiments.config.contents import contents_of
from darisa.experiments.config.derived import unusual_values
from darisa.experiments.config.overrides import as_overrides, changes_results
from darisa.experiments.config.schema import Config
from darisa.experiments.engine import sweep
from darisa.experiments.results.remarks import description, remarks
from darisa.experiments.results.run_folder import read_results
from darisa.experiments.results.summary import Interval, summarize
from darisa.simulation.measure.columns import METRICS, RATE, is_ours, metric_of
from darisa.support.messages import plural, warn


def _shown(config: Config, columns: Collection[str]) -> list[str]:
    """Those of a run's columns that are printed: ours that matter to it, and then the user's own."""
    ours = [name for name, metric in METRICS.items() if metric.printed and metric.printed(config)]
    return [name for name in ours if name in columns] + [name for name in columns if not is_ours(name)]


def print_sweep(rows: list[dict[str, Any]], path: Path, members: list[sweep.SweepRun]) -> None:
    means = [name for name in rows[0] if f"{name}_low" in rows[0]]
    shown = {name for member in members for name in _shown(member.config, means)}
    in_order = dict.fromkeys([*METRICS, *means])
    columns = [*members[0].swept, *(name for name in in_order if name in shown), "not_ok"]
    cells = [
        [f"{row[name]:.4g}" if isinstance(row[name], float) else str(row[name]) for name in columns]
        for row in rows
    ]
    print(f"\nMeans of {plural(len(rows), 'run')}; with intervals in {path}")
    print(text_table([columns, *cells], "right"))


def text_table(rows: Sequence[Sequence[str]], align: str) -> str:
    from tabulate import tabulate  # slow to import

    return indent(tabulate(rows, tablefmt="plain", stralign=align, disable_numparse=True), "  ")


def print_run(run: sweep.SweepRun, folder: Path) -> None:
    config = run.config
    results = read_results(folder)
    summary = summarize(results)
    title = " ".join(filter(changes_results, run.words)) or "defaults"
    print(f"{title}: {plural(config.realizations, 'realization')} in {folder}")
    if derived := unusual_values(config):
        print(f"  derived: {' '.join(as_overrides(derived))}")
    print(f"  {description(results, config)}")
    print(f"  {'':<20}{'mean':>10}   95% interval (rates are in bit/s/Hz)")
    for name in _shown(config, summary):
        print(_line(name, summary[name]))
    _print_unreached(config)
    sys.stdout.flush()
    for remark in remarks(results, config):
        warn(remark)


def _line(column: str, estimate: Interval) -> str:
    unit = metric_of(column).unit
    needs_unit = unit not in ("", "s", RATE) and "_" not in column  # otherwise its name has the unit
    label = f"{column} ({unit})" if needs_unit else column
    line = f"  {label:<20}{estimate.mean:>10.4g}"
    varies = estimate.high - estimate.low > 1e-9 * abs(estimate.mean)
    return f"{line}   {estimate.low:.4g} to {estimate.high:.4g}" if varies else line


def _print_unreached(config: Config) -> None:
    contents = contents_of(config)
    if contents and (unreached := contents.total - len(contents.link_indices)):
        share = f"{unreached / contents.total:.0%}"
        print(
            f"  {unreached:,} of the file's {contents.total:,} links ({share}) are unreached, and in no mean"
        )
