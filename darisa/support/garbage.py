"""Imports make objects by the hundred thousand, and searching them for garbage is a fifth of a short run."""

import atexit
import gc


def collect_seldom() -> None:
    """For a process of our own. The API leaves the user's as it is."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
