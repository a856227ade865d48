"""Writes the folder of one run of `darisa run`, with checkpoints from which it can resume."""

import shutil
from collections.abc import Iterator
from contextlib import closing
from itertools import chain, count, zip_longest
from pathlib import Path

from darisa.experiments.config.limits import check_disk
from darisa.experiments.config.schema import Config, batches
from darisa.experiments.results import run_folder
from darisa.experiments.running.recheck import designs_still_hold, run_still_holds
from darisa.experiments.running.runner import Runner
from darisa.experiments.stages import designs
from darisa.experiments.stages.tasks import run_task
from darisa.simulation.choices.schemes import Design
from darisa.simulation.measure.row import Measured
from darisa.support.digests import digest
from darisa.support.errors import InputError
from darisa.support.files import DAMAGED, LOCKS, STATE
from darisa.support.locks import locked
from darisa.support.messages import progress, warn


def destination(config: Config) -> Path:
    if config.output_dir:
        return Path(config.output_dir).expanduser()
    return Path("runs") / f"{config.scheme.name}-{run_task(config).digest}"


def was_run(config: Config) -> bool:
    """Whether this run has finished in its folder. A folder with another run, or no room, is refused."""
    folder = destination(config)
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
    if config.output_dir and run_folder.describe(folder)["digest"] != run_task(config).digest:
        raise InputError(
            f"output_dir: {folder} holds the result of other settings, input files or code; "
            "choose another folder or delete this one"
        )
    return True


def _is_reusable(config: Config, folder: Path) -> bool:
    """Whether the finished run is whole, and its user's code still gives the same. If not, it is reopened."""
    try:
        run_folder.check(folder)
    except (InputError, FileNotFoundError) as error:
        fault = f"{error.filename}: missing" if isinstance(error, OSError) else str(error)
    else:
        if run_still_holds(config.scenario, folder):
            return True
        fault = f"{folder}: your code now gives other results"
    names = chain(["results.old.csv"], (f"results.old{number}.csv" for number in count(2)))
    kept = next(name for name in names if not (folder / name).exists())
    (folder / "results.csv").replace(folder / kept)  # it may hold the user's own edits
    warn(f"{fault}; computing the run again, and keeping its table as {kept}")
    return False


def run(config: Config) -> Path:
    """Write the run's folder, unless it is there already, and return it."""
    with closing(Runner([config])) as runner:
        return run_with(runner, 0)


def run_with(runner: Runner, number: int) -> Path:
    """Like `run`, for the config with this `number` among those of the `runner`."""
    config = runner.configs[number]
    checkpoints = STATE / "checkpoints" / digest([run_task(config).digest, str(destination(config))])
    folder = store(config, _realizations(runner, number, checkpoints))
    shutil.rmtree(checkpoints, ignore_errors=True)
    return folder


def store(config: Config, realizations: Iterator[Measured]) -> Path:
    """Write the run's folder and return it. If it is there already, no realization is asked for."""
    folder = destination(config)
    with locked(LOCKS / digest(str(folder.resolve())), f"writing {folder}"):
        if not (was_run(config) and _is_reusable(config, folder)):
            folder.mkdir(parents=True, exist_ok=True)
            run_folder.write(folder, config, run_task(config).digest, realizations)
    return folder


def _realizations(runner: Runner, number: int, checkpoints: Path) -> Iterator[Measured]:
    """Yield the measured realizations, and store each batch's designs so that an interrupted run resumes."""
    config = runner.configs[number]
    with progress(config.scheme.name, config.realizations) as bar:
        for batch in batches(config.realizations, config.batch_size):
            path = checkpoints / f"{batch.start}-{batch.stop}.npz"
            kept = _checkpoint(path)
            if kept and not designs_still_hold(config.scenario, batch, kept):
                kept = []
            made = []
            for index, earlier in zip_longest(batch, kept):
                chosen, measured = runner.realize(number, index, earlier)
                made.append(chosen)
                yield measured
                bar.update()
            if not kept:
                designs.write(path, made)


def _checkpoint(path: Path) -> list[Design]:
    try:
        return designs.read(path) if path.exists() else []
    except DAMAGED:
        warn(f"{path}: damaged or cut off, and computed again")
        return []
