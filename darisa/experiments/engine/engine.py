"""Computes what the store lacks of some tasks: in this process, and in workers if the work is long."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, contextmanager
from pathlib import Path
from pickle import PicklingError
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from darisa.experiments.config.schema import Config, batches
from darisa.experiments.engine.recheck import Recheck
from darisa.experiments.engine.stages import Stages
from darisa.experiments.engine.store import Store
from darisa.experiments.engine.tasks import Task
from darisa.experiments.engine.workers import Work, compute, compute_in_worker, worker_count
from darisa.support import user_code
from darisa.support.clock import solver_time
from darisa.support.digests import known_digests
from darisa.support.errors import InputError
from darisa.support.files import DATA
from darisa.support.messages import note_once, progress, relay
from darisa.support.processes import Processes
from darisa.support.threads import ONE_THREAD, one_thread

LONG_SECONDS = 6.0  # of remaining work, from which workers repay their start
CALLS_AHEAD = 2  # for each worker, so that none waits for this process


class Engine:
    """`workers` start at once. Without them, up to `cores` start once the work proves long."""

    def __init__(self, store: Store, bar: Any, workers: int | None, cores: int | None) -> None:
        self.stages = Stages(store)
        self.recheck = Recheck(store)
        self.bar = bar
        self._store = store
        self._workers = workers
        self._cores = cores
        self._queue: deque[Work] = deque()
        self._running: dict[Future[tuple[int, str]], Work] = {}
        self._pending = Counter[str]()  # realizations, by the task's key
        self._seconds = 0.0  # that this process has computed for
        self._pool: Processes | None = None
        self._pool_size = 0  # until it is decided

    def compute(self, tasks: list[Task]) -> None:
        """Store every realization of these tasks."""
        self.add(tasks)
        for task in tasks:
            self.finish(task)

    def add(self, tasks: Iterable[Task], part: int = 0, parts: int = 1) -> None:
        """Queue what is missing of the tasks, or only of one of several equal `parts` of each."""
        wanted = {task.key: task for task in tasks if not self.is_pending(task)}
        for task in wanted.values():
            self.recheck.forget_outdated(task)
        families: dict[tuple[str, bytes], list[Task]] = {}
        for task in wanted.values():
            is_missing = self._store.missing(task)
            is_missing &= np.arange(len(is_missing)) * parts // len(is_missing) == part
            edges = np.flatnonzero(np.diff(is_missing, prepend=False, append=False))
            families.setdefault((task.root.key, edges.tobytes()), []).append(task)
        for (_, gaps), family in families.items():
            for start, stop in np.frombuffer(gaps, np.intp).reshape(-1, 2).tolist():
                self._enqueue(tuple(family), range(start, stop))

    def is_pending(self, task: Task) -> bool:
        return self._pending[task.key] > 0

    def finish(self, task: Task) -> None:
        while self.is_pending(task):
            self.advance()

    def advance(self) -> None:
        """Compute some of the queue, or wait until a worker has."""
        if not self._pool_size and (self._workers or self._remaining_seconds() > LONG_SECONDS):
            configs = [task.config for tasks in {work.tasks for work in self._queue} for task in tasks]
            self.start_workers(configs, sum(len(work.batch) for work in self._queue))
        self._feed_workers()
        if self._queue and not self._is_for_workers(self._queue[0]):
            work = self._queue.popleft()
            started = solver_time()
            count = compute(self.stages, work)
            self._seconds += solver_time() - started
            return self._account(work, count)
        for future in wait(self._running, return_when=FIRST_COMPLETED).done:
            self._collect(future)
        self._feed_workers()

    def start_workers(self, largest: list[Config], most: int) -> None:
        """Have at `most` so many, and as many as the memory allows for the `largest` configs."""
        self._pool_size = worker_count(self._workers, largest, min(most, self._cores or most))
        if self._pool_size > 1:
            self._pool = Processes(self._pool_size, ONE_THREAD)

    def close(self) -> None:
        if self._pool:
            self._pool.stop(at_once=bool(self._running or self._queue))

    def _enqueue(self, tasks: tuple[Task, ...], realizations: range) -> None:
        for batch in batches(len(realizations), tasks[0].config.batch_size):
            self._queue.append(Work(tasks, realizations[batch.start : batch.stop]))
        self._pending.update({task.key: len(realizations) for task in tasks})
        self.bar.total += len(realizations) * len(tasks)

    def _remaining_seconds(self) -> float:
        return float(self._seconds * (self.bar.total - self._done) / max(self._done, 1))

    @property
    def _done(self) -> int:
        return int(self.bar.total - self._pending.total())

    def _is_for_workers(self, work: Work) -> bool:
        """A worker's copy of a callable would not share the state that it keeps, so the user has to ask."""
        if self._pool and work.has_callable and not self._workers:
            note_once("a function given as a Python callable runs in one process, unless you set workers")
            return False
        return self._pool is not None

    def _feed_workers(self) -> None:
        free = CALLS_AHEAD * self._pool_size - len(self._running)
        while self._pool and free > 0 and self._queue and self._is_for_workers(self._queue[0]):
            tasks, batch = self._queue.popleft()
            if len(self._queue) < free - 1 and len(batch) > 1:  # there is too little for all of them
                share = -(-len(batch) // (free - len(self._queue)))
                self._queue.appendleft(Work(tasks, batch[share:]))
                batch = batch[:share]
            work = Work(tasks, batch)
            functions = {name: user_code.find(name) for name in work.functions}
            digests = known_digests(dict(tasks[0].config.inputs))
            self._running[self._pool.submit(compute_in_worker, self._store, work, functions, digests)] = work
            free -= 1

    def _collect(self, future: Future[tuple[int, str]]) -> None:
        try:
            count, errors = future.result()
        except BrokenExecutor:
            raise ChildProcessError(
                "a worker has died, perhaps for lack of memory; the same command resumes, and workers=1 or "
                "--cores 1 does without any"
            ) from None
        except PicklingError:
            raise InputError("workers: your function cannot be copied to them; leave this key out") from None
        relay(errors)
        self._account(self._running.pop(future), count)

    def _account(self, work: Work, count: int) -> None:
        """Note that the first `count` realizations of the work are stored, and queue its others again."""
        if count < len(work.batch):
            self._queue.appendleft(Work(work.tasks, work.batch[count:]))
        self._pending.subtract({task.key: count for task in work.tasks})
        self.bar.update(count * len(work.tasks))


@contextmanager
def open_engine(
    name: str, configs: list[Config], cores: int | None = None, keeps: bool = True, **bar_options: Any
) -> Iterator[Engine]:
    """An engine for runs like these `configs`, whose progress has this `name`.

    Unless it `keeps` its results, it only reads `data/`. A callable's results could never be found again.
    """
    functions = [function for config in configs for function in config.own_functions]
    with ExitStack() as stack:
        store = Store()
        if not keeps or any(function.startswith(user_code.IN_MEMORY) for function in functions):
            private = Path(stack.enter_context(TemporaryDirectory(prefix="darisa-")))
            store = Store(private, () if functions else (DATA,))  # a recheck could not remove those
        stack.enter_context(one_thread())
        bar = stack.enter_context(progress(name, 0, **bar_options))
        engine = Engine(store, bar, None if cores else configs[0].workers, cores)
        stack.callback(engine.close)
        yield engine
