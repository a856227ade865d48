"""How notes, warnings and errors are worded, and how they reach the user."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from threading import Timer
from typing import Any

from darisa.support.credentials import scrub
from darisa.support.errors import InputError

NOTE = "darisa: "
WARNING = "darisa: warning: "
ERROR = "darisa: error: "
MAX_WARNINGS = 10
PATIENCE = 3.0  # seconds of silence
LOG_SECONDS = 30  # between two lines of progress in a pipe or a file
_warned: set[str] = set()


def note(message: str) -> None:
    print(NOTE + message, file=sys.stderr)


def warn(message: str) -> None:
    line = WARNING + scrub(message)
    _warned.add(line)
    print(line, file=sys.stderr)


def relay(errors: str) -> None:
    """Print a worker's error output, without its notes and the warnings that this process has given too."""
    for line in errors.splitlines():
        if line.startswith(WARNING) and line not in _warned:
            warn(line.removeprefix(WARNING))
        elif not line.startswith(NOTE):
            print(line, file=sys.stderr)


# These are for what each run of a sweep would repeat.
note_once = cache(note)
warn_once = cache(warn)


def warn_of_some(messages: list[str], rest: str) -> None:
    """Print the first few warnings, and say where the `rest` can be found."""
    for message in messages[:MAX_WARNINGS]:
        warn(message)
    if len(messages) > MAX_WARNINGS:
        warn(f"and {len(messages) - MAX_WARNINGS} more; {rest}")


@contextmanager
def preparing(what: str) -> Iterator[None]:
    """Say what is going on, if it takes long enough for a user to wonder."""
    timer = Timer(PATIENCE, note, [f"{what}; this is done once, and takes a while at this size"])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn a fault that the user can mend into one line and a non-zero exit. Bugs keep their traceback."""
    try:
        yield
    except InputError as error:
        _stop(str(error), 2)
    except OSError as error:
        _stop(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except MemoryError as error:
        cause = f" ({error})" if str(error) else ""
        _stop(f"out of memory{cause}; use fewer elements or subcarriers, or raise the process's limit", 1)
    except KeyboardInterrupt:
        _stop("interrupted; the same command resumes", 130)


def _stop(message: str, code: int) -> None:
    print(ERROR + scrub(message), file=sys.stderr)
    raise SystemExit(code) from None


class _Lines:
    """Turns each redrawing of a bar into one plain line."""

    def write(self, text: str) -> None:
        if text.strip():
            note(text.strip())


def progress(name: str, total: int | None, items: Iterable[Any] | None = None, **options: Any) -> Any:
    """A bar that shows only if the work takes long, and leaves nothing behind. A log gets rare lines."""
    from tqdm import tqdm

    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    if sys.stderr.isatty() or in_notebook:
        return tqdm(items, name, total, leave=False, delay=0.5, **options)
    line = options.get("bar_format", "{desc}: {percentage:.0f}% done, {remaining} left")
    rarely: Any = {"delay": LOG_SECONDS, "mininterval": LOG_SECONDS, "maxinterval": 10 * LOG_SECONDS}
    return tqdm(items, name, total, False, _Lines(), bar_format=line, **rarely)


def plural(count: int, noun: str) -> str:
    """The count with its noun, as in "1 user" and "6 users"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: list[str], last: str = "and") -> str:
    """The items as in "a, b and c"."""
    *first, final = items
    return f"{', '.join(first)} {last} {final}" if first else final
