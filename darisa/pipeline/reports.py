"""Plans the jobs that build a report, from its name and the user's overrides."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from darisa.experiments.config.schema import Config
from darisa.experiments.config.yaml_limits import read_yaml_text
from darisa.experiments.stages.tasks import Task
from darisa.pipeline.jobs import Jobs
from darisa.pipeline.revisions import revised_tasks
from darisa.studies.claims.inputs import JUDGED_FIGURES, ClaimInputs
from darisa.studies.figures.layout import Layout
from darisa.studies.figures.planning.plan import Plan, plan
from darisa.studies.figures.planning.spec import find
from darisa.support.errors import InputError


@dataclass(frozen=True)
class Report:
    """A planned report. `folder` will hold its `files`, including the `tables` that only some figures have.

    `runs` maps the folder of each of its own runs to that run's name.
    """

    name: str
    caption: str
    configs: list[Config]
    jobs: Jobs
    folder: Path
    files: list[str]
    runs: dict[str, str]
    tables: tuple[str, ...] = ()
    yaml: str = ""  # the text of a figure's file
    metric: str | None = None  # the first that it draws

    @property
    def config(self) -> Config:
        return self.configs[0]


def report(name: str, overrides: dict[str, Any], shipped: bool = False) -> Report:
    if name == "claims":
        return _claims(overrides)
    planned = plan(name, overrides, shipped)
    jobs = Jobs()
    layout, runs = _add_runs(planned, jobs)
    config = next(iter(planned.configs.values()))
    folder = jobs.add_report(Task("figures", layout, config, code=(".",)), runs)
    kinds = ["backends.csv"] if layout.scs_pairs else []
    if layout.suite:
        kinds += ["md", "tex", "times.csv"]
    tables = tuple(f"{name}.{kind}" for kind in kinds)
    files = [*(f"{name}.{kind}" for kind in ("pdf", "png", "csv")), *tables]
    text = read_yaml_text(find(name, shipped))
    metric = layout.panels[0].metrics[0]
    return Report(
        name, planned.caption, list(planned.configs.values()), jobs, folder, files, runs, tables, text, metric
    )


def _add_runs(planned: Plan, jobs: Jobs) -> tuple[Layout, dict[str, str]]:
    """Add the figure's runs to `jobs`. Returns its layout with their folders, and their names by folder."""
    run_folders = jobs.add_runs(revised_tasks(list(planned.configs.values())))
    folders = dict(zip(planned.configs, run_folders, strict=True))
    return planned.layout.with_folders(folders), {folders[key]: name for key, name in planned.names.items()}


def _claims(overrides: dict[str, Any]) -> Report:
    if keys := [key for key in overrides if key.startswith("figure.")]:
        cause = "the claims table needs the figures as they ship"
        raise InputError(f"{keys[0]}: {cause}; name one figure instead")
    jobs = Jobs()
    layouts = {}
    runs: dict[str, str] = {}
    for name in JUDGED_FIGURES:
        planned = plan(name, overrides, shipped=True)  # a user's own fig8.yaml is not the paper's Fig. 8
        layouts[name], own = _add_runs(planned, jobs)
        runs |= own
    config = next(iter(planned.configs.values()))
    inputs = ClaimInputs(seed=config.seed, figures=layouts)
    folder = jobs.add_report(Task("claims", inputs, config, code=(".",)), runs)
    caption = "A verdict on each claim of the paper."
    return Report("claims", caption, [config], jobs, folder, ["claims.md", "claims.csv"], {})
