"""Calls functions in a helper process, so that one that never returns can be ended."""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from typing import Any

from darisa.support.processes import Processes


class TimedProcess:
    """A process that starts on first use, and keeps what the functions cache. After a failure it is gone."""

    def __init__(self) -> None:
        self._process: Processes | None = None
        self.failure = ""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return TimedProcess, ()  # a copy in another process starts its own

    def prepare(self, seconds: float, function: Callable[..., Any], *arguments: Any) -> None:
        """Like `call`, but a process that has died since its last call is replaced."""
        was_idle = self._process is not None and not self.failure
        try:
            self.call(seconds, function, *arguments)
        except ChildProcessError:
            if not was_idle:
                raise
            self.failure = ""
            self.call(seconds, function, *arguments)

    def call(self, seconds: float, function: Callable[..., Any], *arguments: Any) -> Any:
        """Return `function(*arguments)`. Raises ChildProcessError on a timeout or a crash."""
        if self.failure:
            raise ChildProcessError(self.failure)
        process = self._process = self._process or Processes(1)
        future = process.submit(function, *arguments)
        try:
            return future.result(seconds)
        except TimeoutError:
            self.failure = f"timed out after {seconds:g} s"
        except BrokenExecutor:
            self.failure = "crashed its process"
        finally:
            if self.failure or not future.done():  # as after Ctrl-C too
                process.stop(at_once=True)
                self._process = None
        raise ChildProcessError(self.failure)
