"""Whether a stored result of a user's function still holds.

No digest can cover all that a function reads, so a few realizations are computed again before any is reused.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from darisa.experiments.results.run_folder import read_results
from darisa.simulation.choices.schemes import Design
from darisa.simulation.realization import Simulation
from darisa.simulation.settings.scenario import Scenario


def probed(count: int) -> list[int]:
    """The first, the middle and the last of this many realizations."""
    return sorted({0, count // 2, count - 1})


def is_same(now: Any, stored: Any) -> bool:
    if isinstance(now, str) or np.shape(now) != np.shape(stored):
        return bool(np.array_equal(now, stored))
    return bool(np.allclose(now, stored, rtol=1e-9, atol=0, equal_nan=True))


def run_still_holds(scenario: Scenario, folder: Path) -> bool:
    if not scenario.own_code:
        return True
    stored = read_results(folder)
    simulation = Simulation(scenario)
    return all(
        name in stored and is_same(value, stored[name][index])
        for index in probed(scenario.realizations)
        for name, value in simulation.realize(index)[1].row.items()
        if name != "seconds"
    )


def designs_still_hold(scenario: Scenario, batch: range, stored: Sequence[Design]) -> bool:
    if not scenario.own_code:
        return True
    simulation = Simulation(scenario)
    return all(
        is_same(simulation.realize(batch[place])[0].schedule.rx_phases, stored[place].schedule.rx_phases)
        for place in probed(len(batch))
    )
