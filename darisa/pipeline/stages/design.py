"""Stage 3: choose the phases by one scheme."""

import json
from pathlib import Path

import numpy as np

from darisa.config.schema import Choice, System
from darisa.files import atomic
from darisa.model.composite import Channel
from darisa.model.hardware import Impairments, couple, estimate
from darisa.pipeline.stages import Work, batch_file, channels, preset_phases, stream
from darisa.schemes import Design, Link
from darisa.validation import Settings, choose


class Task(Settings):
    seed: int
    system: System
    scheme: Choice
    optimizer: Choice | None
    impairments: Impairments  # those that the designer knows
    snr_db: float  # 0 unless the optimizer uses it, so that an SNR sweep shares its designs


def link(task: Task, index: int, channel: Channel) -> Link:
    """What the designer knows of realization `index`."""
    system = task.system
    channel = couple(channel, task.impairments, system.rx, system.tx)
    channel = estimate(channel, task.impairments.csi_nmse_db, stream(task.seed, index, "estimate"))
    tx_phases = preset_phases(task.seed, system, index)
    return Link(channel, tx_phases, system.rx.count, task.snr_db, system.tx.phases == "optimized")


def solve(task: Task, index: int, channel: Channel, continuous: Design | None) -> Design:
    module, options = choose("scheme", task.scheme)
    rng = stream(task.seed, index, task.scheme["name"])
    return module.design(link(task, index, channel), options, task.optimizer, rng, continuous)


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
