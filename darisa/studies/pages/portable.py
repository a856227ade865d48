"""Gathers a study's input files for another machine, and rewrites the paths that name them."""

from collections.abc import Iterable
from math import inf
from pathlib import Path, PurePosixPath
from typing import Any

from darisa.experiments.config.inputs import source_digests
from darisa.experiments.config.schema import Config
from darisa.support import user_code
from darisa.support.digests import file_digest
from darisa.support.errors import InputError


class Inputs:
    """`files` maps each name in the archive to its file.

    `too_large` has the digest of each that is left out.
    """

    def __init__(self, configs: Iterable[Config], max_bytes: float) -> None:
        self.files: dict[str, Path] = {}
        self.too_large: dict[str, str] = {}
        self._moved: dict[str, str] = {}
        self._folders: dict[PurePosixPath, str] = {}
        for config in configs:
            if "/" in (config.tracking.uri or ""):  # the sender's own store
                self._moved[str(config.tracking.uri)] = "mlflow.db"
            code = self._add_code(config)
            for name, digest in config.inputs:
                if name not in code:
                    self._add_file(name, digest, max_bytes)

    def include(self, name: str) -> None:
        """Add a file or a folder's files that no key names."""
        path = Path(name).expanduser()
        if not path.exists():
            raise InputError(f"{name}: no such file")
        self._add_file(name, file_digest(path), inf)

    def _add_code(self, config: Config) -> set[str]:
        """Add the sources of the user's functions, and return their names among the config's inputs."""
        names: set[str] = set()
        for name in config.own_functions:
            function = user_code.find(name, reloads=True)
            digests = source_digests(name, function.sources)
            for (given, digest), source in zip(digests.items(), function.sources, strict=True):
                if dict(config.inputs).get(given, digest) != digest:
                    raise InputError(f"{given}: has changed since these results; compute them again first")
                target = self._place(given, len(PurePosixPath(source).parts))
                self.files[target] = function.root / source
            names |= digests.keys()
        return names

    def _add_file(self, name: str, digest: str, max_bytes: float) -> None:
        path = Path(name).expanduser()
        if not path.exists():
            raise InputError(f"{name}: not found; pack in the folder where the study was run")
        if file_digest(path) != digest:
            raise InputError(f"{name}: has changed since these results; compute them again first")
        target = self._place(name)
        members = {target: path}
        if path.is_dir():
            members = {f"{target}/{file.name}": file for file in sorted(path.iterdir()) if file.is_file()}
        if sum(file.stat().st_size for file in members.values()) > max_bytes:
            self.too_large[target] = digest
        else:
            self.files |= members

    def _place(self, name: str, depth: int = 1) -> str:
        """The file's name in the archive.

        One from outside the working folder keeps its last `depth` parts.
        """
        path = PurePosixPath(name)
        if not (path.is_absolute() or name.startswith("~") or ".." in path.parts):
            return str(path)
        folder = self._folders.setdefault(path.parents[depth - 1], f"inputs/{len(self._folders) + 1}")
        self._moved[name] = str(PurePosixPath(folder, *path.parts[-depth:]))
        return self._moved[name]

    def rewritten(self, value: Any) -> Any:
        """A text or a config's values, with the archive's paths and with no private folder."""
        if isinstance(value, dict):
            return {key: self.rewritten(inner) for key, inner in value.items()}
        if isinstance(value, list):
            return list(map(self.rewritten, value))
        if not isinstance(value, str):
            return value
        for text in sorted(self._moved, key=len, reverse=True):
            value = value.replace(text, self._moved[text])
        for private, public in ((Path.cwd(), ""), (Path.home(), "~/")):
            value = value.replace(f"{private}/", public) if private.name else value
        return value
