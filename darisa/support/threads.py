"""One thread for each process. The matrices are small, and a thread count can change the rounding."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def one_thread() -> AbstractContextManager[Any]:
    """For a process that was started without `ONE_THREAD` in its environment."""
    import scipy.linalg  # noqa: F401 (has a BLAS of its own, which must be loaded to be limited)

    return _libraries(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _libraries(modules: int) -> Any:
    """Finding them takes milliseconds, so it is repeated only when further `modules` have been imported."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
