"""A user's own function, named as `file.py:name` or `package.module:name`, or given as a callable."""

import inspect
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import cached_property, partial
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any
from uuid import uuid4

from pydantic import Field

from darisa.support.credentials import scrub
from darisa.support.digests import digest
from darisa.support.errors import InputError, brief
from darisa.support.python_imports import find_source, imported_sources, is_library
from darisa.support.validation import Settings, Text

IN_MEMORY = "<callable "
LONGEST = 160  # characters of a failure's message in a table


class Custom(Settings):
    """The keys of `optimizer=custom` and `channel=custom`."""

    function: Text
    """Your function, as `file.py:name` or `package.module:name`."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Its keyword arguments."""

    def own_function(self) -> str | None:
        return self.function


class Function:
    """A user's function. `sources` maps its file, and the modules beside it that it imports, to their text.

    Only `loaded` runs any of it.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.location, _, self.attribute = name.rpartition(":")
        if self.location.startswith(IN_MEMORY):
            raise InputError(
                f"{name}: was given as a Python callable; name its file instead, as file.py:name"
            )
        if not self.location or not self.attribute.isidentifier():
            raise InputError(f"{name}: should be file.py:name or package.module:name")
        self.root, self.file = _locate(self.location)
        files = imported_sources(self.root, [self.file], self._is_own)
        self.sources = {path.relative_to(self.root).as_posix(): path.read_bytes() for path in files}

    @property
    def digest(self) -> str:
        return digest([self.name, {name: text.hex() for name, text in self.sources.items()}])

    def _is_own(self, path: Path) -> bool:
        """Whether to follow an import. Of installed code, only the function's own package is followed."""
        package = self.file.relative_to(self.root).parts[0]
        return path.relative_to(self.root).parts[0] == package or not is_library(path)

    @cached_property
    def loaded(self) -> Callable[..., Any]:
        tops = {file.partition("/")[0].removesuffix(".py") for file in self.sources}
        for top in (tops - {"darisa"}) & sys.modules.keys():  # or an edit would go unnoticed in a notebook
            known = sys.modules[top]
            if not is_library(next(iter(getattr(known, "__path__", [])), getattr(known, "__file__", None))):
                for module in [name for name in sys.modules if name.partition(".")[0] == top]:
                    del sys.modules[module]
        invalidate_caches()
        with _running(self.name, self.root):
            if self.location.endswith(".py"):
                loaded = sys.modules[f"_own_{self.file.stem}"] = ModuleType(f"_own_{self.file.stem}")
                loaded.__file__ = str(self.file)
                exec(compile(self.sources[self.file.name], self.file, "exec"), vars(loaded))
            else:
                loaded = import_module(self.location)
        if not callable(function := getattr(loaded, self.attribute, None)):
            raise InputError(f"{self.name}: {self.location} has no function named {self.attribute}")
        return function

    def takes(self, parameter: str) -> bool:
        return has_parameter(self.loaded, parameter)

    def check(self, key: str, arguments: tuple[str, ...], options: dict[str, Any]) -> None:
        """Refuse options that the function cannot take, before any work."""
        function = self.loaded
        try:
            with suppress(ValueError):  # a compiled function may have no signature
                inspect.signature(function).bind(*arguments, **options)
        except TypeError as error:
            call = ", ".join([*arguments, *(f"{name}=..." for name in options)])
            raise InputError(f"{key}: {self.name} cannot be called with ({call}): {error}") from None

    def __call__(self, *arguments: Any, options: dict[str, Any], **offered: Any) -> Any:
        """Call it with the user's `options`, and with the keywords that the toolkit has `offered`."""
        function = self.loaded
        keywords = deepcopy(options | offered)
        with _running(self.name, self.root):
            return function(*arguments, **keywords)

    def steps(self, generator: Iterator[Any]) -> Iterator[Any]:
        """Yield what the function's `generator` yields, and then anything that it returns."""
        while True:
            with _running(self.name, self.root):
                try:
                    answer = next(generator)
                except StopIteration as end:
                    returned = end.value
                    break
            yield answer
        if returned is not None:
            yield returned

    def describe_failure(self, error: Exception) -> str:
        """Describe the function's failure in one line, with the last line number in its own files."""
        cause = error.__cause__ if isinstance(error, InputError) else error
        if cause is None:
            return scrub(str(error).removeprefix(f"{self.name}: "))
        own = {str(self.root / file) for file in self.sources}
        frames = [frame for frame in traceback.extract_tb(cause.__traceback__) if frame.filename in own]
        location = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
        words = scrub(" ".join(f"{type(cause).__name__}: {cause}".split())).removesuffix(":")
        printable = "".join(letter if letter.isprintable() else "?" for letter in words)
        return (printable if len(printable) <= LONGEST else printable[: LONGEST - 3] + "...") + location

    def __getstate__(self) -> dict[str, Any]:
        """Leave out the loaded code, which another process loads again from the same sources."""
        return {name: value for name, value in vars(self).items() if name != "loaded"}


