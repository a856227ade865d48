"""Locks between processes, also across the hosts of a cluster."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import SoftFileLease, Timeout

from darisa.support.interrupts import interrupts_blocked
from darisa.support.messages import PATIENCE, note

LEASE_SECONDS = 120.0  # without a sign of life, after which a holder on another host counts as gone


@contextmanager
def locked(path: Path, work: str, tell: Callable[[str], None] = note) -> Iterator[None]:
    """Hold the lock at `path`, after waiting for any other process that is doing this `work`."""
    lease = SoftFileLease(f"{path}.lease", lease_duration=LEASE_SECONDS)
    if not _attempt(lease):
        tell(f"waiting for another process, which is {work}")
        while not _attempt(lease):
            pass
    try:
        yield
    finally:
        lease.release()


def _attempt(lease: SoftFileLease) -> bool:
    try:
        with interrupts_blocked():  # in the lease's thread too, so that Ctrl-C goes to the main one
            lease.acquire(timeout=PATIENCE)
    except Timeout:
        return False
    return True
