"""The processor time of solving, without that of loading a solver on its first use."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import process_time

_loading = 0.0


def solver_time() -> float:
    """Seconds. Unlike wall time, the same however many jobs share a core."""
    return process_time() - _loading


@contextmanager
def off_the_clock() -> Iterator[None]:
    global _loading
    started = process_time()
    yield
    _loading += process_time() - started
