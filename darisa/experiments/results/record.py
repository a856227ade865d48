"""A run as the Python API returns it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from darisa.experiments.config.inputs import require_stored_files
from darisa.experiments.config.schema import Config
from darisa.experiments.results import run_folder
from darisa.experiments.results.remarks import description
from darisa.experiments.results.replay import Replay, require_same_gain
from darisa.model.hardware.frontend import Frontend
from darisa.model.signals.schedule import SCHEDULE, Schedule, padded
from darisa.simulation.choices.receivers.darisa import Darisa
from darisa.simulation.choices.schemes import Design
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.measure.link import Link
from darisa.simulation.measure.row import Measured, with_same_columns
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.simulation.settings.scenario import Scenario
from darisa.solvers.problems.view import View
from darisa.support.errors import InputError, brief
from darisa.support.messages import plural, warn_once
from darisa.support.validation import element_numbers, plain, real_phases


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """The results of one config over its R realizations, as `run` and `load` return them.

    Attributes
    ----------
    table : pandas.DataFrame
        The results, with a row for each realization.
    rx_phases, tx_phases : ndarray
        Radians, (R, K, N, N_r) and (R, K, M, N_t). With `receiver=selection`, `rx_phases` is None.
    config : dict
        Every key, nested, in a form that `run` takes.
    folder : Path or None
        Where the run is stored.
    selected : ndarray or None
        With `receiver=selection`, the element of each RF chain in each slot, (R, K, N).
    iterations : pandas.DataFrame or None
        If the optimizer is a generator, its objective against time.
    groups, shares, group_rx : ndarray or None
        With a scheduler, each group's active streams, (R, groups, M), its share of the time, (R, groups),
        and its receive phases, (R, groups, K, N, N_r). Unused groups have a share of 0.
    precoder : ndarray or None
        In a downlink V, (R, K·N, M), with any axes of groups and of subcarriers after R.

    Examples
    --------
    >>> run = darisa.run({"realizations": 1})
    >>> run.channel(0).shape
    (64, 192)
    >>> run.evaluate(0, snr_db=20)["capacity"] > run.evaluate(0)["capacity"]
    True
    """

    table: pd.DataFrame
    rx_phases: np.ndarray | None
    tx_phases: np.ndarray
    config: dict[str, Any]
    folder: Path | None = None
    # None for a loaded run, which may not run the code that its config names.
    _draw: ChannelSource | None = None
    selected: np.ndarray | None = None
    iterations: pd.DataFrame | None = None
    groups: np.ndarray | None = None
    shares: np.ndarray | None = None
    group_rx: np.ndarray | None = None
    precoder: np.ndarray | None = None
    _is_trusted: bool = False

    def __repr__(self) -> str:
        means = ", ".join(f"{name} {self.table[name].mean():.4g}" for name in ("edof", "gain_db", "capacity"))
        simulated = description(
            {name: column.to_numpy() for name, column in self.table.items()}, self._scenario
        )
        return f"<darisa run of {plural(len(self.table), 'realization')}: {means}; {simulated}>"

    def channel(self, realization: int) -> np.ndarray:
        """Return the channel of one realization, from `channel.npy` or by drawing it again.

        Parameters
        ----------
        realization : int
            The index of the realization, counted from 0.

        Returns
        -------
        ndarray
            H_w, (N·N_r, M·N_t), after any coupling and delay. A band adds an axis of subcarriers in front.
        """
        index = realization_index(realization, len(self.table))
        if beyond := _beyond_the_channel(self._scenario):
            warn_once(
                f"run.channel is H_w alone, so darisa.evaluate does not see this run's {', '.join(beyond)}; "
                "run.evaluate does"
            )
        if self.folder and (self.folder / "channel.npy").exists():
            return np.array(run_folder.read_channels(self.folder)[index])
        return self._again(self._replay(), index, save_channel=True).arrays["channel"]

    def link(self, realization: int, group: int = 0, instant: int = 0) -> Link:
        """Return one realization as a function of your own metrics gets it.

        Parameters
        ----------
        realization : int
            The index of the realization, counted from 0.
        group : int
            With a scheduler, the index of the group, in falling order of the shares of time.
        instant : int
            With `motion.hold_ms`, the index of the instant within the hold.

        Returns
        -------
        Link
            It is read-only, and has `composite`, `channel`, `weights`, `rx_phases`, `stream_snr` and `sinr`.
        """
        index = realization_index(realization, len(self.table))
        links: list[list[Link]] = []
        self._again(self._replay(), index, links)
        of_group = links[checked_index("group", group, len(links))]
        return of_group[checked_index("instant", instant, len(of_group))]

    def problem(self, realization: int) -> View:
        """Return the problem of one realization, as your own optimizer would get it for all streams.

        Parameters
        ----------
        realization : int
            The index of the realization, counted from 0.

        Returns
        -------
        View
            It is read-only, and has `blocks`, (K·N, N_r, M), as the designer knows them, and `stream_snr`.
        """
        index = realization_index(realization, len(self.table))
        run_folder.require_switching("problem", self._scenario)
        require_stored_files(self._config)
        self._again(self._kept_replay, index)
        return self._kept_replay.problem(index, self.tx_phases[index])

    def evaluate(
        self, realization: int, rx_phases: ArrayLike | None = None, *, snr_db: float | None = None
    ) -> dict[str, Any]:
        """Measure one realization again, with the run's receiver, elements, interferers and faults.

        Parameters
        ----------
        realization : int
            The index of the realization, counted from 0.
        rx_phases, snr_db : optional
            Receive phases, (K, N, N_r) in radians, and P/δ² in dB, to use instead of the run's own.
            A scheduled run keeps its groups and shares, and uses these phases for all groups.

        Returns
        -------
        dict
            That row of `table`, without `seconds` and `status`. A loaded run leaves out your own metrics.
        """
        index = realization_index(realization, len(self.table))
        replay = self._replay()
        self._again(replay, index)
        shape = rx_settings(self).shape[1:]
        if rx_phases is not None and self.selected is not None:
            rx_phases = element_numbers(
                rx_phases, "rx_phases", shape, self._scenario.system.rx.total, shape[1]
            )
        elif rx_phases is not None:
            rx_phases = real_phases(rx_phases, "rx_phases", [shape])
        changes = {} if snr_db is None else {"snr_db": plain(snr_db)}
        if self._is_trusted:
            changes["metrics"] = self._scenario.metrics
        row = replay.measure(index, self._design(index, rx_phases), **changes).row
        return {name: value for name, value in row.items() if name not in ("seconds", "status")}

    @cached_property
    def _config(self) -> Config:
        return Config.parse(self.config)

    @cached_property
    def _scenario(self) -> Scenario:
        return self._config.scenario

    def _replay(self) -> Replay:
        require_stored_files(self._config)
        return Replay(self._scenario, self.folder, self._draw)

    @cached_property
    def _kept_replay(self) -> Replay:
        """Problems are asked for by the thousand, and share their costly pilot patterns."""
        return self._replay()

    def _again(
        self, replay: Replay, index: int, links: list[list[Link]] | None = None, **changes: Any
    ) -> Measured:
        """Measure the stored design again, and refuse a channel that no longer gives the run's gain."""
        measured = replay.measure(index, self._design(index), links, **changes)
        is_this = self.table["realization"].to_numpy() == index
        require_same_gain(measured, self.table["gain_db"].to_numpy()[is_this].item())
        return measured

    def _design(self, index: int, rx_phases: np.ndarray | None = None) -> Design:
        """The stored design, or its schedule with other receive phases."""
        schedule = schedule_of(self, index)
        if rx_phases is not None:
            schedule = schedule._replace(rx_phases=np.broadcast_to(rx_phases, schedule.rx_phases.shape))
        return Design(schedule, self.tx_phases[index])


