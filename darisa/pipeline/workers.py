"""Computes realizations in worker processes, through joblib's ordered and lazy map.

Scenarios and results travel as files in a private temporary folder. The pool's own pipes then carry only
short messages, because a worker that is killed in the middle of a long one would block the pool for ever.
"""

import io
import os
import pickle
import re
import shutil
import signal
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from functools import lru_cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import cloudpickle
from joblib import Parallel, cpu_count, delayed, parallel_config

from darisa.config.schema import Config
from darisa.pipeline import single
from darisa.pipeline.runner import has_callable
from darisa.simulation.realization import Realized, Simulation
from darisa.simulation.scenario import Scenario
from darisa.support import user_code
from darisa.support.messages import relay
from darisa.support.processes import collect_garbage_rarely, exit_with_parent

Key = tuple[int, int]  # a run's number, and a realization's index
MAX_MESSAGE = 3000  # characters
IDLE_SECONDS = 3  # after which a worker without work exits


def in_workers(
    count: int, scenarios: dict[int, Scenario], keys: Iterable[Key]
) -> Generator[tuple[Key, Realized], None, None]:
    """Yield these realizations in order from `count` new processes. Closing the generator stops them."""
    with TemporaryDirectory(prefix="darisa-", ignore_cleanup_errors=True) as folder:
        for number, scenario in scenarios.items():
            functions = {name: user_code.find(name) for name in scenario.own_functions}
            Path(folder, str(number)).write_bytes(cloudpickle.dumps((scenario, functions)))
        with (
            _pool(count, folder, IDLE_SECONDS) as start,
            closing(start(partial(_realize, folder), keys)) as finished,
        ):
            for key in finished:
                realized, output, errors = pickle.loads(_result_file(folder, key).read_bytes())
                _result_file(folder, key).unlink()
                relay(output, errors)
                yield key, realized


@contextmanager
def run_storer(workers: int | None) -> Iterator[Callable[[list[Config]], Iterator[Path]]]:
    """Yield a function that stores whole runs, each in one process of a pool, and gives their folders."""

    def store(configs: list[Config]) -> Iterator[Path]:
        new = {single.destination(each): each for each in configs if not single.was_run(each)}
        shared = [each for each in new.values() if not has_callable(each) and count > 1]
        # A warning that differs only in its numbers is given once.
        for errors in start(_store_run, shared) if shared else ():
            for line in errors.splitlines():
                if (kind := re.sub(r"[-\d.]+", "", line)) not in relayed:
                    relayed.add(kind)
                    relay("", line)
        return (single.run(each.model_copy(update={"workers": 1})) for each in configs)

    count, relayed = workers if type(workers) is int and workers > 0 else cpu_count(), set[str]()
    with TemporaryDirectory(prefix="darisa-") as folder, _pool(count, folder, 10 * IDLE_SECONDS) as start:
        yield store


def _store_run(config: Config) -> str:
    """Store a run, and return the end of its error output, which is short enough for the pool's pipe."""
    with redirect_stderr(io.StringIO()) as errors:
        single.run(config.model_copy(update={"workers": 1}))
    return errors.getvalue()[-MAX_MESSAGE:]


@contextmanager
def _pool(count: int, folder: str, idle_seconds: int) -> Iterator[Callable[..., Generator[Any, None, None]]]:
    """Yield an ordered, lazy map over this many processes.

    If we are killed, they remove `folder` and exit.
    """

    def start(function: Callable[[Any], Any], items: Iterable[Any]) -> Generator[Any, None, None]:
        # The workers inherit the blocked signal, so that Ctrl-C reaches this process alone.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return parallel(delayed(function)(item) for item in items)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    setup = {"initializer": _start_worker, "initargs": (os.getpid(), folder)}
    with parallel_config("loky", inner_max_num_threads=1, idle_worker_timeout=idle_seconds, **setup):
        parallel = Parallel(count, return_as="generator")
    with warnings.catch_warnings(), parallel:  # opened before `start`, since opening unblocks the signal
        # joblib reports each restart of a worker that has grown, and the work that closing cancels.
        warnings.filterwarnings("ignore", module="joblib")
        yield start


def _start_worker(parent: int, folder: str) -> None:
    exit_with_parent(parent, partial(shutil.rmtree, folder, ignore_errors=True))
    collect_garbage_rarely()


def _result_file(folder: str, key: Key) -> Path:
    return Path(folder, f"{key[0]}.{key[1]}")


@lru_cache(maxsize=1)
def _simulation(folder: str, number: int) -> Simulation:
    scenario, functions = pickle.loads(Path(folder, str(number)).read_bytes())
    user_code.adopt(functions)
    return Simulation(scenario)


def _realize(folder: str, key: Key) -> Key:
    number, index = key
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
        realized = _simulation(folder, number).realize(index)
    _result_file(folder, key).write_bytes(pickle.dumps((realized, output.getvalue(), errors.getvalue())))
    return key
