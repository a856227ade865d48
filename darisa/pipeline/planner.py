"""What the Snakemake rules ask: which files a report needs, and which files each job needs.

Only the reports that were asked for are planned. Planning validates every run and writes the job.json files;
the other rules, which a cluster node evaluates again, read nothing but those.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from darisa.claims import task as claims
from darisa.config.loading import parse_overrides, split_overrides
from darisa.config.schema import Tracking, batches
from darisa.figures.plan import Plan, plan
from darisa.files import read_json
from darisa.messages import plain_errors
from darisa.pipeline import publish
from darisa.pipeline.jobs import DATA, Job
from darisa.pipeline.stages import batch_file
from darisa.tracking.log import warn_if_down
from darisa.validation import InputError

_warn_once = cache(warn_if_down)


class Planner:
    def __init__(self, config: dict[str, Any]) -> None:
        """`config` is Snakemake's. Its `overrides` are Hydra's, as one string or a list."""
        with plain_errors():
            for key in config.keys() - {"overrides"}:
                raise InputError(f'--config {key}: unknown key; quote the settings as overrides="a=1 b=2"')
            given = config.get("overrides") or []
            texts = list(map(str, given)) if isinstance(given, list) else split_overrides(str(given))
            self.overrides = parse_overrides(texts)
        self.plans: dict[str, Plan] = {}
        self.written: set[str] = set()

    def plan(self, name: str) -> Plan:
        if name not in self.plans:
            with plain_errors():
                self.plans[name] = self._claims() if name == "claims" else plan(name, self.overrides)
                self.plans[name].job.write(self.written)
                _warn_once(self.tracking(name))
        return self.plans[name]

    def _claims(self) -> Plan:
        for key in (key for key in self.overrides if key.startswith("figure.")):
            raise InputError(
                f"{key}: the claims table needs the figures as they ship; name one figure instead"
            )
        # A user's own fig8.yaml is not the paper's Fig. 8.
        plans = {name: plan(name, self.overrides, shipped=True) for name in claims.FIGURES}
        runs = {
            f"{name} {label}": job for name, each in plans.items() for label, job in each.job.needs.items()
        }
        config = plans["fig8"].config
        task = claims.Task(seed=config.seed, figures={name: each.job.task for name, each in plans.items()})
        return Plan(
            Job("claims", "darisa.pipeline.stages.claims", task, runs),
            "A verdict on each claim of the paper.",
            config,
        )

    def tracking(self, name: str) -> Tracking:
        return self.plan(name).config.tracking

    def report_inputs(self, name: str) -> list[str]:
        """The finished report in `data/`, and the stamp that keeps its copy in `reports/` fresh."""
        folder = self.plan(name).job.folder
        return [str(folder / f"{name}.csv"), str(publish.stamp(name, folder, self.tracking(name)))]


def _job(kind: str, wildcards: Any) -> dict[str, Any]:
    return read_json(Path(DATA, kind.format(**wildcards), wildcards.digest, "job.json"))


def inputs(kind: str) -> Callable[[Any], list[str]]:
    """An input function for the jobs in `data/<kind>/`."""

    def files(wildcards: Any) -> list[str]:
        job = _job(kind, wildcards)
        folders = [Path(folder) for folder in dict.fromkeys(job["needs"].values())]
        if wildcards.get("batch"):
            return [str(folder / f"{wildcards.batch}.npz") for folder in folders]
        if kind == "runs":
            every = batches(job["task"]["realizations"], job["batch_size"])
            return [str(batch_file(folder, batch)) for folder in folders for batch in every]
        return [str(folder / "results.csv") for folder in folders]

    return files


def memory(kind: str) -> Callable[[Any], int]:
    """A resource function: the job's estimated peak memory in MB."""
    return lambda wildcards: _job(kind, wildcards)["mem_mb"]
