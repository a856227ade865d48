"""Compile a kernel once, however many processes want it, and whatever state its cache is in."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock

from darisa.files import spare_cache
from darisa.messages import warn


def compiled(signature: str, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    def decorate(function: Callable[..., Any]) -> Any:
        try:
            kernel = numba.njit(cache=True, **options)(function)
        except RuntimeError:  # neither the install nor the home folder can be written
            vars(numba.config)["CACHE_DIR"] = str(spare_cache() / "numba")
            kernel = numba.njit(cache=True, **options)(function)
        folder = Path(kernel.stats.cache_path)
        stem = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        with FileLock(folder / f"{stem}.lock"):  # the others wait, and then load what this one compiled
            cached = list(folder.glob(f"{stem}-*.nb[ic]"))
            try:
                kernel.compile(signature)
            except Exception:  # a cut-off cache fails in many ways; any other fault fails again below
                for path in cached:
                    path.unlink(missing_ok=True)
                kernel.compile(signature)
                warn(f"{folder}: a cached kernel was damaged, and has been compiled again")
        kernel.disable_compile()
        return kernel

    return decorate
