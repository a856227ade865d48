"""`darisa run`: the workflow's stages for one config, in this process."""

import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

from filelock import FileLock
from tqdm import tqdm

from darisa.config.limits import check_disk
from darisa.config.schema import Config, batches
from darisa.files import STATE
from darisa.model.composite import Channel
from darisa.pipeline.digests import digest
from darisa.pipeline.jobs import Job, run_job
from darisa.pipeline.stages import batch_file, channels, design, evaluate
from darisa.results import run_folder
from darisa.schemes import Design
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
            draw = channels.source(job.needs["channels"].task)
            drawn = map(draw, range(config.realizations))
            designs = _designs(config, job.needs["design"], draw, checkpoints)
            run_folder.write(folder, config, job.digest, evaluate.measure(config, drawn, designs))
            shutil.rmtree(checkpoints)
    return folder


def _designs(config: Config, job: Job, draw: Callable[[int], Channel], checkpoints: Path) -> Iterator[Design]:
    """Solve batch by batch, keeping each on disk so that an interrupted run resumes."""
    every = batches(config.realizations, config.batch_size)
    done = sum(len(batch) for batch in every if batch_file(checkpoints, batch).exists())
    with tqdm(
        total=config.realizations, initial=done, desc=config.scheme["name"], leave=False, delay=0.5
    ) as progress:
        for batch in every:
            path = batch_file(checkpoints, batch)
            if not path.exists():
                solved = []
                for index in batch:
                    solved.append(_solve(job, index, draw(index)))
                    progress.update()
                design.write(path, solved)
            yield from design.read(path)


def _solve(job: Job, index: int, channel: Channel) -> Design:
    base = job.needs.get("continuous")
    return design.solve(job.task, index, channel, _solve(base, index, channel) if base else None)
