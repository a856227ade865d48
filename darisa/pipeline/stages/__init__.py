"""The workflow's stages, one per module.

A module has a `Task`, which holds just the settings that its output depends on, and `execute(task, work)`.
"""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Work:
    """Where one job writes, the folders of the jobs it needs, and the batches it covers."""

    folder: Path
    needs: dict[str, Path]
    batches: list[range]


def batch_file(folder: Path, batch: range) -> Path:
    return folder / f"{batch.start}-{batch.stop}.npz"
