"""From a panel's `x`, `y` and `grid` to the place and the settings of each point."""

from itertools import product
from math import prod
from typing import Any, NamedTuple

from darisa.config.schema import flatten
from darisa.figures.layout import Point
from darisa.figures.spec import Axis, Panel
from darisa.results.pareto import is_edge
from darisa.support.errors import InputError


class Step(NamedTuple):
    """Where a point stands along an axis, or a design's name, and the settings that put it there."""

    place: Any
    settings: dict[str, Any]
    edges: tuple[str, ...] = ()


def count_points(panel: Panel) -> int:
    """Without listing them, as there may be far too many."""
    designs = sum(prod(len(axis.values) for axis in panel.grid.get(curve, [])) for curve in panel.curves)
    return designs * len(panel.groups) * len(sweep(panel.x)) * len(sweep(panel.y))


def sweep(axis: Axis | None) -> list[Step]:
    """A grid [nx, ny] stands at nx·ny."""
    if axis is None:
        return [Step(None, {})]
    places: list[Any] = [number(value) for value in axis.values]
    if axis.ticks or None in places or len(set(places)) < len(places):
        places = axis.ticks or [_name(value) for value in axis.values]
    elif axis.log and min(places) <= 0:
        raise InputError("x.log: needs values above zero")
    return [
        Step(place, dict.fromkeys(axis.keys, value)) for place, value in zip(places, axis.values, strict=True)
    ]


def across(panel: Panel, curve: str) -> list[Step]:
    """A curve's points along x, or every combination of its grid."""
    if not panel.grid:
        return sweep(panel.x)
    combinations = product(*(_choices(axis, panel) for axis in panel.grid[curve]))
    return [
        Step(
            ", ".join(step.place for step in steps),
            {key: value for step in steps for key, value in step.settings.items()},
            tuple(edge for step in steps for edge in step.edges),
        )
        for steps in combinations
    ]


def _choices(axis: Axis, panel: Panel) -> list[Step]:
    label = axis.label or axis.keys[0].split(".")[-1]
    names = axis.ticks or [f"{label}={_name(value)}" for value in axis.values]
    # Sweeps of one title continue each other, as K = 1 in one curve does K = 2 in another.
    alike = (other for grid in panel.grid.values() for other in grid if other.title == axis.title)
    tried = [_extent(value) for other in alike for value in other.values]
    return [
        Step(name, dict.fromkeys(axis.keys, value), (name,) if is_edge(_extent(value), tried) else ())
        for name, value in zip(names, axis.values, strict=True)
    ]


def _extent(value: Any) -> float | None:
    """A mapping of keys is ordered by the first number in it."""
    parts = flatten(value).values() if isinstance(value, dict) else [value]
    return next((each for each in map(number, parts) if each is not None), None)


def distinct(points: list[Point]) -> list[Point]:
    """A key that does not reach a design neither repeats it nor names it."""
    alike: dict[tuple[str, str], list[Point]] = {}
    for point in points:
        alike.setdefault((point.label, point.folder), []).append(point)
    kept = []
    for first, *others in alike.values():
        shared = [part for part in _parts(first.x) if all(part in _parts(each.x) for each in others)]
        edges = tuple(edge for edge in first.edges if set(_parts(edge)) <= set(shared))
        kept.append(first.model_copy(update={"x": ", ".join(shared), "edges": edges}))
    return kept


def _parts(name: Any) -> list[str]:
    return str(name).split(", ")


def number(value: Any) -> float | None:
    parts = value if isinstance(value, list) else [value]
    return prod(parts) if all(type(part) in (int, float) for part in parts) else None


def _name(value: Any) -> str:
    return "×".join(map(str, value)) if isinstance(value, list) else "none" if value is None else str(value)
