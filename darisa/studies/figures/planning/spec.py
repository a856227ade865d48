"""A figure's YAML file. docs/figures.md describes each key."""

from itertools import product
from pathlib import Path
from typing import Annotated, Any, Self

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from darisa.experiments.config.keys import flatten
from darisa.experiments.config.resources import CONF
from darisa.experiments.config.yaml_limits import read_yaml_text, yaml_fault
from darisa.model.hardware.power import Power
from darisa.simulation.measure.columns import METRICS, POOLED, SPECTRA, is_ours
from darisa.studies.figures.layout import COLUMN, PAGE
from darisa.studies.figures.panels.kinds import PANEL_KINDS
from darisa.studies.figures.panels.panel import Panel, joined
from darisa.support.errors import InputError
from darisa.support.validation import Count, Flag, Number, Positive, Settings, Text

Variants = dict[str, dict[str, Any]]  # a label, and the settings that it stands for


def unknown_metric(key: str, metric: str) -> str:
    return f"{key}: {metric!r} should be one of {', '.join(METRICS)}, or a column of your metrics.function"


class Axis(Settings):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    key: Text | Annotated[list[Text], Field(min_length=1)]
    values: Annotated[list[Any], Field(min_length=1)]
    label: str | None = None
    ticks: list[str] | None = None
    log: Flag = False

    @property
    def keys(self) -> list[str]:
        return [self.key] if isinstance(self.key, str) else self.key

    @property
    def title(self) -> str:
        return self.label or ", ".join(self.keys)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.ticks is not None and len(self.ticks) != len(self.values):
            raise ValueError(f"has {len(self.ticks)} ticks for {len(self.values)} values")
        if len(set(map(str, self.ticks or self.values))) < len(self.values):
            raise ValueError("has a value or tick twice")
        return self


