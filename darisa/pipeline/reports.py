"""A report is a figure or the table of claims: its runs, how it is drawn, and its files in `reports/`."""

import shutil
from functools import cached_property
from pathlib import Path
from typing import Any

from darisa.experiments.config.schema import Config
from darisa.experiments.engine.engine import open_engine
from darisa.experiments.engine.folders import figure_folder, write_figure_folders
from darisa.experiments.engine.tasks import Task, run_task, source_digest
from darisa.experiments.tracking import store
from darisa.experiments.tracking.queue import track
from darisa.experiments.tracking.runs import Entry
from darisa.studies import published
from darisa.studies.figures.layout import Layout
from darisa.studies.published import REPORTS, Record
from darisa.support.digests import digest, file_digest
from darisa.support.files import DATA, LOCKS
from darisa.support.locks import locked
from darisa.support.messages import note, warn_of_some
from darisa.support.validation import Settings

CLAIMS = "claims"
TABLES = ("backends.csv", "times.csv", "md", "tex")  # which only some figures have


class Report(Settings):
    """A planned report. A point of its `layouts` names its run's folder, and `run_names` are for MLflow."""

    name: str
    title: str
    layouts: dict[str, Layout]
    configs: list[Config]
    run_names: list[str]
    record: Record

    @cached_property
    def runs(self) -> list[Task]:
        return list(map(run_task, self.configs))

    @property
    def folder(self) -> Path:
        """Where it is drawn. The suffix keeps it apart from any folder of the user's own."""
        return DATA / "figures" / f"{self.name}.drawn"

    @property
    def files(self) -> list[str]:
        """The names of its files in `reports/`. A figure's table in LaTeX comes only on request."""
        if self.name == CLAIMS:
            return ["claims.md", "claims.csv"]
        layout = self.layouts[self.name]
        kinds = ["pdf", "png", "csv"]
        if layout.scs_pairs:
            kinds.append("backends.csv")
        if layout.suite:
            kinds += ["md", "tex", "times.csv"]
        return [f"{self.name}.{kind}" for kind in kinds]

    def state(self) -> str:
        """A digest of all that its files and its place in MLflow follow from, once its runs are finished."""
        layouts = [layout.model_dump(mode="json") for layout in self.layouts.values()]
        results = [file_digest(figure_folder(run) / "results.csv") for run in self.runs]
        tracking = self.configs[0].tracking
        uri = store.resolve(tracking.uri)
        database = store.database(uri)
        where = str(database.resolve()) if database else uri  # a moved store has to be opened again
        asked = self.record.model_dump()
        return digest([layouts, results, source_digest((".",)), asked, tracking.enabled and where])

    def is_published(self) -> bool:
        """Whether `reports/` and MLflow have this very report, whose runs have to be finished."""
        record = published.record_of(self.name)
        files = (folder / file for folder in (REPORTS, self.folder) for file in self.files)
        if not (record and record.state == self.state() and all(map(Path.exists, files))):
            return False
        tracking = self.configs[0].tracking
        return not tracking.enabled or store.holds(store.resolve(tracking.uri), record.tracked)


def build(report: Report, cores: int | None, latex: bool = False, rechecks: bool = True) -> None:
    """Compute the runs that are missing, and draw, log and publish the report unless that is done."""
    files = [*report.files, *[f"{report.name}.tex"] * latex]
    published.require_replaceable(report.name, "figure", files)
    with open_engine(report.name, report.configs, cores) as engine:
        engine.recheck.is_on = rechecks
        write_figure_folders(engine, report.runs)
    with locked(LOCKS / f"report-{report.name}", f"drawing {report.name}"):
        if not (report.is_published() and all((REPORTS / file).exists() for file in files)):
            _publish(report, files)


def _publish(report: Report, files: list[str]) -> None:
    name = report.name
    earlier = [path for kind in TABLES if (path := REPORTS / f"{name}.{kind}").exists()]
    outdated = list(filter(published.is_ours, earlier))
    answers, warnings = _draw(report)
    warn_of_some(warnings, f"{REPORTS}/{name}.csv has the numbers behind them")
    for answer in answers:
        note(f"{name}: {answer}")
    drawn = {file.name: file_digest(file) for file in report.folder.glob(f"{name}.*")}
    outcome: dict[str, Any] = {"files": drawn, "answers": answers, "state": report.state()}
    outcome["tracked"] = track(report.configs[0].tracking, _entry(report))
    wanted = {*files, *(path.name for path in outdated)} & drawn.keys()
    for path in outdated:  # an earlier build's table must not pass for this one's
        path.unlink()
    contents = {file: (report.folder / file).read_bytes() for file in wanted}
    published.publish(name, report.record.model_copy(update=outcome), contents)


def _draw(report: Report) -> tuple[list[str], list[str]]:
    """Write the report's files into its folder, and return its answers and its warnings."""
    shutil.rmtree(report.folder, ignore_errors=True)
    report.folder.mkdir(parents=True)
    # Matplotlib is slow to import, and the jobs of the earlier stages do without it.
    if report.name == CLAIMS:
        from darisa.studies.claims import table

        table.write(report.layouts, report.configs[0].seed, report.folder)
        return [], []
    from darisa.studies.figures.assemble import assemble

    return assemble(report.layouts[report.name], report.folder)


def _entry(report: Report) -> Entry:
    files = tuple((report.folder / file).as_posix() for file in report.files)
    keys = sorted(run.key for run in report.runs)
    entry = Entry(key=digest([report.name, keys]), name=report.title, files=files)
    if report.name == CLAIMS:  # whose runs are logged with their figures
        return entry
    children = tuple(
        Entry(key=run.key, name=name, folder=str(figure_folder(run)))
        for run, name in zip(report.runs, report.run_names, strict=True)
    )
    metric = report.layouts[report.name].panels[0].metrics[0]
    return entry.model_copy(update={"children": children, "metric": metric})
