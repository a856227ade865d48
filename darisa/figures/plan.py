"""Expand a figure's file and the user's overrides into validated runs."""

from dataclasses import dataclass
from itertools import product
from math import prod
from string import ascii_lowercase
from typing import Any

from darisa.config.loading import flatten, load
from darisa.config.schema import Config
from darisa.figures import spec
from darisa.figures.labels import NEEDS
from darisa.figures.layout import Layout, Point, Sheet
from darisa.pipeline.jobs import Job, run_job
from darisa.validation import InputError


@dataclass(frozen=True)
class Plan:
    """`job` draws the figure; its `needs` are the runs, by name. `config` is that of one of them."""

    job: Job
    caption: str
    config: Config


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
    runs: dict[str, Job] = {}
    sheets = []
    given: set[str] = set()
    used: set[str] = set()
    for number, panel in enumerate(figure.panels):
        letter = ascii_lowercase[number % 26] * (1 + number // 26) if len(figure.panels) > 1 else ""
        base = flatten(panel.settings)
        points, configs = [], []
        for group, curve, (x, swept) in product(panel.groups, panel.curves, _sweep(panel.x)):
            own = flatten(panel.groups[group]) | flatten(panel.curves[curve]) | flatten(swept)
            for key in own.keys() & overrides.keys():
                hint = "override figure.x.values" if key in swept else "copy the file and edit it"
                raise InputError(f"{key}: this figure varies it; {hint} instead")
            config, left_out = load(base | overrides | own)
            # A file's own options may lapse when the user picks another channel or optimizer.
            given |= (
                {key for key in base if key.split(".")[0] not in overrides} | overrides.keys() | own.keys()
            )
            used |= (base | overrides | own).keys() - left_out
            configs.append(config)
            job = run_job(config)
            points.append(Point(group=group, curve=curve, x=x, folder=job.folder.as_posix()))
            runs[_run_name(letter, points[-1], panel.x)] = job
        _check_metrics(panel, configs)
        sheets.append(_sheet(letter, panel, points))
    for key in sorted(given - used):
        raise InputError(f"{key}: unknown key for the chosen {key.split('.')[0]}")

    pairs = []
    if figure.scs_check:
        by_folder = {job.folder.as_posix(): job.config for job in runs.values()}
        for point in sheets[0].points[: min(figure.scs_check.points, len(_sweep(figure.panels[0].x)))]:
            if again := _on_scs(by_folder[point.folder], figure.scs_check.realizations):
                pairs.append((point, point.model_copy(update={"folder": again.folder.as_posix()})))
                runs[_run_name("SCS check", point, figure.panels[0].x)] = again
    layout = Layout(name=name, sheets=sheets, scs_pairs=pairs)
    return Plan(Job("figures", "darisa.pipeline.stages.figure", layout, runs), figure.caption, config)


def _check_metrics(panel: spec.Panel, configs: list[Config]) -> None:
    """Some columns exist only on request. A curve without one is left out, but an empty plot is a mistake."""
    settings = [flatten(config.model_dump()) for config in configs]
    for metric in panel.metrics:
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


def _number(value: Any) -> float | None:
    parts = value if isinstance(value, list) else [value]
    return prod(parts) if all(type(part) in (int, float) for part in parts) else None


def _name(value: Any) -> str:
    return "×".join(map(str, value)) if isinstance(value, list) else "none" if value is None else str(value)


def _run_name(prefix: str, point: Point, axis: spec.Axis | None) -> str:
    place = f"{axis.keys[0].split('.')[-1]}={point.x}" if axis else ""
    return " | ".join(filter(None, (prefix, point.label, place))) or "run"


def _sheet(letter: str, panel: spec.Panel, points: list[Point]) -> Sheet:
    return Sheet(
        name=letter,
        title=f"({letter}) {panel.title}".strip() if letter else panel.title,
        metrics=panel.metrics,
        x_label=(panel.x.label or ", ".join(panel.x.keys)) if panel.x else "Eigenvalue index",
        x_log=bool(panel.x and panel.x.log),
        theory=panel.theory,
        marks=panel.marks,
        points=points,
    )


def _on_scs(config: Config | None, realizations: int) -> Job | None:
    """The same run on the reference back end, if it is a run of `lowrank`."""
    if not config or not config.optimizer or config.optimizer.get("backend") != "lowrank":
        return None
    optimizer = config.optimizer | {"backend": "scs"}
    count = min(realizations, config.realizations)
    return run_job(config.model_copy(update={"optimizer": optimizer, "realizations": count}))
