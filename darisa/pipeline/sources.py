"""Digests of source code."""

import ast
from functools import cache
from pathlib import Path

from darisa.config.resources import PACKAGE
from darisa.digests import digest, file_digest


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


@cache
def source_digest(modules: tuple[str, ...]) -> str:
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
