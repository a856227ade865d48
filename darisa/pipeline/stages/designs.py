"""Choose the phases by one scheme."""

import json
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from darisa.model.schedule import SCHEDULE, Schedule
from darisa.pipeline.checksums import PROVISIONAL
from darisa.pipeline.stages import BATCH, Work, channels
from darisa.schemes import Design
from darisa.schemes.continuous import Continuous
from darisa.simulation.csi import CsiSource
from darisa.simulation.design import solve
from darisa.simulation.design_config import DesignConfig
from darisa.solvers.problem import FAILED
from darisa.support.files import atomic

Task = DesignConfig


def write(path: Path, designs: list[Design]) -> None:
    reports = [[design.status, design.seconds, design.details, design.iterations] for design in designs]
    arrays: dict[str, Any] = {"rx": [design.rx_phases for design in designs]}
    tx = np.array([design.tx_phases for design in designs])
    arrays["tx"] = tx[:, :1] if (tx == tx[:, :1]).all() else tx  # held phases are stored once
    if schedules := [design.schedule for design in designs if design.schedule]:
        arrays["counts"] = [len(each.shares) for each in schedules]
        arrays |= dict(zip(SCHEDULE, map(np.concatenate, zip(*schedules, strict=True)), strict=True))
    with atomic(path) as temporary:
        np.savez(temporary, reports=json.dumps(reports), **arrays)


def read(path: Path) -> list[Design]:
    with path.open("rb") as file, np.load(file) as archive:
        rx, tx, reports = archive["rx"], archive["tx"], json.loads(str(archive["reports"]))
        tx = tx.repeat(rx.shape[1] // tx.shape[1], axis=1)
        designs = [Design(*phases, *report) for *phases, report in zip(rx, tx, reports, strict=True)]
        if "counts" not in archive:
            return designs
        parts = (np.split(archive[name], archive["counts"].cumsum()[:-1]) for name in SCHEDULE)
        return [
            replace(design, schedule=Schedule(*own)) for design, *own in zip(designs, *parts, strict=True)
        ]


@lru_cache(maxsize=1)
def _csi_source(config: str) -> CsiSource:
    """Cache the CSI source, since a job's next piece often shares its costly pilot patterns."""
    return CsiSource(DesignConfig.parse(json.loads(config)))


def execute(task: Task, work: Work) -> str:
    drawn = work.stored("channels", channels.read)
    bases = work.stored("base", read) if "base" in work.needs else [None] * len(work.batch)
    csi_source = _csi_source(task.model_copy(update={"scheme": Continuous()}).model_dump_json()).for_scheme(
        task.scheme
    )
    designs = [solve(csi_source, *each) for each in zip(work.batch, drawn, bases, strict=True)]
    write(work.folder / BATCH, designs)
    if any(design.status.startswith(FAILED) for design in designs):
        (work.folder / PROVISIONAL).touch()
    short = sum(design.status != "ok" for design in designs)
    return f"{len(designs)} {task.scheme.name} designs; the solver fell short in {short}"
