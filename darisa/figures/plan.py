"""Expand a figure's file and the user's overrides into validated runs."""

from dataclasses import dataclass
from itertools import product
from math import prod
from string import ascii_lowercase
from typing import Any

from darisa.config.loading import load, unknown_key
from darisa.config.schema import Config, flatten
from darisa.config.sweeps import refuse_replaced_size, warn_of_idle_keys
from darisa.figures import spec
from darisa.figures.labels import NEEDS
from darisa.figures.layout import Layout, Point, Sheet
from darisa.support.digests import digest
from darisa.support.errors import InputError

MAX_RUNS = 5000


@dataclass(frozen=True)
class Plan:
    """Until the layout is placed, a point's `folder` is its run's key in `configs` and `names`."""

    layout: Layout
    caption: str
    configs: dict[str, Config]
    names: dict[str, str]


def plan(name: str, overrides: dict[str, Any], shipped: bool = False) -> Plan:
    path = spec.find(name, shipped)
    own = {
        key.removeprefix("figure."): value for key, value in overrides.items() if key.startswith("figure.")
    }
    others = {key: value for key, value in overrides.items() if not key.startswith("figure.")}
    try:
        return _plan(name, spec.read(path, own), others)
    except InputError as error:
        raise InputError(f"{error} (in {path.name})") from None


