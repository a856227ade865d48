"""Runs and sweeps from Python, with the command line's keys and its numbers."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from darisa.experiments.config.expansion import Expansion, Layer
from darisa.experiments.config.keys import flatten
from darisa.experiments.config.overrides import Step
from darisa.experiments.config.schema import Config
from darisa.experiments.engine.engine import open_engine
from darisa.experiments.engine.sweep import SweepRun, prepare, run_all, tabulate
from darisa.experiments.engine.tasks import run_task
from darisa.experiments.results.pareto import (
    DESIGN_ID,
    design_means,
    edge_warning,
    inner_neighbour,
    is_edge,
    judge,
    may_be_cheaper_beyond,
)
from darisa.experiments.results.record import Run, gathered, stored
from darisa.experiments.results.remarks import remarks
from darisa.studies.figures.planning.sweeps import extent
from darisa.support import user_code
from darisa.support.digests import digest
from darisa.support.errors import InputError, brief
from darisa.support.messages import warn, warn_of_some
from darisa.support.validation import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def run(settings: Mapping[str, Any] | None = None) -> Run:
    """Simulate one config, with the same keys and the same numbers as `darisa run`.

    Parameters
    ----------
    settings : mapping, optional
        Config keys, dotted or nested. `optimizer`, `channel` and `metrics` may be your own functions.

    Returns
    -------
    Run
        The results, which are stored and tracked only with `output_dir`. Bad input raises ValueError.

    Examples
    --------
    >>> darisa.run({"system.agility": 4, "realizations": 2}).rx_phases.shape
    (2, 4, 2, 32)
    """
    (result,) = _execute(_members({}, settings))
    return result


def sweep(grid: Mapping[str, Any], settings: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Simulate every combination of the values in a grid.

    Parameters
    ----------
    grid : mapping
        A list of values for each key that is swept.
    settings : mapping, optional
        The keys that all runs share, as for `run`.

    Returns
    -------
    pandas.DataFrame
        A row for each realization of each run, with the swept keys, the results and `design_id`.

    Examples
    --------
    >>> darisa.sweep({"system.agility": [1, 3]}, {"realizations": 1})["rank"].tolist()
    [2, 6]
    """
    if not isinstance(grid, Mapping) or not grid:
        raise InputError(f"grid: should map keys to lists of values, got {brief(grid)}")
    members = _members(grid, settings)
    tables = []
    folders = []
    for result, member in zip(_execute(members), members, strict=True):
        swept = pd.DataFrame({key: [value] * len(result.table) for key, value in member.swept.items()})
        tables.append(swept.join(result.table).assign(**{DESIGN_ID: _design_id(member.config)}))
        folders += [Path(member.config.output_dir).expanduser()] if member.config.output_dir else []
    if folders:
        tabulate(members, folders)
    table = pd.concat(tables, ignore_index=True)
    return table[[*table.columns.drop(DESIGN_ID), DESIGN_ID]]


def _design_id(config: Config) -> str:
    """A digest that is equal for runs which differ only in their seed and number of realizations."""
    design = config.scenario.model_dump(
        mode="json", exclude={"seed", "realizations", "save_channel", "metrics"}
    )
    return digest(design)[:8]


def pareto(
    table: pd.DataFrame, metric: str = "net_rate", cost: str = "power_w", require: float | None = None
) -> pd.DataFrame:
    """Find the Pareto front of a sweep's designs, and the cheapest design that meets a requirement.

    Parameters
    ----------
    table : pandas.DataFrame
        The result of `sweep`, or several such tables joined.
    metric, cost : str
        The columns whose means are traded against each other.
    require : float, optional
        The value that the mean of `metric` has to reach.

    Returns
    -------
    pandas.DataFrame
        A row for each design, cheapest first. `front` marks the designs that no other dominates, and
        `cheapest` marks the one of least cost that meets `require`, if any does.

    Examples
    --------
    >>> table = darisa.sweep({"system.agility": [1, 2]}, {"realizations": 2, "optimizer": "capacity"})
    >>> darisa.pareto(table, "net_rate", "power_w", require=5)["cheapest"].tolist()
    [True, False]
    """
    columns = list(table.columns) if isinstance(table, pd.DataFrame) else []
    keys = columns[: columns.index("realization")] if "realization" in columns else []
    if not keys:
        raise InputError("table: should come from darisa.sweep, with its swept keys before `realization`")
    for name, column in (("metric", metric), ("cost", cost)):
        if column not in columns[len(keys) :] or table[column].dtype.kind not in "iuf" or metric == cost:
            raise InputError(f"{name}: should be a numeric column of its own, got {brief(column)}")
    if not isinstance(plain(require), int | float | None):
        raise InputError(f"require: should be a number, got {brief(require)}")
    designs = judge(
        design_means(table, keys, [cost, metric]), metric, cost, [] if require is None else [require]
    )
    if require is not None and designs["cheapest"].any():
        _warn_of_edges(designs, keys, metric, cost, require)
    first = [*keys, cost, metric, "front", "cheapest"]
    return designs[[*first, *designs.columns.drop(first)]]


def _warn_of_edges(designs: pd.DataFrame, keys: list[str], metric: str, cost: str, require: float) -> None:
    winner = designs.loc[designs["cheapest"].idxmax()]
    edges = []
    for key in keys:
        others = designs[[other for other in keys if other != key]].map(repr).agg(" ".join, axis=1)
        for _, line in designs.groupby(others if len(keys) > 1 else lambda _: 0):
            by_size = {extent(plain(design[key])): design for _, design in line.astype(object).iterrows()}
            for size, design in by_size.items():
                if size is not None and is_edge(size, by_size):
                    inner = by_size[inner_neighbour(size, by_size)]
                    if may_be_cheaper_beyond(design, inner, winner, metric, cost, require):
                        edges.append(f"{key}={design[key]}")
    if edges:
        warn(edge_warning(require, edges))


