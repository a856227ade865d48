"""What a Snakemake rule runs: `python -m darisa.pipeline.execute FOLDER [START-STOP]`."""

import sys
from importlib import import_module
from pathlib import Path

from darisa.config.schema import batches
from darisa.files import read_json
from darisa.messages import plain_errors
from darisa.pipeline.stages import Work


def main(folder: str, batch: str | None = None) -> None:
    job = read_json(Path(folder) / "job.json")
    if batch:
        covered = [range(*map(int, batch.split("-")))]
    else:
        covered = batches(job["task"].get("realizations", 0), job.get("batch_size", 1))
    stage = import_module(job["module"])
    work = Work(Path(folder), {role: Path(path) for role, path in job["needs"].items()}, covered)
    print(stage.execute(stage.Task.parse(job["task"]), work))


if __name__ == "__main__":
    with plain_errors():
        main(*sys.argv[1:])
