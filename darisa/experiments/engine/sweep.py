"""Runs, tracks and tabulates several stored runs, for the command line and the API alike."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from darisa.experiments.config.overrides import short_name
from darisa.experiments.config.schema import Config
from darisa.experiments.engine.engine import open_engine
from darisa.experiments.engine.folders import destination, was_run, write_folders
from darisa.experiments.engine.tasks import Task, run_task
from darisa.experiments.results.run_folder import describe, read_results
from darisa.experiments.results.summary import flat_summary
from darisa.experiments.tracking.queue import track, warn_if_down
from darisa.experiments.tracking.runs import Entry
from darisa.simulation.measure.columns import main_metric
from darisa.support.digests import digest
from darisa.support.files import require_writable_folder, write_csv


@dataclass(frozen=True)
class SweepRun:
    """One run of a sweep, with the `words` that asked for it and its values of the `swept` keys."""

    config: Config
    words: list[str]
    swept: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def task(self) -> Task:
        return run_task(self.config)

    @property
    def name(self) -> str:
        """Its name in MLflow."""
        return short_name(self.words) or self.config.scheme.name


def prepare(members: list[SweepRun]) -> None:
    """Refuse an unusable output folder, and warn of an unreachable MLflow store, before any run starts."""
    require_writable_folder()
    for member in members:
        was_run(member.task)
    warn_if_down(members[0].config.tracking)


def run_all(members: list[SweepRun]) -> Iterator[Path]:
    """Yield each run's folder in turn, and log the run in MLflow after the caller has used it."""
    runs = [member.task for member in members]
    study = digest([str(destination(run)) for run in runs])
    with open_engine("simulating", [run.config for run in runs]) as engine:
        for member, folder in zip(members, write_folders(engine, runs), strict=True):
            if sys.stderr.isatty():  # the caller may print
                engine.bar.clear()
            yield folder
            entry = Entry(
                key=describe(folder)["digest"],
                name=member.name,
                folder=str(folder),
                metric=main_metric(member.config),
                study=study,
            )
            track(member.config.tracking, entry)


def write_run(config: Config) -> Path:
    """Write one run's folder, unless it is there already, without logging it."""
    with open_engine("simulating", [config]) as engine:
        (folder,) = write_folders(engine, [run_task(config)])
    return folder


def tabulate(members: list[SweepRun], folders: list[Path]) -> tuple[list[dict[str, Any]], Path]:
    """Write a CSV file with a row for each run, and return the rows and the file's path."""
    rows = [
        {"folder": str(folder), **member.swept, "realizations": member.config.realizations}
        | flat_summary(read_results(folder))
        for member, folder in zip(members, folders, strict=True)
    ]
    columns = dict.fromkeys(column for row in rows for column in row)
    rows = [{column: row.get(column, "") for column in columns} for row in rows]
    path = folders[0].parent / "sweep.csv"
    foreign = path.exists() and not path.read_bytes().startswith(b"folder,")
    if foreign or not members[0].config.output_dir:
        path = path.with_stem(f"sweep-{digest(list(map(str, folders)))}")
    write_csv(path, rows)
    return rows, path
