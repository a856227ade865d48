"""Choose the phases by one scheme."""

import json
from functools import lru_cache
from pathlib import Path

import numpy as np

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
    rx, tx = [design.rx_phases for design in designs], [design.tx_phases for design in designs]
    with atomic(path) as temporary:
        np.savez(temporary, rx=rx, tx=tx, reports=json.dumps(reports))


def read(path: Path) -> list[Design]:
    with path.open("rb") as file, np.load(file) as archive:
        stored = zip(archive["rx"], archive["tx"], json.loads(str(archive["reports"])), strict=True)
        return [Design(rx_phases, tx_phases, *report) for rx_phases, tx_phases, report in stored]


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
