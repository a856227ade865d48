"""The unit of work, which this process or a worker computes into the store, and the number of workers."""

import io
import multiprocessing
import sys
from collections.abc import Iterable
from contextlib import redirect_stderr
from functools import cache
from time import perf_counter
from typing import NamedTuple

from darisa.experiments.config.limits import memory_mb, size
from darisa.experiments.config.schema import Config
from darisa.experiments.engine.stages import Stages
from darisa.experiments.engine.store import Store
from darisa.experiments.engine.tasks import Task
from darisa.support import user_code
from darisa.support.digests import KNOWN
from darisa.support.memory import memory_limit
from darisa.support.messages import warn_once

CALL_SECONDS = 2.0  # after which a call stores what it has, so that little is lost and the rest can be shared
CALL_BYTES = 30e6


class Work(NamedTuple):
    """These realizations of some `tasks` that share their channels and their costly design."""

    tasks: tuple[Task, ...]
    batch: range

    @property
    def functions(self) -> set[str]:
        return {name for task in self.tasks for name in task.config.own_functions}

    @property
    def has_callable(self) -> bool:
        return any(name.startswith(user_code.IN_MEMORY) for name in self.functions)


def compute(stages: Stages, work: Work) -> int:
    """Store the first realizations of the work, and return their number."""
    started = perf_counter()
    count = 0
    for index in work.batch:
        for task in work.tasks:
            stages.record(task, index, keeps_channels=True)
        count += 1
        if perf_counter() - started > CALL_SECONDS or stages.unsaved_bytes > CALL_BYTES:
            break
    stages.save()
    return count


def compute_in_worker(
    store: Store, work: Work, functions: dict[str, user_code.Function], file_digests: dict[str, str]
) -> tuple[int, str]:
    """Also returns its warnings, of which the main process shows each once."""
    user_code.adopt(functions)
    KNOWN.update(file_digests)
    with redirect_stderr(io.StringIO()) as errors:
        count = compute(_workers_stages(store), work)
    sys.stdout.flush()
    return count, errors.getvalue()


_workers_stages = cache(Stages)


def worker_count(asked: int | None, configs: Iterable[Config], most: int) -> int:
    """The workers for these runs: those `asked` for or else the cores, up to `most`, as the memory allows.

    Inside another program's worker, the cores are taken already.
    """
    from joblib import cpu_count  # slow to import

    wanted = min(asked or (1 if multiprocessing.parent_process() else cpu_count()), most)
    limit, holder = memory_limit()
    worker_bytes = 1e6 * max(map(memory_mb, configs))
    fitting = max(1, int(limit // worker_bytes))
    if asked and asked > fitting:
        warn_once(
            f"workers: starting {fitting} of {asked}, as each needs about {size(worker_bytes)}, "
            f"and {holder} {size(limit)}"
        )
    return min(wanted, fitting)
