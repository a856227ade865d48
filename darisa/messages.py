"""How warnings and errors reach the user."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from darisa.credentials import scrub
from darisa.validation import InputError

WARNING, ERROR = "darisa: warning: ", "darisa: error: "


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
