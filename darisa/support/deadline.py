"""Calls functions in a helper process, so that one that never returns can be ended."""

import os
from collections.abc import Callable
from typing import Any

from darisa.support.processes import exit_with_parent


class Helper:
    """A process that starts on first use, and keeps what the functions cache. After a failure it is gone."""

    def __init__(self) -> None:
        self._pool: Any = None
        self.failure = ""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Helper, ()  # a copy in another process starts its own

    def call(self, seconds: float, function: Callable[..., Any], *arguments: Any) -> Any:
        """Return `function(*arguments)`. Raises ChildProcessError on a timeout or a crash."""
        from joblib.externals import loky  # slow to import

        if self.failure:
            raise ChildProcessError(self.failure)
        self._pool = self._pool or loky.ProcessPoolExecutor(
            1, initializer=exit_with_parent, initargs=(os.getpid(), tuple)
        )
        future = self._pool.submit(function, *arguments)
        try:
            return future.result(seconds)
        except TimeoutError:
            self.failure = f"timed out after {seconds:g} s"
        except loky.BrokenProcessPool:
            self.failure = "crashed its process"
        finally:
            if not future.done():  # as after Ctrl-C too
                self._pool.shutdown(kill_workers=True)
                self._pool = None
        raise ChildProcessError(self.failure)
