"""Stage 4: measure the designs on their channels, and write the run's folder."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from darisa import dof, metrics
from darisa.composite import Channel, composite_channel, receive_blocks
from darisa.experiment import run_folder
from darisa.experiment.config import Config, Run
from darisa.experiment.stages import Work, batch_file, channels, design, preset_phases, stream, verify
from darisa.phases import random_phases
from darisa.schemes import Design

Task = Run


def measure(
    run: Run, drawn: Iterable[Channel], designs: Iterable[Design]
) -> Iterator[run_folder.Realization]:
    system = run.system
    for index, (channel, chosen) in enumerate(zip(drawn, designs, strict=True)):
        blocks = receive_blocks(channel, chosen.tx_phases, system.rx.count)
        composite = composite_channel(blocks, chosen.rx_phases)
        scores = metrics.measure(composite, system.agility, run.snr_db)
        row = {
            "realization": index,
            **{name: scores.pop(name) for name in ("edof", "gain_db", "capacity")},
            "dof_theory": dof.dof_theory(blocks, channel.dof),
            "dof_ceiling": dof.dof_ceiling(blocks),
            "seconds": chosen.seconds,
            "status": chosen.status,
            "rank": dof.composite_rank(composite, blocks),
            **scores,
            "capacity_random": _random_capacity(run, index, channel),
            **chosen.details,
            **{
                f"eigenvalue_{n}": power for n, power in enumerate(metrics.eigenvalues(composite).tolist(), 1)
            },
        }
        arrays = {"rx": chosen.rx_phases, "tx": chosen.tx_phases}
        if run.save_channel:
            arrays["channel"] = channel.matrix()
        yield row, arrays


def _random_capacity(run: Run, index: int, channel: Channel) -> float:
    """What `scheme=random` gets on this realization: the least that a design should beat."""
    blocks = receive_blocks(channel, preset_phases(run.seed, run.system, index), run.system.rx.count)
    phases = random_phases(stream(run.seed, index, "random"), blocks.shape[:2])
    return metrics.measure(composite_channel(blocks, phases), run.system.agility, run.snr_db)["capacity"]


def execute(task: Run, work: Work) -> str:
    def stored(role: str, read: Callable[[Path], Iterable[Any]]) -> Iterator[Any]:
        return (each for batch in work.batches for each in read(batch_file(work.needs[role], batch)))

    def with_ranks() -> Iterator[run_folder.Realization]:
        measured = measure(task, stored("channels", channels.read), stored("design", design.read))
        for (row, arrays), ranks in zip(measured, stored("dof", verify.read), strict=True):
            arrays["channel_eigenvalues"] = ranks["channel_eigenvalues"]
            row |= {name: int(ranks[name]) for name in ("channel_rank", "channel_dof", "channel_dof_theory")}
            yield row, arrays

    run_folder.write(work.folder, Config(**dict(task)), work.folder.name, with_ranks())
    return f"measured {task.realizations} realizations"
