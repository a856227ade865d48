"""One job of a Snakemake rule: `python -m darisa.pipeline.jobs RULE PLAN CORES [PART [SCHEME]]`."""

import os
import sys
from pathlib import Path

from darisa.experiments.config.inputs import require_same_files
from darisa.experiments.engine.engine import open_engine
from darisa.experiments.engine.tasks import Task
from darisa.pipeline.reports import Report, build
from darisa.support.digests import KNOWN
from darisa.support.files import read_json
from darisa.support.messages import plain_errors, plural
from darisa.support.processes import collect_garbage_rarely
from darisa.support.threads import ONE_THREAD, one_thread

STAGES = {"channels": "channels", "verify_dof": "ranks", "optimize": "designs", "evaluate": "measurements"}
STORED_SUBCARRIERS = 2  # with more, a model's channels would fill the disk, so each stage draws them


def scheme_of(design: Task) -> str:
    """The name of the job that computes this design, such as `continuous`, `2-bit` or `random`."""
    scheme = vars(design.settings)["scheme"]
    return f"{scheme.grid_bits}-bit" if scheme.grid_bits else str(scheme.name)


def tasks_of(report: Report, stage: str) -> list[Task]:
    tasks = (task for run in report.runs for task in run.with_needs() if task.stage == stage)
    return list({task.key: task for task in tasks}.values())


def _is_worth_storing(channels: Task) -> bool:
    config = channels.config
    is_model = not (config.channel.file() or config.channel.own_function())
    return not is_model or config.band.subcarriers <= STORED_SUBCARRIERS


def main(rule: str, plan: str, cores: str, part: str = "1-of-1", scheme: str = "") -> None:
    planned = read_json(Path(plan))
    KNOWN.update(planned["file_digests"])
    report = Report.parse(planned["report"])
    for config in {config.inputs: config for config in report.configs}.values():
        require_same_files(config)
    if rule == "figure":
        return build(report, int(cores), rechecks=False)
    tasks = tasks_of(report, STAGES[rule])
    if rule == "channels":
        tasks = list(filter(_is_worth_storing, tasks))
    if rule == "optimize":
        tasks = [task for task in tasks if scheme_of(task) == scheme]
    number, parts = map(int, part.split("-of-"))
    with open_engine(f"{report.name}, {scheme or rule}", report.configs, int(cores)) as engine:
        engine.recheck.is_on = False  # as the planner has done that
        engine.add(tasks, number - 1, parts)
        for task in tasks:
            engine.finish(task)
    print(f"{report.name}: computed {STAGES[rule]} of {plural(engine.bar.total, 'realization')}")


if __name__ == "__main__":
    collect_garbage_rarely()
    os.environ.update(ONE_THREAD)  # Snakemake gives each library all the job's cores
    with plain_errors(), one_thread():
        main(*sys.argv[1:])
