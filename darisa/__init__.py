"""DARISA MIMO (arXiv:2507.19136). The names in `__all__` are the public API; the submodules are internal."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from darisa.api import Result, evaluate, optimize

__all__ = ["Result", "evaluate", "optimize"]


def __getattr__(name: str) -> Any:
    """Load the compiled kernels on first use, so that the command line and the workflow's jobs start fast."""
    if name not in __all__:
        raise AttributeError(f"module 'darisa' has no attribute {name!r}")
    from darisa import api

    return getattr(api, name)
