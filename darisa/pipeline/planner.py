"""Tells the Snakemake rules which files a report needs, and which files each job needs.

Only the reports that were asked for are planned. Planning validates every run and describes the jobs; the
other rules, which a cluster node evaluates again, read nothing but those descriptions.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

from darisa.experiments.config.overrides import parse_overrides, short_name, split_overrides
from darisa.experiments.stages import checksums
from darisa.experiments.tracking.queue import warn_if_down
from darisa.pipeline import publish
from darisa.pipeline.reports import Report, report
from darisa.readers.cache import enable_cache
from darisa.studies.published import REPORTS, require_replaceable
from darisa.support.errors import InputError
from darisa.support.files import DATA, read_json, require_writable_folder, write_json, write_text
from darisa.support.messages import plain_errors, warn

_warn_once = cache(warn_if_down)


class Planner:
    def __init__(self, workflow: Any) -> None:
        """The `overrides` of Snakemake's config are Hydra's, as one string or a list.

        With `shipped`, a figure is ours even if the user has a file of its name.
        """
        self.workflow = workflow
        self.shipped = bool(workflow.config.get("shipped"))
        self.plans: dict[str, tuple[Report, Path]] = {}
        with plain_errors():
            if unknown := sorted(workflow.config.keys() - {"overrides", "shipped"}):
                advice = 'quote the settings as overrides="a=1 b=2"'
                raise InputError(f"--config {unknown[0]}: unknown key; {advice}")
            given = workflow.config.get("overrides") or []
            self.texts = list(map(str, given)) if isinstance(given, list) else split_overrides(str(given))
            self.overrides = parse_overrides(self.texts)

    def _plan(self, name: str) -> tuple[Report, Path]:
        if name not in self.plans:
            self._adjust_snakemake()
            with plain_errors():
                require_writable_folder()
                enable_cache()
                planned = report(name, self.overrides, self.shipped)
                require_replaceable(name, "figure", planned.files)  # Snakemake deletes outputs first
                _describe(planned)
                _warn_once(planned.config.tracking)
                self.plans[name] = (
                    planned,
                    publish.order(planned, f"{name} {short_name(self.texts)}".strip(), self.texts),
                )
        return self.plans[name]

    def _adjust_snakemake(self) -> None:
        """Change three of Snakemake's settings, which do not exist yet while the Snakefile is being read."""
        if self.workflow.dag_settings:  # --rerun-incomplete: a job that a kill cut short is simply run again
            self.workflow.dag_settings.force_incomplete = True
        if self.workflow.scheduling_settings and self.workflow.local_exec:
            # Its limit on new jobs protects a cluster. Here it only piles up timers, which keep a core busy.
            self.workflow.scheduling_settings.max_jobs_per_timespan = None
        if hasattr(self.workflow, "iocache"):  # it would list data/ for one target before the next is planned
            self.workflow.iocache.deactivate()

    def caption(self, name: str) -> str:
        return self._plan(name)[0].caption

    def report_inputs(self, name: str) -> dict[str, Any]:
        """The order that keeps `reports/` fresh, the jobs of the report and its runs, and further tables."""
        planned, order = self._plan(name)
        jobs = dict.fromkeys(str(folder.parent) for folder in (planned.folder, *map(Path, planned.runs)))
        tables = [str(REPORTS / file) for file in planned.tables]
        return {"order": str(order), "jobs": list(jobs), "tables": tables}

    def always(self, wildcards: Any) -> str:
        """An input that is new each time. A checkout's file times make a committed output look fresh."""
        self._adjust_snakemake()
        path = publish.PUBLISHED / "always"
        write_text(path, uuid4().hex)
        return str(path)

    def table_inputs(self, name: str, kind: str) -> dict[str, str]:
        planned, order = self._plan(name)
        with plain_errors():
            if kind != "tex" and f"{name}.{kind}" not in planned.tables:
                raise InputError(f"reports/{name}.{kind}: this figure has no such table")
            require_replaceable(name, "figure", [f"{name}.{kind}"])
        return {"order": str(order), "job": str(planned.folder.parent)}


def _describe(planned: Report) -> None:
    """Write the jobs' descriptions, and reopen any finished job whose data is damaged."""
    damaged = []
    for job, description in planned.jobs.items():
        write_json(job.with_suffix(".json"), description)
        if job.exists() and (
            found := [*filter(None, (checksums.damage(job / name) for name in description["pieces"]))]
        ):
            damaged += [path for path in found if path.name != checksums.PROVISIONAL]
            checksums.reopen(job)
    if damaged:
        others = f" and {len(damaged) - 1} more" if len(damaged) > 1 else ""
        warn(f"{damaged[0]}{others}: damaged or cut off, and computed again if needed")


def described(stage: str, key: str) -> Callable[[Any], Any]:
    """An input or resource function: `inputs` or `mem_mb` of a job in `data/<stage>/`."""
    return lambda wildcards: read_json(DATA / stage / f"{wildcards.job}.json")[key]
