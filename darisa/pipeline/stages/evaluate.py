"""Stage 4: measure the designs on their channels, and write the run's folder."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from darisa.config.schema import Config
from darisa.pipeline.stages import Work, batch_file, channels, design, verify
from darisa.results import run_folder
from darisa.simulation.measure import Measured, measure
from darisa.simulation.settings import Run

Task = Run


def execute(task: Run, work: Work) -> str:
    def stored(role: str, read: Callable[[Path], Iterable[Any]]) -> Iterator[Any]:
        return (each for batch in work.batches for each in read(batch_file(work.needs[role], batch)))

    def with_ranks() -> Iterator[Measured]:
        given = zip(stored("channels", channels.read), stored("design", design.read), strict=True)
        measured = (measure(task, index, *each) for index, each in enumerate(given))
        for (row, arrays), ranks in zip(measured, stored("dof", verify.read), strict=True):
            arrays["channel_eigenvalues"] = ranks["channel_eigenvalues"]
            row |= {name: int(ranks[name]) for name in ("channel_rank", "channel_dof", "channel_dof_theory")}
            yield Measured(row, arrays)

    run_folder.write(work.folder, Config(**dict(task)), work.folder.name, with_ranks())
    return f"measured {task.realizations} realizations"
