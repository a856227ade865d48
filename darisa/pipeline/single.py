"""`darisa run`: one config in this process, with checkpoints."""

import shutil
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from filelock import FileLock
from tqdm import tqdm

from darisa.config.limits import check_disk
from darisa.config.schema import Config, batches
from darisa.digests import digest
from darisa.files import STATE
from darisa.pipeline.jobs import run_job
from darisa.pipeline.stages import batch_file, design
from darisa.results import run_folder
from darisa.simulation.measure import Measured
from darisa.simulation.realization import Simulation
from darisa.validation import InputError


def destination(config: Config) -> Path:
    if config.output_dir:
        return Path(config.output_dir).expanduser()
    return Path("runs") / f"{config.scheme['name']}-{run_job(config).digest}"


def is_done(config: Config) -> bool:
    """Whether the destination holds this very result. Refuses one that holds another, or has no room."""
    folder = destination(config)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"output_dir: {folder} is a file")
    present = {name for name in run_folder.FILES if (folder / name).exists()}
    if present and "run.json" not in present:
        raise InputError(
            f"output_dir: {folder} has a {min(present)} that darisa did not write; choose another"
        )
    if "results.csv" not in present:
        check_disk(config, folder)
        return False
    if run_folder.describe(folder)["digest"] != run_job(config).digest:
        raise InputError(
            f"output_dir: {folder} holds the result of other settings, input files or code; "
            "choose another folder or delete this one"
        )
    return present >= set(run_folder.FILES) - (set() if config.save_channel else {"channel.npy"})


def run(config: Config) -> Path:
    """Write the run's folder, unless it is there already, and return it."""
    job, folder = run_job(config), destination(config)
    name = digest([job.digest, str(folder)])
    with FileLock(STATE / "locks" / digest(str(folder.resolve()))):
        if not is_done(config):
            folder.mkdir(parents=True, exist_ok=True)
            checkpoints = STATE / "checkpoints" / name
            run_folder.write(folder, config, job.digest, _realizations(config, checkpoints))
            shutil.rmtree(checkpoints)
    return folder


def _realizations(config: Config, checkpoints: Path) -> Iterator[Measured]:
    """Each batch's designs are kept on disk, so that an interrupted run resumes."""
    simulation = Simulation(config)
    with tqdm(total=config.realizations, desc=config.scheme["name"], leave=False, delay=0.5) as progress:
        for batch in batches(config.realizations, config.batch_size):
            path, designs = batch_file(checkpoints, batch), []
            kept = design.read(path) if path.exists() else []
            for index, earlier in zip_longest(batch, kept):
                chosen, measured = simulation.realize(index, earlier)
                designs.append(chosen)
                yield measured
                progress.update()
            if not kept:
                design.write(path, designs)
