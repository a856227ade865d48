"""How warnings and errors reach the user."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from darisa.support.credentials import scrub
from darisa.support.errors import InputError

NOTE, WARNING, ERROR = "darisa: ", "darisa: warning: ", "darisa: error: "


def note(message: str) -> None:
    print(NOTE + message, file=sys.stderr)


def warn(message: str) -> None:
    print(WARNING + scrub(message), file=sys.stderr)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn what the user can mend into one line and a non-zero exit. Bugs keep their traceback."""
    try:
        yield
    except InputError as error:
        _stop(str(error), 2)
    except OSError as error:
        _stop(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except KeyboardInterrupt:
        _stop("interrupted; the same command resumes", 130)


def _stop(message: str, code: int) -> None:
    print(ERROR + scrub(message), file=sys.stderr)
    raise SystemExit(code) from None


def progress(name: str, total: int | None, items: Iterable[Any] | None = None, **options: Any) -> Any:
    """A bar that shows only if the work takes long, and leaves nothing behind."""
    from tqdm import tqdm

    quick = sys.stderr.isatty()  # anywhere else each redrawing is kept
    return tqdm(items, name, total, leave=False, delay=0.5, mininterval=0.1 if quick else 1, **options)