class PanelSpec(Settings):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    title: str = ""
    settings: dict[str, Any] = Field(default_factory=dict)
    x: Axis | None = None
    y: Axis | None = None
    groups: Annotated[Variants, Field(min_length=1)] = Field(default={"": {}})
    curves: Annotated[Variants, Field(min_length=1)] = Field(default={"": {}})
    metrics: Annotated[list[str], Field(min_length=1)] = Field(default=["edof"])
    theory: Flag = False
    marks: dict[str, Number] = Field(default_factory=dict)
    grid: dict[str, list[Axis]] = Field(default_factory=dict)  # by curve
    cost: str = "power_w"
    regions: Axis | None = None
    require: list[Number] = Field(default_factory=list)
    break_even: tuple[str, str] | None = None
    share_of: str | None = None
    baseline: str | None = None
    suite: Count | None = None
    cdf: Flag = False
    map: Flag = False
    percentile: Annotated[float, Field(strict=True, gt=0, lt=100)] | None = None
    limits: dict[str, tuple[Number | None, Number | None]] = Field(default_factory=dict)

    @field_validator("require", mode="before")
    @classmethod
    def _as_list(cls, given: Any) -> Any:
        if given is None:
            return []
        return given if isinstance(given, list) else [given]

    @field_validator("grid", mode="before")
    @classmethod
    def _by_curve(cls, given: Any, known: ValidationInfo) -> Any:
        """Give every curve the same grid, if the file has a single list of sweeps."""
        if not isinstance(given, list):
            return given
        return dict.fromkeys(known.data.get("curves", [""]), given) if given else {}

    @model_validator(mode="after")
    def _names_its_curves(self) -> Self:
        if self.grid and self.grid.keys() != self.curves.keys():
            raise ValueError(
                f"grid: should be a list of sweeps, or have one for each of {', '.join(self.curves)}"
            )
        labels = set(map(joined, product(self.groups, self.curves)))
        if self.break_even and not (set(self.break_even) <= labels and self.x and not self.y):
            raise ValueError(f"break_even: needs an x, and two of the curves {'; '.join(sorted(labels))}")
        if self.share_of and (self.share_of not in labels or not self.x or self.y or self.percentile):
            raise ValueError(f"share_of: needs means along an x, and one of {'; '.join(sorted(labels))}")
        if self.share_of and (self.theory or any(metric.endswith("_db") for metric in self.metrics)):
            raise ValueError("share_of: takes no theory, and no metric in dB")
        return self

    @model_validator(mode="after")
    def _is_a_case(self) -> Self:
        """Refuse the keys that a case of a comparison suite cannot have."""
        extra = self.model_fields_set - {"suite", "title", "settings", "curves", "metrics", "limits"}
        if self.suite and extra:
            raise ValueError(f"{min(extra)}: has no part in a suite")
        if self.suite and (len(self.metrics) > 1 or self.metrics[0] in (*SPECTRA, *POOLED, "seconds")):
            raise ValueError("metrics: a suite ranks by one column of the results, against time")
        return self

    @property
    def kind(self) -> type[Panel]:
        """The kind of panel that these keys describe."""
        return next(
            kind for kind in PANEL_KINDS.values() if not kind.asked_by or getattr(self, kind.asked_by)
        )

    @property
    def has_baseline(self) -> bool:
        """Whether the figure's baseline is a curve or a group of this panel, and so applies to it."""
        names = {*self.groups, *self.curves, *map(joined, product(self.groups, self.curves))}
        return bool(self.baseline) and self.baseline in names and not (self.grid or self.share_of)

    @model_validator(mode="after")
    def _drawable(self) -> Self:
        if self.map and (
            self.x or self.cdf or self.percentile or self.grid or set(self.metrics) & set(SPECTRA)
        ):
            raise ValueError(
                "map: draws each link's own value, so it takes no x, cdf, percentile, grid or spectrum"
            )
        if self.cdf and (self.x or self.percentile):
            raise ValueError("cdf: has the metric on its x axis, so it takes no x and no percentile")
        if self.grid and (self.x or self.cdf or len(self.metrics) > 1 or self.cost in self.metrics):
            raise ValueError("grid: plots one metric against another, its cost, and takes no x or cdf")
        if self.require and not self.grid:
            raise ValueError("require: needs a grid of designs")
        if self.cost in SPECTRA:
            raise ValueError(f"cost: {self.cost!r} should be a metric, such as power_w")
        if self.regions and not (self.grid and self.y and len(self.require) == 1 and len(self.groups) == 1):
            raise ValueError("regions: needs a grid, a y, one value to require, and no groups")
        if self.regions:
            for price in self.regions.values:
                Power.parse({str(self.regions.key).removeprefix("power."): price}, "regions: power")
        if self.y and not self.regions and (not self.x or set(self.y.keys) & set(self.x.keys)):
            raise ValueError("y: a heat map needs an x with another key")
        return self

    @model_validator(mode="after")
    def _knows_its_metrics(self) -> Self:
        for metric in self.metrics:
            if metric not in METRICS and is_ours(metric):
                raise ValueError(unknown_metric("metrics", metric))
            if metric in SPECTRA and (self.x or self.cdf or self.percentile or self.grid):
                raise ValueError(
                    f"metrics: {metric} is drawn against its index, so it takes no x, cdf or percentile"
                )
            if metric not in SPECTRA and not (self.x or self.cdf or self.grid or self.map or self.suite):
                raise ValueError(f"metrics: {metric} needs an x")
        for name, (low, high) in self.limits.items():
            if name not in ("x", "y", *METRICS, *self.metrics, self.cost):
                raise ValueError(f"limits.{name}: should be x, y or a metric")
            if low is not None and high is not None and low >= high:
                raise ValueError(f"limits.{name}: should be [low, high] with low < high")
        return self


class ScsCheck(Settings):
    """The keys of `scs_check`, which solves the first `points` of the first curve again with SCS."""

    points: Count
    realizations: Count


