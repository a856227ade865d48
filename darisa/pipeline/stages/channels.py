"""Draw the realizations of H_w, and store their factors."""

import json
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from darisa.model.composite import Channel
from darisa.pipeline.stages import BATCH, Work
from darisa.simulation.draw import Source
from darisa.simulation.drawing import Drawing
from darisa.support.files import atomic

Task = Drawing


def write(path: Path, channels: Iterable[Channel]) -> None:
    """An .npz file with members `<realization>.<factor>`; a factor that repeats is stored once."""
    with atomic(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:

        def add(name: str, array: np.ndarray) -> None:
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array)

        previous: tuple[np.ndarray, ...] = ()
        shapes = []
        for position, channel in enumerate(channels):
            for place, factor in enumerate(channel.factors):
                if place >= len(previous) or factor is not previous[place]:
                    add(f"{position}.{place}", factor)
            further = channel.further_arrays()
            for name, values in further.items():
                add(f"{position}.{name}", values)
            previous = channel.factors
            shapes.append((len(previous), channel.dof, channel.links, list(further)))
        add("records", np.array(json.dumps(shapes)))


def read(path: Path) -> Iterator[Channel]:
    with np.load(path) as archive:
        names, latest = set(archive), {}
        for position, (count, dof, links, further) in enumerate(json.loads(str(archive["records"]))):
            for place in range(count):
                if f"{position}.{place}" in names:
                    latest[place] = archive[f"{position}.{place}"]
            yield Channel(
                tuple(latest[place] for place in range(count)),
                dof,
                tuple(links),
                **{name: archive[f"{position}.{name}"] for name in further},
            )


def execute(task: Task, work: Work) -> str:
    write(work.folder / BATCH, map(Source(task), work.batch))
    return f"drew {len(work.batch)} {task.channel.name} channels"
