"""Digests of the package's own source code."""

from functools import cache
from pathlib import Path

from darisa.config.resources import PACKAGE
from darisa.support.digests import digest, file_digest
from darisa.support.python_imports import find_source, imported_sources


@cache
def source_digest(modules: tuple[str, ...]) -> str:
    """A digest of these modules, the modules that they import, and their `<module>_*.csv` tables."""
    files = filter(None, (find_source(PACKAGE.parent, module) for module in modules))
    sources = imported_sources(PACKAGE.parent, files, lambda path: path.is_relative_to(PACKAGE))
    return digest([_with_tables(path) for path in sources])


@cache
def _with_tables(path: Path) -> list[str]:
    return [file_digest(each) for each in (path, *sorted(path.parent.glob(f"{path.stem}_*.csv")))]
