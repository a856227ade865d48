"""Runs Snakemake so that it ends with its caller: `python -m darisa.pipeline.launch PARENT ARGUMENTS`."""

import sys
import time
from contextlib import suppress

import psutil

from darisa.support.processes import exit_with_parent


def _kill_jobs() -> None:
    """Snakemake sees its jobs fail, and then has a moment to release the folder's lock."""
    for _ in range(10):
        for job in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                job.kill()
        time.sleep(0.2)


if __name__ == "__main__":
    exit_with_parent(int(sys.argv.pop(1)), _kill_jobs)
    from snakemake.cli import main

    main()