def rx_settings(run: Run) -> np.ndarray:
    """A run's receive phases, or its selected elements."""
    settings = run.selected if run.rx_phases is None else run.rx_phases
    assert settings is not None
    return settings


def schedule_of(run: Run, index: int) -> Schedule:
    """The groups that get time in this realization. Without a scheduler, there is one."""
    if run.groups is None or run.shares is None or run.group_rx is None:
        return Schedule.of_one_group(rx_settings(run)[index], run.tx_phases.shape[2])
    return Schedule(run.groups[index], run.shares[index], run.group_rx[index]).in_use()


def _beyond_the_channel(scenario: Scenario) -> list[str]:
    """The keys that change a run's metrics although neither its H_w nor its phases show them."""
    faults = scenario.impairments
    has_faults = faults.insertion_loss_db or faults.phase_error_deg or faults.stuck_fraction
    present = {
        "direction": scenario.is_downlink,
        "receiver": scenario.receiver != Darisa(),
        "element.response": not scenario.element.is_ideal,
        "interference": scenario.has_interferers,
        "motion.hold_ms": scenario.motion.is_on and scenario.motion.hold_ms,
        "scheduler": scenario.scheduler != "none",
        "frontend": scenario.frontend != Frontend(),
        "budget": scenario.budget.is_on,
        "band.subcarriers": scenario.band.subcarriers > 1,
        "impairments": has_faults or scenario.settled_share < 1,
    }
    return [key for key, is_on in present.items() if is_on]