class _InMemory(Function):
    def __init__(self, function: Callable[..., Any]) -> None:
        self.loaded = function
        self.name = name_of(function)
        self.root = Path()
        self.sources = {}
        with suppress(OSError, TypeError):
            source = inspect.getsource(getattr(function, "func", function))
            self.sources = {f"{self.name.strip('<>')}.py": source.encode()}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


_known: dict[str, Function] = {}


def has_parameter(function: Callable[..., Any], parameter: str) -> bool:
    with suppress(ValueError):  # a compiled function may have no signature
        return parameter in inspect.signature(function).parameters
    return False


def name_of(function: Callable[..., Any]) -> str:
    return getattr(getattr(function, "func", function), "__name__", type(function).__name__)


def label_of(function: Callable[..., Any]) -> str:
    """A function's name, with the arguments that a `partial` has bound."""
    if not isinstance(function, partial):
        return name_of(function)
    bound = [
        *map(brief, function.args),
        *(f"{key}={brief(value)}" for key, value in function.keywords.items()),
    ]
    return f"{name_of(function)}({', '.join(bound)})"


def register(function: Callable[..., Any]) -> str:
    """Give a callable a name that a config can hold. It is new each time, as its dependencies are unknown."""
    name = f"{IN_MEMORY}{uuid4().hex[:8]}>:{name_of(function)}"
    _known[name] = _InMemory(function)
    return name


def find(name: str, reloads: bool = False) -> Function:
    """Look up a function by name. A run keeps the code that it started with, unless it `reloads`."""
    known = _known.get(name)
    if known is None or (reloads and not isinstance(known, _InMemory)):
        found = Function(name)
        if known is None or (known.root, known.sources) != (found.root, found.sources):
            _known[name] = found
    return _known[name]


def forget_loaded() -> None:
    """Import every named function anew, since it may have kept a file's old content."""
    for name, function in list(_known.items()):
        if not isinstance(function, _InMemory):
            del _known[name]


def adopt(functions: dict[str, Function]) -> None:
    """Register the functions that `find` has returned in another process, by their names."""
    for name, function in functions.items():
        if name not in _known or _known[name].sources != function.sources:  # else keep what it has loaded
            _known[name] = function


def _locate(location: str) -> tuple[Path, Path]:
    """The folder that imports start from, and the file."""
    if location.endswith(".py"):
        file = Path(location).expanduser().resolve()
        if not file.is_file():
            raise InputError(f"{location}: no such file")
        return file.parent, file
    if all(part.isidentifier() for part in location.split(".")):
        for root in (Path(entry).resolve() for entry in ("", *sys.path)):
            if found := find_source(root, location):
                return root, found
    raise InputError(
        f"{location}: no such module in this folder or on Python's path; a file's name ends in .py"
    )


@contextmanager
def _running(name: str, root: Path) -> Iterator[None]:
    """Let the code import what lies beside it, and report a failure by its own lines."""
    # Python takes cached bytecode for fresh if an edit keeps the file's size and second.
    writing = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(root))
    folder = Path.cwd()  # against which all our paths are relative
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        report = traceback.TracebackException.from_exception(error)
        ours = (__file__, inspect.getfile(suppress), inspect.getfile(import_module), "<frozen importlib")
        report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(ours)]
        raise InputError(f"{name} failed:\n{''.join(report.format()).rstrip()}") from error
    finally:
        os.chdir(folder)
        sys.path.remove(str(root))
        sys.dont_write_bytecode = writing
