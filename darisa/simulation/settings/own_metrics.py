"""The keys that add a user's own metrics to a run."""

from typing import Any

from pydantic import Field

from darisa.support import user_code
from darisa.support.validation import Settings, Text


class OwnMetrics(Settings):
    function: Text | None = None
    """Your function that measures further columns, as `file.py:name` or `package.module:name`."""
    options: dict[str, Any] = Field(default_factory=dict)
    """Its keyword arguments."""

    def check(self) -> None:
        if self.function:
            user_code.find(self.function, reloads=True).check("metrics.options", ("link",), self.options)
