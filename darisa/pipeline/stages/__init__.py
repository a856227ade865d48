"""The workflow's stages, each named after its folder in `data/`.

A module has a `Task`, which holds just the settings that its output depends on, and `execute(task, work)`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Work:
    """Where one piece is written, the folders of the pieces it needs, and the realizations it covers."""

    folder: Path
    needs: dict[str, list[Path]]
    batch: range

    def stored(self, role: str, read: Callable[[Path], Iterable[Any]]) -> Iterator[Any]:
        """What an earlier stage holds for each realization."""
        return (each for folder in self.needs[role] for each in read(folder / BATCH))


BATCH = "batch.npz"
