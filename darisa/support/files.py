"""Writing files whole or not at all."""

import csv
import json
import os
import re
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile, gettempdir, mkdtemp
from time import time
from tokenize import TokenError
from typing import Any, TextIO
from uuid import uuid4
from zipfile import BadZipFile

from darisa.support.errors import InputError

PACKAGE = Path(__file__).parents[1]
# The version of everything stored: run folders, `data/` and the MLflow tags.
FORMAT = 6
# Locks, parsed files and the tracking queue, in the working folder.
STATE = Path(".darisa")
LOCKS = STATE / "locks"
DATA = Path("data")  # the store of every run's stages
ABANDONED_SECONDS = 3600
# What NumPy and json raise on a file that is cut off or garbled.
DAMAGED = (ValueError, KeyError, RuntimeError, EOFError, SyntaxError, TokenError, BadZipFile, zlib.error)


@contextmanager
def atomic(path: Path, is_durable: bool = True) -> Iterator[Path]:
    """Yield a temporary path beside `path`, which replaces it once the block has succeeded.

    A file that has its own checksum need not be `is_durable`, that is, whole after a power cut.
    """
    with _draft(path) as temporary:
        yield temporary
        if is_durable:
            _flush(temporary)
        temporary.replace(path)


def write_together(contents: dict[Path, bytes]) -> None:
    """Write all of these files, or none. Ctrl-C takes effect only before the first or after the last."""
    with ExitStack() as stack:
        drafts = {}
        for path, content in contents.items():
            drafts[path] = stack.enter_context(_draft(path))
            drafts[path].write_bytes(content)
            _flush(drafts[path])
        try:
            _put_in_place(drafts)
        except KeyboardInterrupt:
            _put_in_place(drafts)
            raise


def _put_in_place(drafts: dict[Path, Path]) -> None:
    for path, draft in drafts.items():
        if draft.exists():
            draft.replace(path)


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def _draft(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and remove whatever is left there afterwards."""
    path.parent.mkdir(parents=True, exist_ok=True)
    _remove_abandoned(path.parent.absolute())
    temporary = path.with_name(f".partial-{uuid4().hex}{path.suffix}")
    try:
        yield temporary
    except OSError as error:  # by the name that the user knows
        if error.filename is None or str(error.filename) == str(temporary):  # a full disk names no file
            error.strerror = error.strerror or f"{error}; is the disk full?"
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()


@cache  # once in each process, as a folder can hold thousands of files
def _remove_abandoned(folder: Path) -> None:
    """Remove the half-written files that a kill has left."""
    for path in folder.glob(".partial-*"):
        with suppress(OSError):
            if time() - path.stat().st_mtime > ABANDONED_SECONDS:
                path.unlink()


def require_writable_folder() -> None:
    try:
        TemporaryFile(dir=".").close()
    except OSError as error:
        raise InputError(f"{Path.cwd()}: {error.strerror}; work in a folder that you can write to") from None


def write_text(path: Path, text: str) -> None:
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def write_json(path: Path, content: Any) -> None:
    """Write `content`, unless the file holds it already."""
    text = json.dumps(content, indent=1) + "\n"
    if not path.exists() or path.read_bytes() != text.encode():
        write_text(path, text)


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def write_csv(path: Path, rows: Iterable[dict[str, Any]]) -> None:
    with atomic(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        write_rows(file, rows)


def write_rows(file: TextIO, rows: Iterable[dict[str, Any]]) -> None:
    """The first row's keys are the header. Text that a spreadsheet would run gets an apostrophe."""
    writer = csv.writer(file, lineterminator="\n")
    header: list[str] = []
    for row in rows:
        if not header:
            header = list(row)
            writer.writerow(map(_cell, header))
        writer.writerow(_cell(row[column]) for column in header)


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return "" if value != value else value  # NaN


@cache
def spare_cache() -> Path:
    """A cache folder for a user with no writable home. Caches hold code, so nobody else may write to it."""
    path = Path(gettempdir(), f"darisa-cache-{os.getuid()}")
    with suppress(OSError):
        path.mkdir(mode=0o700, exist_ok=True)
        status = path.lstat()
        if status.st_uid == os.getuid() and status.st_mode == stat.S_IFDIR | 0o700:
            return path
    return Path(mkdtemp(prefix="darisa-cache-"))


def is_named_touchstone(path: Path) -> bool:
    return bool(re.fullmatch(r"\.([syzgh]\d+p|ts)", path.suffix, re.IGNORECASE))


def nearest_existing(path: Path) -> Path:
    """The path itself, or the folder in which it would be made. One that may not be seen counts as absent."""
    return next(folder for folder in (path, *path.absolute().parents) if os.access(folder, os.F_OK))
