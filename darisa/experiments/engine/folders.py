"""Writes a run's folder from the store: in `runs/` or the `output_dir`, and for figures in `data/runs/`."""

import shutil
from collections.abc import Iterator
from itertools import chain, count
from pathlib import Path

from darisa.experiments.config.limits import check_disk
from darisa.experiments.engine.engine import Engine
from darisa.experiments.engine.recheck import Recheck
from darisa.experiments.engine.store import warn_of_damage
from darisa.experiments.engine.tasks import Task
from darisa.experiments.results import run_folder
from darisa.solvers.problems.problem import FAILED
from darisa.support.digests import digest, file_digest
from darisa.support.errors import InputError
from darisa.support.files import DATA, LOCKS, write_text
from darisa.support.locks import locked
from darisa.support.messages import warn


def destination(run: Task) -> Path:
    if run.config.output_dir:
        return Path(run.config.output_dir).expanduser()
    return Path("runs") / f"{run.config.scheme.name}-{run.key}"


def was_run(run: Task) -> bool:
    """Whether this run has finished in its folder. A folder with another run, or no room, is refused."""
    config = run.config
    folder = destination(run)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"output_dir: {folder} is a file")
    present = {name for name in run_folder.FILES if (folder / name).exists()}
    if config.output_dir and present and "run.json" not in present:
        raise InputError(
            f"output_dir: {folder} has a {min(present)} that darisa did not write; choose another"
        )
    if "results.csv" not in present:
        check_disk(config, folder)
        return False
    # A default folder carries the digest in its name.
    if config.output_dir and run_folder.describe(folder)["digest"] != run.key:
        raise InputError(
            f"output_dir: {folder} holds the result of other settings, input files or code; "
            "choose another folder or delete this one"
        )
    return True


def is_reusable(run: Task, recheck: Recheck) -> bool:
    """Whether the run is finished and whole, and its user's code gives the same. If not, it is reopened."""
    if not was_run(run):
        return False
    folder = destination(run)
    try:
        run_folder.check(folder)
    except (InputError, FileNotFoundError) as error:
        fault = f"{error.filename}: missing" if isinstance(error, OSError) else str(error)
    else:
        if recheck.folder_holds(run, folder):
            return True
        fault = f"{folder}: your code now gives other results"
    names = chain(["results.old.csv"], (f"results.old{number}.csv" for number in count(2)))
    kept = next(name for name in names if not (folder / name).exists())
    (folder / "results.csv").replace(folder / kept)  # it may hold the user's own edits
    warn(f"{fault}; computing the run again, and keeping its table as {kept}")
    return False


def write_folder(engine: Engine, run: Task) -> Path:
    """Wait for a run that the engine was given, and write its folder unless that is finished."""
    engine.finish(run)
    folder = destination(run)
    with locked(LOCKS / digest(str(folder.resolve())), f"writing {folder}"):
        if not was_run(run):
            folder.mkdir(parents=True, exist_ok=True)
            run_folder.write(folder, run.config, run.key, engine.stages.measured(run))
    return folder


def write_folders(engine: Engine, runs: list[Task]) -> Iterator[Path]:
    """Yield the folder of each run in turn, while workers go on with the later ones."""
    engine.add([run for run in runs if not is_reusable(run, engine.recheck)])
    for run in runs:
        yield write_folder(engine, run)


def figure_folder(run: Task) -> Path:
    return DATA / "runs" / run.key


def _checksum(run: Task) -> Path:
    return figure_folder(run).with_suffix(".checksum")


def is_ready_for_figures(run: Task, recheck: Recheck) -> bool:
    """Whether the run's folder is as it was written, and holds. If not, it no longer counts as finished."""
    folder = figure_folder(run)
    if not (_checksum(run).exists() and folder.exists()):
        return False
    if _checksum(run).read_bytes() != file_digest(folder).encode():
        warn_of_damage()
    elif not _has_failures(run) and recheck.folder_holds(run, folder):
        return True
    _checksum(run).unlink(missing_ok=True)
    return False


def _has_failures(run: Task) -> bool:
    if not run.config.own_code:
        return False
    return any(status.startswith(FAILED) for status in run_folder.read_results(figure_folder(run))["status"])


def write_figure_folders(engine: Engine, runs: list[Task]) -> None:
    missing = [run for run in runs if not is_ready_for_figures(run, engine.recheck)]
    engine.add(missing)
    for run in missing:
        engine.finish(run)
        folder = figure_folder(run)
        with locked(LOCKS / run.key, f"writing {folder}"):
            if not (_checksum(run).exists() and folder.exists()):  # which another process may have written
                shutil.rmtree(folder, ignore_errors=True)
                run_folder.write(folder, run.config, run.key, engine.stages.measured(run, with_spectrum=True))
                write_text(_checksum(run), file_digest(folder))
