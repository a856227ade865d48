"""Whether a stored result of a user's function still holds.

No digest can cover all that a function reads, so a few realizations are computed again before any is reused.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from darisa.experiments.engine.stages import Stages
from darisa.experiments.engine.store import Store
from darisa.experiments.engine.tasks import Task
from darisa.experiments.results.run_folder import read_results
from darisa.solvers.problems.problem import FAILED
from darisa.support.messages import note_once


class Recheck:
    """Checks each task once, and computes each of its realizations once for that."""

    def __init__(self, store: Store) -> None:
        self.is_on = True
        self._store = store
        self._anew = Stages(None)
        self._checked: set[str] = set()

    def folder_holds(self, run: Task, folder: Path) -> bool:
        if not (self.is_on and run.config.own_code):
            return True
        stored = read_results(folder)
        return all(
            _is_same(self._anew.record(run, index)["row"], {name: stored[name][index] for name in stored})
            for index in _probed(range(run.config.realizations))
        )

    def forget_outdated(self, last: Task) -> None:
        """Remove the task's results, and those that it rests on, unless the user's code still gives them."""
        if not (self.is_on and last.config.own_code):
            return
        tasks = [task for task in last.with_needs() if _runs_own_code(task)]
        if not all(map(self._holds, tasks)):
            for task in tasks:
                self._store.forget(task)

    def _holds(self, task: Task) -> bool:
        if task.digest in self._checked:
            return True
        self._checked.add(task.digest)
        indices = np.flatnonzero(~self._store.missing(task)).tolist()
        stored = Stages(self._store)
        if task.stage == "designs" and any(
            stored.record(task, index)["status"].startswith(FAILED) for index in indices
        ):
            return False  # no digest need hold the cause of a failure
        if all(_is_same(self._anew.record(task, at), stored.record(task, at)) for at in _probed(indices)):
            return True
        note_once(f"{', '.join(task.config.own_functions)}: gives other results now; computing again")
        return False


def _runs_own_code(task: Task) -> bool:
    """Whether a function of the user's has a part in this task, or in one that it needs."""
    first_stage = {"channel": 0, "optimizer": 2, "metrics": 3}
    position = ("channels", "ranks", "designs", "measurements").index(task.stage)
    return any(first_stage[section] <= position for section in task.config.own_code)


def _probed(indices: Sequence[int]) -> list[int]:
    """The first, the middle and the last of these realizations."""
    return sorted({indices[0], indices[len(indices) // 2], indices[-1]}) if indices else []


def _is_same(now: Any, stored: Any) -> bool:
    """Whether two records agree in all but their times."""
    if isinstance(now, dict):
        names = now.keys() - {"seconds", "iterations"}
        return names <= stored.keys() and all(_is_same(now[name], stored[name]) for name in names)
    if isinstance(now, tuple | list):
        return len(now) == len(stored) and all(map(_is_same, now, stored))
    if isinstance(now, str) or np.shape(now) != np.shape(stored):
        return bool(np.array_equal(now, stored))
    return bool(np.allclose(now, stored, rtol=1e-9, atol=0, equal_nan=True))