class FigureSpec(Settings):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    caption: str = ""
    panels: Annotated[list[PanelSpec], Field(min_length=1)]
    scs_check: ScsCheck | None = None
    legend: str = ""
    width: Annotated[float, Field(strict=True, ge=2.5, le=20)] | None = None  # inches
    print: Flag = False
    functions: list[Text] = Field(default_factory=list)
    labels: list[Text] = Field(default_factory=list)  # of the functions, in their order
    options: list[dict[str, Any]] = Field(default_factory=list)  # of the functions, in their order
    timeout: Positive = 300.0  # seconds for each realization of a function
    cases: list[Text] = Field(default_factory=list)

    @field_validator("width", mode="before")
    @classmethod
    def _in_inches(cls, given: Any) -> Any:
        if isinstance(given, str) and given not in ("one", "two"):
            raise ValueError("should be one or two, for a journal's columns, or inches")
        columns = {"one": COLUMN, "two": PAGE, 1: COLUMN, 2: PAGE}
        return columns.get(given, given) if type(given) in (str, int) else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len({panel.suite for panel in self.panels}) > 1:
            raise ValueError("suite: should be the same for all panels")
        if (self.functions or self.cases) and not self.panels[0].suite:
            raise ValueError(f"{'functions' if self.functions else 'cases'}: needs a suite")
        if len(self.labels) > len(self.functions):
            raise ValueError(f"labels: has {len(self.labels)} names for {len(self.functions)} functions")
        if len(self.options) > len(self.functions):
            raise ValueError(f"options: has {len(self.options)} sets for {len(self.functions)} functions")
        for baseline in dict.fromkeys(panel.baseline for panel in self.panels if panel.baseline):
            if not any(panel.has_baseline for panel in self.panels if panel.baseline == baseline):
                names = dict.fromkeys(
                    name for panel in self.panels for name in (*panel.curves, *panel.groups) if name
                )
                raise ValueError(
                    f"baseline: should be one of {'; '.join(names)}, in a panel without grid or share_of"
                )
        return self


def find(name: str, shipped: bool = False) -> Path:
    """The figure's YAML file. The user's own comes before the one that ships, unless `shipped` is set."""
    own = [] if shipped else [Path(), Path("conf/figure")]
    folders = [*own, CONF / "figure"]
    for folder in folders:
        if (folder / f"{name}.yaml").is_file():
            return folder / f"{name}.yaml"
    names = ", ".join(sorted(path.stem for path in folders[-1].glob("*.yaml")))
    raise InputError(f"{name}.yaml: not in this folder or in conf/figure, and not one of {names}")


def read(path: Path, overrides: dict[str, Any]) -> FigureSpec:
    """Parse the file, with {dotted key: value} overrides. Top-level keys are the default of every panel."""
    text = read_yaml_text(path)
    try:
        loaded = OmegaConf.create(text)
    except (yaml.YAMLError, OmegaConfBaseException, ValueError, AssertionError) as error:
        raise InputError(yaml_fault(error)) from None
    for key, value in overrides.items():
        try:
            OmegaConf.update(loaded, key, value)
        except (OmegaConfBaseException, ValueError, TypeError):
            raise InputError(f"figure.{key}: the figure's file has no such key") from None
    shared = OmegaConf.to_container(loaded)
    if not isinstance(shared, dict):
        raise InputError("should be a mapping with keys such as x, curves and metrics")
    own = {key: shared.pop(key) for key in FigureSpec.model_fields if key in shared}
    if "panels" not in own:
        own["panels"] = [PanelSpec.parse(shared)]
    elif isinstance(own["panels"], list):
        own["panels"] = [_inherit(shared, panel) for panel in own["panels"]]
    return FigureSpec.parse(own)


def _inherit(shared: dict[Any, Any], panel: Any) -> Any:
    if not isinstance(panel, dict):
        return panel
    both = [keys.get("settings", {}) for keys in (shared, panel)]
    if all(isinstance(settings, dict) for settings in both):
        return shared | panel | {"settings": flatten(both[0]) | flatten(both[1])}
    return shared | panel
