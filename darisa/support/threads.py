"""Limits each process to one BLAS thread. The matrices are small, and threads can change the rounding."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def one_thread() -> AbstractContextManager[Any]:
    """A context with one BLAS thread, for a process that was started without `ONE_THREAD`."""
    import scipy.linalg  # noqa: F401 (has a BLAS of its own, which must be loaded to be limited)

    return _libraries(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _libraries(modules: int) -> Any:
    """Find the loaded BLAS libraries. That takes milliseconds, so it is cached by the count of `modules`."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