def realization_index(realization: Any, count: int) -> int:
    return checked_index("realization", realization, count)


def checked_index(name: str, index: Any, count: int) -> int:
    if not isinstance(index, int | np.integer) or not 0 <= index < count:
        raise InputError(f"{name}: should be from 0 to {count - 1}, got {brief(index)}")
    return int(index)


def gathered(config: Config, realizations: Iterable[Measured]) -> Run:
    rows = []
    steps = []
    kept = dict[str, list[np.ndarray]]()
    for row, arrays, iterations in with_same_columns(realizations):
        rows.append(row)
        steps += run_folder.iteration_rows(row, iterations)
        for name in arrays.keys() & run_folder.SETTINGS:
            kept.setdefault("rx" if name == config.receiver.stored_as else name, []).append(arrays[name])
    for name in kept.keys() & {*SCHEDULE, "precoder"}:
        most = max(map(len, kept[name]))
        kept[name] = [padded(values, most) for values in kept[name]]
    phases = {name: np.array(values) for name, values in kept.items()}
    return _run(config, pd.DataFrame(rows), phases, steps, None, trusted=True)


def stored(folder: Path, trusted: bool = False) -> Run:
    """Open a stored run. Only a `trusted` one, which this process has just made, may run its custom code."""
    try:
        config = run_folder.read_finished(folder)
        phases = run_folder.read_phases(folder, config)
        table = pd.DataFrame(run_folder.read_results(folder))
        steps = run_folder.read_iterations(folder)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    return _run(config, table, phases, steps, folder.absolute(), trusted)


def _run(
    config: Config,
    table: pd.DataFrame,
    arrays: dict[str, np.ndarray],
    steps: list[Any],
    folder: Path | None,
    trusted: bool,
) -> Run:
    # Only a custom channel keeps its source, since any other would hold files open.
    draw = ChannelSource(ChannelConfig.of(config)) if trusted and config.channel.own_function() else None
    phases, selected = (None, arrays["rx"]) if config.wiring.selects else (arrays["rx"], None)
    iterations = pd.DataFrame(steps, columns=list(run_folder.ITERATIONS)) if steps else None
    values = config.model_dump(mode="json")
    further = {name: arrays.get(name) for name in (*SCHEDULE, "precoder")}
    return Run(
        table,
        phases,
        arrays["tx"],
        values,
        folder,
        draw,
        selected,
        iterations,
        **further,
        _is_trusted=trusted,
    )
