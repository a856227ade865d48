"""Digests of settings and source code. They name the data, so that a change can never leave it stale."""

import ast
import hashlib
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from darisa.config.resources import PACKAGE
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


@cache
def _source(module: str) -> Path | None:
    top, *parts = module.split(".")
    if top != "darisa" or not parts:
        return None
    base = PACKAGE.joinpath(*parts)
    return next((path for path in (base / "__init__.py", base.with_suffix(".py")) if path.exists()), None)


@cache
def _imports(path: Path) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(path.read_bytes(), path)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return names


def source_digest(modules: Iterable[str]) -> str:
    """These modules, all that they import from the package, and the tables beside them (`<module>_*.csv`)."""
    waiting, seen = list(modules), set()
    while waiting:
        path = _source(waiting.pop())
        if path and path not in seen:
            seen.add(path)
            waiting += _imports(path)
    return digest([_with_tables(path) for path in sorted(seen)])


@cache
def _with_tables(path: Path) -> list[str]:
    return [file_digest(each) for each in (path, *sorted(path.parent.glob(f"{path.stem}_*.csv")))]
