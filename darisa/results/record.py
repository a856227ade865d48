"""A run as the Python API returns it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from darisa.config.schema import Config
from darisa.model.composite import Channel
from darisa.results import run_folder
from darisa.schemes import Design
from darisa.simulation.measure import Measured
from darisa.simulation.realization import Simulation, one_thread
from darisa.support.errors import InputError, brief


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """`table` has a row per realization. `rx_phases` is (R, K, N, N_r), `tx_phases` (R, K, M, N_t), radians.

    `config` holds every key, nested. `folder` is where the run is stored, or None.
    """

    table: pd.DataFrame
    rx_phases: np.ndarray
    tx_phases: np.ndarray
    config: dict[str, Any]
    folder: Path | None = None
    # None for a loaded run, which may not run the code that its config names.
    _draw: Callable[[int], Channel] | None = None

    def __repr__(self) -> str:
        means = ", ".join(f"{name} {self.table[name].mean():.4g}" for name in ("edof", "gain_db", "capacity"))
        return f"<darisa run of {len(self.table)} realizations: {means}>"

    def channel(self, realization: int) -> np.ndarray:
        """H_w, (N·N_r, M·N_t), after any coupling: what `save_channel` stores."""
        index = realization_index(realization, len(self.table))
        if self.folder and (self.folder / "channel.npy").exists():
            return np.array(run_folder.read_channels(self.folder)[index])
        config = Config.parse(self.config)
        if self._draw is None and (function := config.channel.own_function()):
            raise InputError(
                f"{self.folder}: has no channel.npy, and drawing the channel would run "
                f"{function}; if you trust that code, use darisa.run(run.config)"
            )
        with one_thread():
            scenario = config.scenario.model_copy(update={"save_channel": True, "optimizer": None})
            again = Simulation(scenario, self._draw)
            row, arrays = again.realize(index, Design(self.rx_phases[index], self.tx_phases[index]))[1]
        if not np.isclose(row["gain_db"], self.table.set_index("realization")["gain_db"][index], atol=1e-6):
            raise InputError(
                "channel: its file or model has changed since this run, which has no channel.npy"
            )
        return arrays["channel"]


def realization_index(realization: Any, count: int) -> int:
    if not isinstance(realization, int | np.integer) or not 0 <= realization < count:
        raise InputError(f"realization: should be from 0 to {count - 1}, got {brief(realization)}")
    return int(realization)


def gathered(config: Config, simulation: Simulation, realizations: Iterable[Measured]) -> Run:
    rows, rx, tx = zip(*((row, arrays["rx"], arrays["tx"]) for row, arrays in realizations), strict=True)
    draw = simulation.draw if config.channel.own_function() else None  # any other would hold files open
    return Run(pd.DataFrame(rows), np.array(rx), np.array(tx), config.model_dump(mode="json"), None, draw)


def stored(folder: Path, trusted: bool = False) -> Run:
    """`trusted` says that this process has just run it."""
    try:
        config = run_folder.read_finished(folder)
        phases = run_folder.read_phases(folder, config)
        table = pd.DataFrame(run_folder.read_results(folder))
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    draw = Simulation(config).draw if trusted and config.channel.own_function() else None
    return Run(table, phases["rx"], phases["tx"], config.model_dump(mode="json"), folder.absolute(), draw)
