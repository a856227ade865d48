"""Settings for the processes that the toolkit starts. The API leaves the user's own process as it is."""

import atexit
import gc
import os
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from threading import Thread
from typing import Any

from darisa.support.interrupts import interrupts_blocked


def collect_garbage_rarely() -> None:
    """Imports create so many objects that searching them for garbage takes a fifth of a short run."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


class Processes:
    """`count` worker processes that end with this one, and that Ctrl-C does not reach."""

    def __init__(self, count: int, env: dict[str, str] | None = None) -> None:
        from joblib.externals import loky  # slow to import

        _start_resource_trackers()
        # loky replaces a worker that has grown, which needs no warning.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs")
        self._executor = loky.ProcessPoolExecutor(
            count, initializer=_start_worker, initargs=(os.getpid(),), env=env
        )

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Call the function in a worker. If one has died while idle, the future holds that failure."""
        try:
            with interrupts_blocked():  # which the workers inherit
                return self._executor.submit(function, *arguments)
        except (RuntimeError, OSError) as error:
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed

    def stop(self, at_once: bool) -> None:
        """End the workers: `at_once`, or after the calls that they have."""
        if at_once:  # loky's own `kill_workers` fails if calls are still waiting
            for worker in list(self._executor._processes or ()):
                _kill_with_children(worker)
        self._executor.shutdown()


def _kill_with_children(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        worker = psutil.Process(pid)
        for process in (worker, *worker.children(recursive=True)):
            with suppress(psutil.Error):
                process.kill()


def _start_worker(parent: int) -> None:
    def exit_with_parent() -> None:  # as after kill -9
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    Thread(target=exit_with_parent, daemon=True).start()
    collect_garbage_rarely()


def _start_resource_trackers() -> None:
    """They free the semaphores of a process that was killed, and would report each as a leak.

    They take their warning filters from `sys.warnoptions`. Starting one also unblocks Ctrl-C in this thread.
    """
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as lokys_tracker

    sys.warnoptions.append("ignore")
    try:
        resource_tracker.ensure_running()
        lokys_tracker.ensure_running()
    finally:
        sys.warnoptions.pop()
