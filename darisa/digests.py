"""Digests of settings and files."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from darisa.validation import InputError


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def input_digests(settings: dict[str, Any]) -> list[Any]:
    """The content of every file that these settings name, under a key that ends in `path`."""
    found: list[Any] = []
    for key, value in settings.items():
        if isinstance(value, dict):
            found += input_digests(value)
        elif key.endswith("path") and value:
            try:
                found.append(file_digest(Path(value).expanduser()))
            except OSError as error:
                raise InputError(f"{value}: {error.strerror}") from None
    return found


def file_digest(path: Path) -> str:
    status = path.stat()
    return _file_digest(path.absolute(), status.st_mtime_ns, status.st_size)


@cache
def _file_digest(path: Path, modified: int, size: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
