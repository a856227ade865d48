"""Digests of settings and files."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from darisa import user_code
from darisa.validation import InputError


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def input_digests(settings: dict[str, Any], own: bool = False) -> dict[str, str]:
    """The content of each file under a key that ends in `path`, and of the source of each `function`.

    Among a function's `own` options, such a key need not name a file.
    """
    found: dict[str, str] = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            found |= input_digests(value, own or key == "options")
        elif key == "function" and not own:
            found[value] = digest({name: text.hex() for name, text in user_code.find(value).sources.items()})
        elif key.endswith("path") and value and isinstance(value, str):
            try:
                found[value] = file_digest(Path(value).expanduser())
            except OSError as error:
                if not own:
                    raise InputError(f"{value}: {error.strerror}") from None
    return found


def file_digest(path: Path) -> str:
    status = path.stat()
    return _file_digest(path.absolute(), status.st_mtime_ns, status.st_size)


@cache
def _file_digest(path: Path, modified: int, size: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
