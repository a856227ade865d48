"""Digests of the code on which a stored result depends."""

from functools import cache
from importlib.metadata import version

from darisa.support.digests import digest, file_digest
from darisa.support.paths import PACKAGE

PHYSICS = (
    "model",
    "readers",
    "simulation",
    "solvers",
    "support",
    "experiments/stages",
    "experiments/results",
)
LIBRARIES = ("numpy", "scipy", "numba")


@cache
def source_digest(folders: tuple[str, ...] = PHYSICS) -> str:
    """A digest of the modules and tables in these folders of the package, and of the libraries' versions."""
    files = (path for folder in folders for path in (PACKAGE / folder).rglob("*"))
    sources = sorted(path for path in files if path.suffix in (".py", ".csv"))
    return digest([list(map(file_digest, sources)), list(map(version, LIBRARIES))])
