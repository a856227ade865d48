"""Digests of the files and the code that a user's settings name."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from darisa.support import user_code
from darisa.support.digests import file_digest
from darisa.support.errors import InputError


def input_digests(settings: dict[str, Any]) -> dict[str, str]:
    """The digest of each `function`, each file among its `options`, and each key that ends in `path`."""
    found: dict[str, str] = {}
    for key, value in settings.items():
        if key == "options":
            found |= {name: _of_file(name) for name in files_among(value)}
        elif isinstance(value, dict):
            found |= input_digests(value)
        elif key == "function" and value:
            found[value] = user_code.find(value).digest
        elif key.endswith("path") and value and isinstance(value, str):
            found[value] = _of_file(value)
    return found


def files_among(options: Any) -> Iterator[str]:
    """Each text, at any depth of these options, that names an existing file."""
    if isinstance(options, dict | list):
        for value in options.values() if isinstance(options, dict) else options:
            yield from files_among(value)
    elif isinstance(options, str) and os.path.isfile(os.path.expanduser(options)):  # noqa: PTH111, PTH113 (never raise)
        yield options


def _of_file(name: str) -> str:
    try:
        return file_digest(Path(name).expanduser())
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
