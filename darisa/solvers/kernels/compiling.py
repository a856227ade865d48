"""Compile a kernel once, however many processes want it, and whatever state its cache is in."""

import sys
from collections.abc import Callable
from functools import partial
from multiprocessing import parent_process
from pathlib import Path
from typing import Any

import numba
from numba.core.event import Listener, install_listener

from darisa.support.digests import digest, file_digest
from darisa.support.files import PACKAGE, spare_cache
from darisa.support.locks import locked
from darisa.support.messages import NOTE, warn
from darisa.support.python_imports import imported_sources

# Vectorized sums; NaN and infinity keep their meaning.
LOOSE: dict[str, Any] = {"fastmath": {"reassoc", "contract", "arcp", "nsz"}, "error_model": "numpy"}
# A call that is left standing runs another copy of the callee in the process that compiled it than in one
# that loads the cache, and the two copies round differently.
OPTIONS: dict[str, Any] = LOOSE | {"forceinline": True}
# Only kernels call these functions, and each wrapper for Python would be one more copy to compile.
OPTIONS |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
allocating = numba.njit(**OPTIONS)
inner = numba.njit(**OPTIONS, _nrt=False)  # type: ignore[call-overload]  # no reference counting
KERNEL: dict[str, Any] = LOOSE | {"cache": True, "no_cfunc_wrapper": True}

SOLVERS = PACKAGE / "solvers"  # all that a kernel may call


class _Announcer(Listener):
    """Prints one line if numba finds nothing in its cache, and starts to compile this kernel."""

    def __init__(self, kernel: Any, name: str) -> None:
        self.kernel = kernel
        self.name = name.replace("_", " ")

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"] is self.kernel:
            _announce(f"compiling the solver's {self.name}; this is done once, and can take a minute")

    def on_end(self, event: Any) -> None:
        pass


def _announce(message: str) -> None:
    """A worker's output is relayed only with its result, so it writes to the real error stream instead."""
    print(NOTE + message, file=sys.__stderr__ if parent_process() else sys.stderr, flush=True)


def compiled(signature: str) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function for this signature, or load it from the cache."""

    def decorate(function: Callable[..., Any]) -> Any:
        kernel = _dispatcher(function)
        folder = Path(kernel.stats.cache_path)
        source = Path(function.__code__.co_filename)
        stem = f"{source.stem}.{function.__name__}"
        # Other processes wait, and then load what this one has compiled.
        with (
            locked(folder / f"{stem}.lock", "compiling a solver", tell=_announce),
            install_listener("numba:compile", _Announcer(kernel, source.stem)),
        ):
            _forget_if_outdated(folder, stem, source)
            try:
                kernel.compile(signature)
            except Exception:  # a cut-off cache fails in many ways; any other fault fails again below
                _forget(folder, stem)
                kernel.compile(signature)
                warn(f"{folder}: a cached kernel was damaged, and has been compiled again")
        kernel.disable_compile()
        return partial(_call, kernel)

    return decorate


def _dispatcher(function: Callable[..., Any]) -> Any:
    try:
        return numba.njit(**KERNEL)(function)
    except RuntimeError:  # neither the install nor the home folder can be written
        vars(numba.config)["CACHE_DIR"] = str(spare_cache() / "numba")
        return numba.njit(**KERNEL)(function)


def _forget_if_outdated(folder: Path, stem: str, source: Path) -> None:
    """numba watches the kernel's own file alone, and would miss an edit of a function that it calls."""
    called = imported_sources(PACKAGE.parent, [source], lambda path: path.is_relative_to(SOLVERS))
    version = digest(list(map(file_digest, called))).encode()
    stamp = folder / f"{stem}.sources"
    if not stamp.exists() or stamp.read_bytes() != version:
        _forget(folder, stem)
        stamp.write_bytes(version)


def compiled_ascent(ascend: Callable[..., Any], precision: str) -> Any:
    """Compile a function with the arguments of `kernel.ascend`, in single (f4) or double (f8) precision."""
    arrays = f"c16[:, :, :], f8, c16[:, :, :], {precision}[::1]"
    curve = "Tuple((c16, f8, f8, f8, f8))"
    limits = "Tuple((i8, f8, f8, i8))"
    return compiled(f"({arrays}, UniTuple(i8, 3), {curve}, i8, f8[::1], {limits})")(ascend)


def _call(kernel: Callable[..., Any], *arguments: Any) -> Any:
    """Call a kernel, and re-raise a Ctrl-C that numba has wrapped in SystemErrors."""
    try:
        return kernel(*arguments)
    except SystemError as error:
        cause: BaseException = error
        while cause.__cause__:
            cause = cause.__cause__
        raise cause from None


def _forget(folder: Path, stem: str) -> None:
    for path in folder.glob(f"{stem}-*.nb[ic]"):
        path.unlink(missing_ok=True)
