"""Stage 2: measure ranks against Lemma 1, Theorem 1 and the ceiling."""

from pathlib import Path
from typing import Any

import numpy as np

from darisa.config.schema import System
from darisa.files import atomic
from darisa.model import dof
from darisa.model.composite import Channel, composite_channel, receive_blocks
from darisa.model.phases import random_phases
from darisa.pipeline.stages import Work, batch_file, channels, preset_phases, stream
from darisa.validation import Settings


class Task(Settings):
    seed: int
    system: System


def check(task: Task, index: int, channel: Channel) -> dict[str, Any]:
    """The ranks of one realization. Random phases have the highest possible rank, with probability 1."""
    system = task.system
    blocks = receive_blocks(channel, preset_phases(task.seed, system, index), system.rx.count)
    composite = composite_channel(blocks, random_phases(stream(task.seed, index, "random"), blocks.shape[:2]))
    rank, ceiling = dof.composite_rank(composite, blocks), dof.dof_ceiling(blocks)
    if rank > ceiling:
        raise ArithmeticError(f"realization {index}: H_C has rank {rank}, above its ceiling of {ceiling}")
    powers = channel.eigenvalues()
    return {
        "rank": rank,
        "dof_ceiling": ceiling,
        "dof_theory": dof.dof_theory(blocks, channel.dof),
        "channel_dof_theory": channel.dof,
        "channel_rank": dof.numerical_rank(powers),
        "channel_dof": dof.energy_rank(powers),
        "channel_eigenvalues": powers,
    }


def read(path: Path) -> list[dict[str, Any]]:
    """`check`'s measurements, for each realization of a batch."""
    with np.load(path) as archive:
        return [dict(zip(archive, values, strict=True)) for values in zip(*archive.values(), strict=True)]


def execute(task: Task, work: Work) -> str:
    (batch,) = work.batches
    drawn = channels.read(batch_file(work.needs["channels"], batch))
    rows = [check(task, index, channel) for index, channel in zip(batch, drawn, strict=True)]
    for row in rows:  # ray lists differ in length between realizations
        missing = min(task.system.rx.total, task.system.tx.total) - len(row["channel_eigenvalues"])
        row["channel_eigenvalues"] = np.pad(row["channel_eigenvalues"], (0, missing))
    columns: dict[str, Any] = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    with atomic(batch_file(work.folder, batch)) as temporary:
        np.savez(temporary, **columns)
    agreed = (columns["rank"] == columns["dof_theory"]).sum()
    return f"rank of H_C: within the ceiling in all {len(rows)} realizations, equal to Theorem 1 in {agreed}"