def load(folder: str | os.PathLike[str]) -> Run:
    """Open a run that any release has stored, without running code that its config names.

    Parameters
    ----------
    folder : str or path-like
        The run's folder, which holds its `run.json`.

    Returns
    -------
    Run
        The stored results, phases and config.

    Examples
    --------
    >>> _ = darisa.run({"realizations": 2, "output_dir": "first", "tracking.enabled": False})
    >>> len(darisa.load("first").table)
    2
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"folder: should be the path of a run's folder, got {type(folder).__name__}")
    return stored(Path(folder).expanduser())


def _members(grid: Mapping[str, Any], settings: Mapping[str, Any] | None) -> list[SweepRun]:
    """The runs of a sweep over the grid, or the one run of an empty grid."""
    user_code.forget_loaded()
    shared = dotted_settings(settings)
    axes = {key: _steps(key, plain(values)) for key, values in grid.items()}
    shared_words = [f"{key}={value}" for key, value in shared.items() if key not in axes]
    expansion = Expansion()
    if axes:
        members = [
            SweepRun(
                config,
                [f"{key}={label}" for key, label in point.positions.items()] + shared_words,
                point.positions,
            )
            for point, config in expansion.sweep([Layer(shared)], axes)
        ]
    else:
        members = [SweepRun(expansion.config(Layer(shared)), shared_words)]
    expansion.finish()
    return members


def _steps(key: str, values: Any) -> list[Step]:
    if not isinstance(values, list) or not values:
        raise InputError(f"{key}: a sweep needs a list of values, got {brief(values)}")
    labelled = zip(_labels(values), values, strict=True)
    return [Step(label, dotted_settings({key: value})) for label, value in labelled]


def dotted_settings(given: Mapping[str, Any] | None) -> dict[str, Any]:
    """The settings as {dotted key: value}, with each callable replaced by a registered name."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"settings: should be a dict of keys and values, got {brief(given)}")
    settings: dict[str, Any] = {}
    for key, value in flatten(plain(dict(given or {}))).items():
        key = key.lstrip("+")
        if key in ("optimizer", "channel") and callable(value):
            settings |= {key: "custom", f"{key}.function": user_code.register(value)}
        elif key in ("optimizer.function", "channel.function") and callable(value):
            settings[key] = user_code.register(value)
        elif key in ("metrics", "metrics.function") and callable(value):
            settings["metrics.function"] = user_code.register(value)
        elif not (key == "optimizer" and value is None):  # as in the config of a run with random phases
            settings[key] = value
    return settings


def _labels(values: list[Any]) -> list[Any]:
    """A table cell for each swept value. Distinct values that print alike, such as lambdas, are numbered."""
    cells = list(map(_cell, values))
    labels = []
    for index, cell in enumerate(cells):
        namesakes = [
            other
            for other, other_cell in enumerate(cells)
            if isinstance(other_cell, str) and other_cell == cell
        ]
        distinct = any(values[other] != values[index] for other in namesakes)
        labels.append(f"{cell} #{namesakes.index(index) + 1}" if distinct else cell)
    return labels


def _cell(value: Any) -> Any:
    """Convert a swept value into a form that pandas can group by."""
    if isinstance(value, list):
        return tuple(map(_cell, value))
    if isinstance(value, dict):
        return " ".join(f"{key}={_cell(inner)}" for key, inner in value.items())
    return user_code.label_of(value) if callable(value) else value


def _execute(members: list[SweepRun]) -> Iterator[Run]:
    """Yield each run in turn, and then print the same warnings as `darisa run`."""
    warnings = []
    for member, result in zip(members, _compute(members), strict=True):
        columns = {name: column.to_numpy() for name, column in result.table.items()}
        which = "".join(f"{key}={value}: " for key, value in member.swept.items())
        warnings += [which + remark for remark in remarks(columns, member.config)]
        yield result
    warn_of_some(warnings, "the columns status and capacity_random have them all")


def _compute(members: list[SweepRun]) -> Iterator[Run]:
    if all(member.config.output_dir for member in members):
        prepare(members)
        yield from (stored(folder, trusted=True) for folder in run_all(members))
        return
    runs = [run_task(member.config.model_copy(update={"save_channel": False})) for member in members]
    with open_engine("simulating", [run.config for run in runs], keeps=False) as engine:
        engine.add(runs)
        for member, task in zip(members, runs, strict=True):
            engine.finish(task)
            yield gathered(member.config, engine.stages.measured(task))


def show(run: Run | str | os.PathLike[str], realization: int = 0, group: int = 0) -> "Figure":
    """Draw the phase maps, beam patterns and eigenvalues of one realization.

    Parameters
    ----------
    run : Run, str or path-like
        A run, or the folder of a stored one.
    realization : int
        The index of the realization, counted from 0.
    group : int
        With a scheduler, the index of the group, in falling order of the shares of time.

    Returns
    -------
    matplotlib.figure.Figure
        The picture, which a notebook shows as it is.

    Examples
    --------
    >>> darisa.show(darisa.run({"realizations": 1})).savefig("design.pdf")
    """
    from darisa.studies.figures.drawing.picture import design_figure  # Matplotlib is slow to import

    if not isinstance(run, Run | str | os.PathLike):
        raise InputError(f"run: should be what darisa.run returns, or its folder, got {type(run).__name__}")
    return design_figure(run if isinstance(run, Run) else load(run), realization, group)
