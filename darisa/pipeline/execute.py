"""Executes one job of a Snakemake rule: `python -m darisa.pipeline.execute data/<stage>/<job>`."""

import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from darisa.experiments.stages import checksums
from darisa.experiments.stages.work import Work
from darisa.pipeline.stages import stage_module
from darisa.support.digests import KNOWN
from darisa.support.errors import InputError
from darisa.support.files import LOCKS, read_json
from darisa.support.input_digests import input_digests
from darisa.support.locks import locked
from darisa.support.messages import plain_errors
from darisa.support.processes import collect_garbage_rarely


def execute(job: Path) -> None:
    draft = checksums.unfinished(job)
    description = read_json(job.with_suffix(".json"))
    KNOWN.update(description["known"])
    for name, piece in description["pieces"].items():
        # The jobs of two figures can share a piece. One computes it, and the other waits and links it.
        with locked(LOCKS / name, f"computing {piece['label']}", is_required=False):
            remark = "kept from earlier work" if _reuse(draft / name) else _compute(job, name, piece)
        print(f"{name}: {remark}", flush=True)
    draft.rename(job)


def _compute(job: Path, name: str, piece: dict[str, Any]) -> str:
    """Write one piece of the job, and return the stage's remark on it."""
    print(f"{name}: running {piece['label']}", flush=True)
    stage = stage_module(job.parent.name)
    draft = checksums.unfinished(job)
    folder = draft / name
    folder.mkdir(parents=True)
    needs = {
        role: [draft / path.name if path.parent == job else path for path in map(Path, folders)]
        for role, folders in piece["needs"].items()
    }
    settings = stage.SETTINGS.parse(piece["settings"])
    remark: str = stage.execute(settings, Work(folder, needs, range(*piece["batch"])))
    for file, content in input_digests(piece["settings"]).items():
        if content != piece["files"].get(
            file, content
        ):  # the result would be kept under the old content's name
            raise InputError(f"{file}: changed during the build; repeat the command")
    if any((path / checksums.PROVISIONAL).exists() for paths in needs.values() for path in paths):
        (folder / checksums.PROVISIONAL).touch()
    checksums.write_checksums(folder)
    return remark


def _reuse(folder: Path) -> bool:
    """Fill `folder` with the same piece from an interrupted attempt or from another job, or else clear it."""
    if checksums.damage(folder) is None:
        return True
    for source in sorted(folder.parents[1].glob(f"*/{folder.name}")):
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):  # its job may be renaming it right now
            if checksums.damage(source) is None:
                checksums.link(source, folder)
                return True
    shutil.rmtree(folder, ignore_errors=True)
    return False


if __name__ == "__main__":
    collect_garbage_rarely()
    with plain_errors():
        execute(Path(sys.argv[1]))
