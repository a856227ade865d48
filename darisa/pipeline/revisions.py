"""Gives the runs of a user's function new digests once its stored results no longer hold."""

from collections.abc import Iterator
from pathlib import Path
from uuid import uuid4

from darisa.experiments.config.schema import Config, batches
from darisa.experiments.running.recheck import designs_still_hold, is_same, probed, run_still_holds
from darisa.experiments.stages import channels, checksums, designs
from darisa.experiments.stages.tasks import Task, run_task
from darisa.experiments.stages.work import BATCH
from darisa.pipeline.jobs import Piece
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.support.digests import digest
from darisa.support.files import DATA, write_text
from darisa.support.messages import note_once
from darisa.support.threads import one_thread


def revised_tasks(configs: list[Config]) -> list[Task]:
    """The task of each run, after its stored pieces have been checked against the user's code."""
    for config in configs:
        if config.own_code:
            with one_thread():
                if not _still_holds(_task(config)):
                    note_once(f"{', '.join(config.own_functions)}: gives other results now; computing again")
                    write_text(_revision_file(config), uuid4().hex)
    return list(map(_task, configs))


def _revision_file(config: Config) -> Path:
    calls = [[code.function, code.options] for code in config.own_code.values()]
    return DATA / "revisions" / digest(calls)


def _task(config: Config) -> Task:
    is_revised = config.own_code and _revision_file(config).exists()
    return run_task(config, _revision_file(config).read_text() if is_revised else "")


def _stored(task: Task, batches: list[range]) -> Iterator[tuple[range, Path]]:
    """Those of the task's batches that are stored whole, each with its folder."""
    for batch in batches:
        folders = (DATA / task.stage).glob(f"*/{Piece(task, batch).name}")
        if whole := next((folder for folder in folders if checksums.damage(folder) is None), None):
            yield batch, whole


def _still_holds(run: Task) -> bool:
    """A finished run stands for its pieces. Otherwise, any that it would take over are checked."""
    config = run.config
    for _, folder in _stored(run, [range(config.realizations)]):
        return run_still_holds(config.scenario, folder)
    parts = batches(config.realizations, config.batch_size)
    if config.channel.own_function():
        draw = ChannelSource(ChannelConfig.of(config))
        for batch, folder in _stored(run.needs["channels"], parts):
            kept = list(channels.read(folder / BATCH))
            if not all(is_same(draw(batch[at]).matrix(), kept[at].matrix()) for at in probed(len(batch))):
                return False
    design = run.needs["design"]
    design = design.needs.get("base", design)  # which calls the optimizer
    scenario = config.scenario.model_copy(update={"scheme": vars(design.settings)["scheme"]})
    return all(
        designs_still_hold(scenario, batch, designs.read(folder / BATCH))
        for batch, folder in _stored(design, parts)
    )