def _plan(name: str, figure: spec.Figure, overrides: dict[str, Any]) -> Plan:
    if overrides.get("output_dir") is not None:
        raise InputError("output_dir: is for `darisa run`; a figure's runs go to data/")
    count = sum(
        prod(
            map(
                len,
                (
                    each.groups,
                    each.curves,
                    _sweep(each.x),
                    _sweep(each.y),
                    *(axis.values for axis in each.grid),
                ),
            )
        )
        for each in figure.panels
    )
    if count > MAX_RUNS:
        raise InputError(f"{count:,} points is past the limit of {MAX_RUNS:,}")
    runs: dict[str, Config] = {}
    names: dict[str, str] = {}

    def add(config: Config, name: str) -> str:
        key = digest(config.scenario.model_dump(mode="json"))
        runs.setdefault(key, config)
        names.setdefault(key, name)
        return key

    sheets = []
    given: set[str] = set()
    used: set[str] = set()
    for number, panel in enumerate(figure.panels):
        letter = ascii_lowercase[number % 26] * (1 + number // 26) if len(figure.panels) > 1 else ""
        base = flatten(panel.settings)
        points, configs, varied = [], [], []
        for group, curve, (y, up), (x, across) in product(
            panel.groups, panel.curves, _sweep(panel.y), _candidates(panel.grid) or _sweep(panel.x)
        ):
            swept = up | across
            own = flatten(panel.groups[group]) | flatten(panel.curves[curve]) | flatten(swept)
            for key in own.keys() & overrides.keys():
                hint = (
                    f"override figure.{'y' if key in up else 'x'}.values"
                    if key in swept and not panel.grid
                    else "copy the file and edit it"
                )
                raise InputError(f"{key}: this figure varies it; {hint} instead")
            config, left_out = load(base | overrides | own)
            # A file's own options may lapse when the user picks another channel or optimizer.
            given |= (
                {key for key in base if key.split(".")[0] not in overrides} | overrides.keys() | own.keys()
            )
            used |= (base | overrides | own).keys() - left_out
            configs.append(config)
            varied.append(({"group": group, "curve": curve} | swept, config))
            refuse_replaced_size(own, config)
            key = add(config, _run_name(letter, group, curve, x, y))
            points.append(Point(group=group, curve=curve, x=x, y=y, folder=key))
        _check_metrics(panel, configs)
        warn_of_idle_keys(varied)
        sheets.append(_sheet(letter, panel, _distinct(points) if panel.grid else points))
    for key in sorted(given - used):
        raise InputError(unknown_key(key))

    pairs = []
    if figure.scs_check:
        for point in sheets[0].points[: min(figure.scs_check.points, len(_sweep(figure.panels[0].x)))]:
            if again := _on_scs(runs[point.folder], figure.scs_check.realizations):
                key = add(again, _run_name("SCS", point.group, point.curve, point.x))
                pairs.append((point, point.model_copy(update={"folder": key})))
    return Plan(Layout(name=name, sheets=sheets, scs_pairs=pairs), figure.caption, runs, names)


def _check_metrics(panel: spec.Panel, configs: list[Config]) -> None:
    """Some columns exist only on request. A curve without one is left out, but an empty plot is a mistake."""
    settings = [flatten(config.model_dump()) for config in configs]
    for metric in (*panel.metrics, panel.cost):
        needed = NEEDS.get(metric, {})
        if not any(all(each.get(key) in values for key, values in needed.items()) for each in settings):
            wanted = " and ".join(
                f"{key}={'|'.join(map(str, values)).lower()}" for key, values in needed.items()
            )
            raise InputError(f"metrics: {metric} needs {wanted}")


def _sweep(axis: spec.Axis | None) -> list[tuple[Any, dict[str, Any]]]:
    """Each point's place on the x axis, and its settings. A grid [nx, ny] stands at nx·ny."""
    if axis is None:
        return [(None, {})]
    places: list[Any] = [_number(value) for value in axis.values]
    if axis.ticks or None in places or len(set(places)) < len(places):
        places = axis.ticks or [_name(value) for value in axis.values]
    elif axis.log and min(places) <= 0:
        raise InputError("x.log: needs values above zero")
    return [
        (place, dict.fromkeys(axis.keys, value)) for place, value in zip(places, axis.values, strict=True)
    ]


def _candidates(grid: list[spec.Axis]) -> list[tuple[str, dict[str, Any]]]:
    """Each combination's name and settings."""

    def choices(axis: spec.Axis) -> list[tuple[str, dict[str, Any]]]:
        label = axis.label or axis.keys[0].split(".")[-1]
        names = axis.ticks or [f"{label}={_name(value)}" for value in axis.values]
        return [
            (name, dict.fromkeys(axis.keys, value)) for name, value in zip(names, axis.values, strict=True)
        ]

    combinations = product(*map(choices, grid)) if grid else ()
    return [
        (", ".join(name for name, _ in each), {key: value for _, own in each for key, value in own.items()})
        for each in combinations
    ]


def _distinct(points: list[Point]) -> list[Point]:
    """A key that does not reach a design neither repeats it nor names it."""
    alike: dict[tuple[str, str], list[Point]] = {}
    for point in points:
        alike.setdefault((point.label, point.folder), []).append(point)
    distinct = []
    for first, *others in alike.values():
        parts = [
            part
            for part in str(first.x).split(", ")
            if all(part in str(each.x).split(", ") for each in others)
        ]
        distinct.append(first.model_copy(update={"x": ", ".join(parts)}))
    return distinct


def _number(value: Any) -> float | None:
    parts = value if isinstance(value, list) else [value]
    return prod(parts) if all(type(part) in (int, float) for part in parts) else None


def _name(value: Any) -> str:
    return "×".join(map(str, value)) if isinstance(value, list) else "none" if value is None else str(value)


def _run_name(panel: str, group: str, curve: str, *places: Any) -> str:
    """The short parts first, as the UI shows only the start of a name."""
    return (
        " | ".join(filter(None, (panel, *(str(each) for each in places if each is not None), group, curve)))
        or "run"
    )


def _sheet(letter: str, panel: spec.Panel, points: list[Point]) -> Sheet:
    return Sheet(
        name=letter,
        title=panel.title,
        metrics=panel.metrics,
        x_label=panel.x.title if panel.x else "Eigenvalue index",
        y_label=panel.y.title if panel.y else None,
        cost=panel.cost if panel.grid else None,
        require=panel.require,
        cdf=panel.cdf,
        percentile=panel.percentile,
        limits=panel.limits,
        x_log=bool(panel.x and panel.x.log),
        joined=not panel.x or any(_number(value) is not None for value in panel.x.values),
        theory=panel.theory,
        marks=panel.marks,
        points=points,
    )


def _on_scs(config: Config, realizations: int) -> Config | None:
    """The same run on the reference back end, if its optimizer has one."""
    optimizer = config.optimizer and config.optimizer.reference()
    if optimizer is None:
        return None
    count = min(realizations, config.realizations)
    return config.model_copy(update={"optimizer": optimizer, "realizations": count})
