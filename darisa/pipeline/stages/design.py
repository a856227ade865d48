"""Stage 3: choose the phases by one scheme."""

import json
from pathlib import Path

import numpy as np

from darisa.files import atomic
from darisa.pipeline.stages import Work, batch_file, channels
from darisa.schemes import Design
from darisa.simulation.design import solve
from darisa.simulation.observe import Designing

Task = Designing


def write(path: Path, designs: list[Design]) -> None:
    reports = [[design.status, design.seconds, design.details] for design in designs]
    with atomic(path) as temporary:
        np.savez(
            temporary,
            rx=[design.rx_phases for design in designs],
            tx=[design.tx_phases for design in designs],
            reports=json.dumps(reports),
        )


def read(path: Path) -> list[Design]:
    with np.load(path) as archive:
        stored = zip(archive["rx"], archive["tx"], json.loads(str(archive["reports"])), strict=True)
        return [Design(rx_phases, tx_phases, *report) for rx_phases, tx_phases, report in stored]


def execute(task: Task, work: Work) -> str:
    (batch,) = work.batches
    drawn = channels.read(batch_file(work.needs["channels"], batch))
    base = work.needs.get("continuous")
    bases = read(batch_file(base, batch)) if base else [None] * len(batch)
    designs = [solve(task, *each) for each in zip(batch, drawn, bases, strict=True)]
    write(batch_file(work.folder, batch), designs)
    short = sum(design.status != "ok" for design in designs)
    return f"{len(designs)} {task.scheme['name']} designs; the solver fell short in {short}"
