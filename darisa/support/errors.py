"""The error that bad input raises."""

from typing import Any

from darisa.support.credentials import scrub


class InputError(ValueError):
    """A fault in what the user supplied. The message names the key or file, and the cause."""


def brief(value: Any) -> str:
    """Describe a value in one short line that may stand in a message."""
    if getattr(value, "ndim", 0):
        return f"an array of shape {value.shape}"
    text = " ".join(scrub(repr(value)).split())
    if len(text) <= 80:
        return text
    return f"{text[:77]}..." if isinstance(value, str) else f"a long {type(value).__name__}"
