"""Expand a figure's file and the user's overrides into validated runs."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any, NamedTuple

from darisa.experiments.config.expansion import Expansion, Layer, defaults_layer, every_combination
from darisa.experiments.config.keys import flatten, is_within
from darisa.experiments.config.resources import CONF, EXAMPLE
from darisa.experiments.config.schema import Config
from darisa.model.signals.band import NARROW
from darisa.simulation.measure.columns import METRICS, is_ours, metric_of
from darisa.studies.figures.layout import Layout
from darisa.studies.figures.panels.panel import Panel, Point, Position, joined
from darisa.studies.figures.panels.suite_case import CERTIFICATE
from darisa.studies.figures.planning import spec, suite, sweeps
from darisa.support.digests import digest
from darisa.support.errors import InputError
from darisa.support.messages import warn_once

MAX_RUNS = 5000


@dataclass(frozen=True)
class Plan:
    """A figure and its runs. Until folders are assigned, a point's `folder` is its key in `configs`."""

    layout: Layout
    caption: str
    configs: dict[str, Config]
    names: dict[str, str]


def plan(name: str, overrides: dict[str, Any], shipped: bool = False) -> Plan:
    path = spec.find(name, shipped)
    of_file = {
        key.removeprefix("figure."): value for key, value in overrides.items() if key.startswith("figure.")
    }
    of_runs = {key: value for key, value in overrides.items() if not key.startswith("figure.")}
    is_users_file = not path.resolve().is_relative_to(CONF) or bool(of_file.keys() - suite.OWN_KEYS)
    try:
        return _plan(name, spec.read(path, of_file), _Runs(of_runs, is_users_file), overrides)
    except InputError as error:
        raise InputError(f"{error} (in {path.name})") from None


def _plan(name: str, figure: spec.FigureSpec, runs: "_Runs", overrides: dict[str, Any]) -> Plan:
    count = sum(map(sweeps.count_points, figure.panels))
    if count > MAX_RUNS:
        raise InputError(f"{count:,} points is past the limit of {MAX_RUNS:,}")
    version = figure.panels[0].suite
    if version:
        panels = [
            runs.suite_case(case, list(suite.own_rows(figure))) for case in suite.cases(figure, overrides)
        ]
    else:
        letters = map(_letter, range(len(figure.panels))) if len(figure.panels) > 1 else [""]
        panels = list(map(runs.panel, letters, figure.panels))
    runs.expansion.finish()
    layout = Layout(
        name=name,
        panels=panels,
        scs_pairs=runs.scs_pairs(figure, panels[0]),
        legend=figure.legend,
        width=figure.width,
        for_print=figure.print,
        suite=suite.title(name, version, overrides) if version else None,
    )
    names = {key: f"{name}: {words or 'run'}" for key, words in runs.names.items()}
    return Plan(layout, figure.caption, runs.configs, names)


def _letter(number: int) -> str:
    """The name of a panel: a to z, and then aa to zz."""
    repeats, position = divmod(number, len(ascii_lowercase))
    return ascii_lowercase[position] * (1 + repeats)


