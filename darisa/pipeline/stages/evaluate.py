"""Stage 4: measure the designs on their channels, and write the run's folder."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from darisa.config.schema import Config, Run
from darisa.model import dof, metrics
from darisa.model.bit_errors import bit_error_rates
from darisa.model.composite import Channel, composite_channel, receive_blocks
from darisa.model.hardware import couple, realize
from darisa.model.phases import random_phases
from darisa.pipeline.stages import Work, batch_file, channels, design, preset_phases, stream, verify
from darisa.results import run_folder
from darisa.schemes import Design

Task = Run


def measure(
    run: Run, drawn: Iterable[Channel], designs: Iterable[Design]
) -> Iterator[run_folder.Realization]:
    system = run.system
    for index, (propagation, chosen) in enumerate(zip(drawn, designs, strict=True)):
        channel = couple(propagation, run.impairments, system.rx, system.tx)
        blocks, composite = _realized(run, index, channel, chosen.rx_phases, chosen.tx_phases)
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
            **_link_check(run, index, composite),
            **{
                f"eigenvalue_{n}": power for n, power in enumerate(metrics.eigenvalues(composite).tolist(), 1)
            },
        }
        arrays = {"rx": chosen.rx_phases, "tx": chosen.tx_phases}
        if run.save_channel:
            arrays["channel"] = channel.matrix()
        yield row, arrays


def _realized(
    run: Run, index: int, channel: Channel, rx_phases: np.ndarray, tx_phases: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """G and H_C when the hardware is given these phases."""
    rng = stream(run.seed, index, "hardware")
    tx_phases = realize(tx_phases, run.impairments, run.system.tx.phases == "agile", rng)
    blocks = receive_blocks(channel, tx_phases, run.system.rx.count)
    return blocks, composite_channel(blocks, realize(rx_phases, run.impairments, True, rng))


def _random_capacity(run: Run, index: int, channel: Channel) -> float:
    """What `scheme=random` gets on this realization: the least that a design should beat."""
    system = run.system
    rx_phases = random_phases(
        stream(run.seed, index, "random"), (system.agility, system.rx.count, system.rx.per_darisa)
    )
    _, composite = _realized(run, index, channel, rx_phases, preset_phases(run.seed, system, index))
    return metrics.measure(composite, system.agility, run.snr_db)["capacity"]


def _link_check(run: Run, index: int, composite: np.ndarray) -> dict[str, float]:
    if run.link.modulation is None:
        return {}
    stream_snr = metrics.per_stream(run.snr_db, run.system.agility, run.system.tx.count)
    return bit_error_rates(
        composite, stream_snr, run.link.modulation, run.link.symbols, stream(run.seed, index, "link")
    )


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
