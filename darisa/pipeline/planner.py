"""Tells the Snakemake rules what a figure needs.

The files in `reports/` and `data/jobs/` have fixed names, whatever the overrides are. So each config of a
figure has two files of its own in `data/plans/`, which are renewed for as long as work is left on it: the
plan while a run is unfinished, and the request while `reports/` has anything else. Planning one config, as
in a dry run, thus never outdates another.
"""

from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

from darisa.experiments.config.limits import memory_mb
from darisa.experiments.config.overrides import split_overrides
from darisa.experiments.engine.folders import is_ready_for_figures
from darisa.experiments.engine.recheck import Recheck
from darisa.experiments.engine.store import Store
from darisa.pipeline.jobs import scheme_of, tasks_of
from darisa.pipeline.planning import Reports
from darisa.pipeline.reports import CLAIMS, Report
from darisa.studies.claims import JUDGED_FIGURES
from darisa.studies.figures.planning.spec import find
from darisa.studies.published import require_replaceable
from darisa.support.digests import digest, known_digests
from darisa.support.errors import InputError
from darisa.support.files import DATA, write_json, write_text
from darisa.support.messages import plain_errors
from darisa.support.threads import one_thread

SNAKEMAKE_MB = 300  # on a cluster, two of its own processes run inside each job


class Planned(NamedTuple):
    """`schemes` has the schemes that each one builds on, and `memory_mb` is that of one worker."""

    report: Report
    plan: str
    request: str
    schemes: dict[str, list[str]]
    memory_mb: int


class Planner:
    def __init__(self, config: dict[str, Any], is_main_process: bool) -> None:
        """The `overrides` of Snakemake's `config` are Hydra's, as one string or a list."""
        self._shipped = bool(config.get("shipped"))
        self._is_main_process = is_main_process  # a cluster's node reads the Snakefile again
        self._planned: dict[str, Planned] = {}
        self._recheck = Recheck(Store())
        with plain_errors():
            if unknown := sorted(config.keys() - {"overrides", "shipped"}):
                advice = 'quote the settings as overrides="a=1 b=2"'
                raise InputError(f"--config {unknown[0]}: unknown key; {advice}")
            given = config.get("overrides") or []
            self._reports = Reports(
                list(map(str, given)) if isinstance(given, list) else split_overrides(str(given))
            )

    def __getitem__(self, name: str) -> Planned:
        if name not in self._planned:
            with plain_errors():
                self._planned[name] = self._plan(self._reports.plan(name, self._shipped))
        return self._planned[name]

    def _plan(self, report: Report) -> Planned:
        described = report.model_dump(mode="json")
        folder = DATA / "plans" / report.name
        plan = folder / f"{digest(described)}.json"
        request = plan.with_suffix(".request")
        if self._is_main_process:
            is_computed = self._is_computed(report)
            if not (is_computed and plan.exists()):
                known = known_digests({name for config in report.configs for name, _ in config.inputs})
                write_json(plan, {"report": described, "file_digests": known, "nonce": uuid4().hex})
            if not (is_computed and request.exists() and report.is_published()):
                write_text(request, uuid4().hex)  # Snakemake looks at a small input's content, not its time
        schemes: dict[str, set[str]] = {}
        for design in tasks_of(report, "designs"):
            bases = [scheme_of(task) for task in design.needs.values() if task.stage == "designs"]
            schemes.setdefault(scheme_of(design), set()).update(bases)
        bases_of = {scheme: sorted(bases) for scheme, bases in schemes.items()}
        return Planned(report, str(plan), str(request), bases_of, max(map(memory_mb, report.configs)))

    def _is_computed(self, report: Report) -> bool:
        """Whether all its runs are finished. Results that a user's code no longer gives are removed."""
        with one_thread():
            unfinished = [run for run in report.runs if not is_ready_for_figures(run, self._recheck)]
            for run in unfinished:
                self._recheck.forget_outdated(run)
        return not unfinished

    def judged_figures(self) -> list[str]:
        """The figures whose jobs compute runs of the claims. A user's own fig8.yaml is not the paper's."""
        self[CLAIMS]
        return [
            name for name in JUDGED_FIGURES if find(name, self._shipped).samefile(find(name, shipped=True))
        ]

    def table(self, name: str, kind: str) -> str:
        """The place of a further table of this figure, once that is drawn."""
        report = self[name].report
        with plain_errors():
            if kind != "tex" and f"{name}.{kind}" not in report.files:
                raise InputError(f"reports/{name}.{kind}: this figure has no such table")
            require_replaceable(name, "figure", [f"{name}.{kind}"])
        return str(report.folder / f"{name}.{kind}")

    def threads(self, cores: int) -> int:
        """For a job that computes for long. Several figures share the cores, as each job starts on one."""
        return cores if len(self._planned) == 1 else max(1, cores // 2)

    def memory_mb(self, name: str, threads: int) -> int:
        return SNAKEMAKE_MB + threads * self[name].memory_mb


def always(_: Any) -> str:
    """An input that is new each time. A checkout's file times make a committed output look fresh."""
    path = Path(DATA, "plans", ".reference", "request")
    write_text(path, uuid4().hex)
    return str(path)