class _Runs:
    """Collects a figure's distinct runs. Its file's keys count as given if the user has changed it."""

    def __init__(self, overrides: dict[str, Any], is_users_file: bool) -> None:
        self.overrides = overrides
        self.is_users_file = is_users_file
        self.expansion = Expansion()
        self.configs: dict[str, Config] = {}
        self.names: dict[str, str] = {}

    def _add(self, config: Config, name: str) -> str:
        key = digest(config.scenario.model_dump(mode="json"))
        self.configs.setdefault(key, config)
        self.names.setdefault(key, name)
        return key

    def panel(self, letter: str, panel: spec.PanelSpec) -> Panel:
        edges = sweeps.edges(panel)
        points = []
        configs = []
        for point in _points_of(panel):
            group, curve, x, y, of_variant, swept = point
            if both := of_variant.keys() & flatten(swept).keys():
                raise InputError(f"{min(both)}: is set both by {joined((group, curve))} and by the sweep")
            config = self._config(panel, of_variant, flatten(swept))
            panel.kind.check_run(config)
            configs.append(config)
            key = self._add(config, _run_name(panel, point))
            points.append(
                Point(group=group, curve=curve, x=x, y=y, folder=key, edges=edges.get((curve, str(x)), ()))
            )
        _check_metrics(panel, configs)
        _check_bands(panel, configs)
        return _panel(letter, panel, points)

    def suite_case(self, case: spec.PanelSpec, functions: list[str]) -> Panel:
        """A case of a suite, with the reason for each of our optimizers that cannot run it."""
        configs: dict[str, Config] = {}
        refused = {}
        for curve, own in sweeps.variants(case.curves):
            if "scheme.method" in self.overrides:  # which holds for all optimizers alike
                own.pop("scheme.method", None)
            self._refuse_varied(case, own)
            try:
                config = self._config(case, own, {})
                configs |= suite.unpolished(curve, config) if curve in functions else {curve: config}
            except InputError as error:
                if curve in functions:
                    raise
                refused[curve] = str(error)
        if not configs:
            raise InputError(next(iter(refused.values())))
        _check_metrics(case, list(configs.values()))
        if case.metrics == ["capacity"] and all(map(suite.is_bounded, configs.values())):
            with suppress(InputError):  # there is none for lossy elements, a band or interferers
                configs[CERTIFICATE] = self._config(case, suite.CERTIFIED, {})
        points = [
            Point(group="", curve=curve, x=None, folder=self._add(config, joined((case.title, curve))))
            for curve, config in configs.items()
        ]
        return _panel("", case, points, refused)

    def scs_pairs(self, figure: spec.FigureSpec, first: Panel) -> list[tuple[Point, Point]]:
        """The points that `scs_check` asks for, each with the same point on SCS."""
        check = figure.scs_check
        if check is None:
            return []
        pairs = []
        for point in first.points[: min(check.points, len(sweeps.sweep(figure.panels[0].x)))]:
            if again := _on_scs(self.configs[point.folder], check.realizations):
                key = self._add(again, f"on SCS, {self.names[point.folder]}")
                pairs.append((point, point.model_copy(update={"folder": key})))
        return pairs

    def _refuse_varied(self, panel: spec.PanelSpec, own: dict[str, Any]) -> None:
        both = own.keys() & self.overrides.keys()
        if panel.suite:  # a function's own options replace those for all functions
            both = {key for key in both if not is_within(key, "optimizer.options")}
        if not both:
            return
        key = min(both)
        axes = [side for side, axis in (("y", panel.y), ("x", panel.x)) if axis and key in axis.keys]
        hint = f"override figure.{axes[0]}.values" if axes else "copy the file and edit it"
        raise InputError(f"{key}: this figure varies it; {hint} instead")

    def _config(self, panel: spec.PanelSpec, of_curve: dict[str, Any], swept: dict[str, Any]) -> Config:
        """The validated config of one point. A figure that gives Mbit/s is about a real band."""
        self._refuse_varied(panel, of_curve | swept)
        shared = {
            key: value.replace("<example>", str(EXAMPLE)) if isinstance(value, str) else value
            for key, value in flatten(panel.settings).items()
        }
        config = self.expansion.config(
            defaults_layer({"band.width_mhz": NARROW.width_mhz} if _needs_a_band(panel) else {}),
            Layer(shared, self.is_users_file, is_start=True),
            Layer(self.overrides),
            Layer(of_curve, self.is_users_file),
            Layer(swept),
        )
        if config.output_dir:
            raise InputError("output_dir: is for `darisa run`; a figure's runs go to data/")
        if config.workers:
            warn_once("workers: plays no part, as a figure's cores are set with --cores")
        return config


class _PointSettings(NamedTuple):
    """Where a point of a panel lies, the settings of its group and its curve, and those of its sweeps."""

    group: str
    curve: str
    x: Position
    y: Position
    of_variant: dict[str, Any]
    swept: dict[str, Any]


