"""Settings for the processes that the toolkit starts. The API leaves the user's own process as it is."""

import atexit
import gc
import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Thread


def collect_garbage_rarely() -> None:
    """Imports create so many objects that searching them for garbage takes a fifth of a short run."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def exit_with_parent(parent: int, clean_up: Callable[[], object]) -> None:
    """Call `clean_up` and end this process once the process `parent` is gone, as after `kill -9`."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        try:
            clean_up()
        finally:
            os._exit(1)

    Thread(target=watch, daemon=True).start()


@contextmanager
def interrupts_blocked() -> Iterator[None]:
    """Workers that start in this block inherit the blocked signal, so that Ctrl-C reaches this
    process alone.
    """
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
