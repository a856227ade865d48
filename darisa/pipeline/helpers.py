"""Further processes that realize a few realizations at a time for a `Crew`."""

import io
import multiprocessing
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import lru_cache
from threading import Thread
from typing import Any, NamedTuple

from darisa.schemes import Design
from darisa.simulation.measure import Measured
from darisa.simulation.realization import Simulation
from darisa.simulation.scenario import Scenario
from darisa.solvers.clock import off_the_clock
from darisa.support import user_code
from darisa.support.garbage import collect_seldom
from darisa.support.messages import note
from darisa.support.threads import ONE_THREAD

Realized = tuple[Design, Measured]


class Delivery(NamedTuple):
    """What a helper has realized, and what it has printed meanwhile."""

    realized: list[Realized]
    output: str
    errors: str


def packed(scenario: Scenario) -> bytes:
    """With the user's functions and all that they refer to, which for a notebook's may be anything."""
    import cloudpickle

    return cloudpickle.dumps((scenario, _functions(scenario)))


class Callables:
    """Which of the user's callables keep state between calls, such as a list that they append to.

    A copy in a helper would lose it, so unless the user asks for workers such a run stays in one process.
    """

    def __init__(self) -> None:
        self._stateless: dict[int, bool] = {}

    def are_stateless(self, scenario: Scenario) -> bool:
        return all(self._stateless.get(id(each)) for each in _callables(scenario))

    @contextmanager
    def watching(self, scenario: Scenario) -> Iterator[None]:
        """Judge those not judged yet, by what one realization does to them."""
        unknown = [each for each in _callables(scenario) if id(each) not in self._stateless]
        before = list(map(_state, unknown))
        yield
        for function, state in zip(unknown, before, strict=True):
            self._stateless[id(function)] = state is not None and state == _state(function)
            if not self._stateless[id(function)]:
                name = user_code.name_of(function)
                note(
                    f"{name} keeps state, or cannot be copied, so it runs in one process; see the key workers"
                )


def _functions(scenario: Scenario) -> dict[str, user_code.Function]:
    names = filter(None, (choice.own_function() for choice in scenario.choices))
    return {name: user_code.find(name) for name in names}


def _callables(scenario: Scenario) -> list[Callable[..., Any]]:
    return [
        each.loaded for name, each in _functions(scenario).items() if name.startswith(user_code.IN_MEMORY)
    ]


def _state(function: Callable[..., Any]) -> int | None:
    import cloudpickle

    with off_the_clock(), suppress(Exception):  # pickling runs the user's own code
        return hash(cloudpickle.dumps(function))
    return None


class Helpers:
    """A fork is at work seconds sooner than a fresh process, as it has the libraries and the kernels.

    But a user's function could hang there, in a library whose threads are gone, and so could any on macOS.
    """

    def __init__(self, count: int, scenarios: Iterable[Scenario]) -> None:
        from loky import ProcessPoolExecutor

        forks = sys.platform == "linux" and not any(map(_functions, scenarios))
        context = multiprocessing.get_context("fork") if forks else None
        self.count = count
        self._pool = ProcessPoolExecutor(
            count, context=context, initializer=_start, initargs=(os.getpid(),), env=ONE_THREAD
        )

    def submit(self, scenario: bytes, indices: list[int]) -> Future[Delivery]:
        # The first call starts the processes, which inherit the blocked signal: Ctrl-C is for this one alone.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return self._pool.submit(_realize, scenario, indices)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def stop(self) -> None:
        self._pool.shutdown(kill_workers=True)


def _start(parent: int) -> None:
    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    Thread(target=leave_with_parent, daemon=True).start()
    collect_seldom()


@lru_cache(maxsize=1)
def _simulation(scenario: bytes) -> Simulation:
    unpacked, functions = pickle.loads(scenario)
    user_code.adopt(functions)
    return Simulation(unpacked)


def _realize(scenario: bytes, indices: list[int]) -> Delivery:
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
        realized = list(map(_simulation(scenario).realize, indices))
    return Delivery(realized, output.getvalue(), errors.getvalue())