def _points_of(panel: spec.PanelSpec) -> Iterator[_PointSettings]:
    for variant in every_combination(
        {"group": sweeps.variants(panel.groups), "curve": sweeps.variants(panel.curves)}
    ):
        axes = {"y": sweeps.sweep(panel.y), "x": sweeps.across(panel, variant.positions["curve"])}
        for place in every_combination(axes):
            yield _PointSettings(
                **variant.positions, **place.positions, of_variant=variant.settings, swept=place.settings
            )


def _check_metrics(panel: spec.PanelSpec, configs: list[Config]) -> None:
    """Refuse a metric that no run of the panel can have. A single curve without it is only left out."""
    has_function = any(config.metrics.function for config in configs)
    for key, metric in (*(("metrics", metric) for metric in panel.metrics), ("cost", panel.cost)):
        if metric not in METRICS and (is_ours(metric) or not has_function):
            raise InputError(spec.unknown_metric(key, metric))
        needs = metric_of(metric).needs
        if not any(all(need.is_met(config) for need in needs) for config in configs):
            raise InputError(f"metrics: {metric} needs {' and '.join(need.settings for need in needs)}")


def _needs_a_band(panel: spec.PanelSpec) -> bool:
    return any(metric_of(name).needs_a_band for name in (*panel.metrics, panel.cost))


def _check_bands(panel: spec.PanelSpec, configs: list[Config]) -> None:
    """Refuse a run that stays narrowband where that would flatter it."""
    derived = [config for config in configs if "band.subcarriers" in config.unset]
    has_band = _needs_a_band(panel) or any(config.band.subcarriers > 1 for config in derived)
    if has_band and not all(config.takes_a_band for config in derived):
        raise InputError(
            "band.subcarriers: the figure is about a real band, which sdr, elementwise and certificates do "
            "not take; set band.design=centre for those optimizers, or band.subcarriers=1 for all curves"
        )


def _run_name(panel: spec.PanelSpec, point: "_PointSettings") -> str:
    """A run's name in MLflow, after its figure's. The UI shows only its start, so the short parts lead."""
    positions = []
    explanations = [panel.title]
    for axis, position in ((panel.x, point.x), (panel.y, point.y)):
        if axis and not axis.ticks:
            positions.append(f"{_end_of(axis.keys[0])}={position}")
        elif position is not None:  # a tick, or the name of a design in a grid
            positions.append(" ".join(str(position).split()))
            explanations += [f"by {axis.title}"] if axis else []
    return joined((*positions, point.group, point.curve, *explanations))


def _end_of(key: str) -> str:
    """The last part of a dotted key. `count` alone would not say of what."""
    parts = key.split(".")
    return ".".join(parts[-2:]) if parts[-1] == "count" else parts[-1]


def _panel(
    letter: str, panel: spec.PanelSpec, points: list[Point], refused: dict[str, str] | None = None
) -> Panel:
    """The panel of the kind that the keys describe. Each kind takes those of these values that it has."""
    x_axis = panel.x or panel.regions
    values = dict(panel) | {
        "kind": panel.kind.__name__,
        "name": letter,
        "x_label": x_axis.title if x_axis else "Eigenvalue index",
        "y_label": panel.y.title if panel.y else None,
        "x_log": bool(panel.x and panel.x.log),
        "is_ordered": not panel.x or any(sweeps.number(value) is not None for value in panel.x.values),
        "baseline": panel.baseline if panel.has_baseline else None,
        "theory": panel.theory and not panel.has_baseline,
        "refused": refused,
        "points": points,
    }
    if panel.regions:
        values |= {"price_key": panel.regions.key, "prices": panel.regions.values, "metrics": ["power_w"]}
        values |= {"required_metric": panel.metrics[0], "required_value": panel.require[0]}
    elif panel.grid:
        values["points"] = sweeps.distinct(points)
    return panel.kind.parse({name: values[name] for name in panel.kind.model_fields})


def _on_scs(config: Config, realizations: int) -> Config | None:
    """The same run on the reference back end (SCS), or None if its optimizer has none."""
    optimizer = config.optimizer and config.optimizer.reference()
    if optimizer is None:
        return None
    count = min(realizations, config.realizations)
    return config.model_copy(update={"optimizer": optimizer, "realizations": count})
