"""What all kinds of panel share: their points, their rows, and the facts that each kind states."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from darisa.experiments.config.schema import Config
from darisa.simulation.measure.columns import metric_of
from darisa.support.validation import Settings

if TYPE_CHECKING:  # planning a figure needs no pandas
    import pandas as pd

NAN = float("nan")
# The sweeps of a grid that end at a design, each with the curve and the name of the design before it.
Edges = tuple[tuple[str, str, str], ...]
Position = int | float | str | None


def joined(parts: Iterable[str]) -> str:
    """Join the names of a group and a curve into one label."""
    return ", ".join(filter(None, parts))


class Point(Settings):
    group: str
    curve: str
    x: Position
    folder: str
    y: Position = None
    edges: Edges = ()

    @property
    def label(self) -> str:
        return joined((self.group, self.curve))


class Row(NamedTuple):
    """One plotted number, as a row of the figure's CSV file. docs/figures.md describes each column."""

    panel: str
    group: str
    curve: str
    x: Position
    metric: str
    mean: float
    low: float = NAN
    high: float = NAN
    realizations: int = 1
    not_ok: int = 0
    y: Position = None
    statistic: str = "mean"


@dataclass(frozen=True)
class Conclusions:
    """What a panel finds in its rows. `answers` are printed and drawn, and `footnotes` only drawn."""

    answers: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    marks: dict[tuple[Any, ...], dict[str, bool]] = field(default_factory=dict)  # by group, curve and x


class Panel(Settings):
    """One panel of a figure, which gets a pair of axes for each of its metrics.

    A kind of panel is a subclass. It defines its `rows`, and overrides any other default that does not fit.
    """

    asked_by: ClassVar[str] = ""  # the key of a figure's file that gives this kind
    has_y: ClassVar[bool] = False  # whether its y axis is a position or a swept key, rather than the metric
    needs_room: ClassVar[bool] = False  # for names or a colour bar
    is_tall: ClassVar[bool] = False
    fills_page: ClassVar[bool] = False  # even when it stands alone

    kind: str
    name: str
    title: str
    metrics: list[str]
    x_label: str
    baseline: str | None = None
    limits: dict[str, tuple[float | None, float | None]]
    points: list[Point]

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """The numbers that it draws, from its runs."""

    @classmethod
    def check_run(cls, config: Config) -> None:
        """Refuse a run that this kind cannot draw."""

    def conclude(self, table: "pd.DataFrame") -> Conclusions:
        """What it finds in its own rows."""
        return Conclusions()

    @property
    def lead(self) -> str:
        """The start of a sentence about it, in a figure of several panels."""
        return f"({self.name}) " if self.name else ""

    @property
    def names_statistic(self) -> bool:
        """Whether its rows are other than plain means, so that the table has to say what they are."""
        return bool(self.baseline)

    @property
    def read_columns(self) -> list[str]:
        """The columns of its runs that it was asked for."""
        return self.metrics

    @property
    def tabulated(self) -> list[str]:
        """The metrics that each get a typeset table."""
        return self.metrics

    @property
    def corner(self) -> str:
        """The title of the first column of a typeset table."""
        return self.x_label

    def typeset_columns(self, table: "pd.DataFrame") -> dict[str, list[Row]]:
        """The rows that each column of a typeset table shows, by the column's title."""
        curves = table.groupby(["group", "curve"], sort=False)
        return {
            joined(key): [Row(**row) for row in rows[list(Row._fields)].to_dict("records")]
            for key, rows in curves
        }

    @property
    def legend_names(self) -> set[str]:
        """The names in its legend. Panels that have one in common share their legend and their colours."""
        return {point.group or point.curve for point in self.points}

    @property
    def texts(self) -> set[str]:
        """All of its text that the user wrote."""
        of_points = [text for point in self.points for text in (point.label, point.x, point.y)]
        return {text for text in (self.title, self.x_label, *of_points) if isinstance(text, str)}

    def parts(self) -> list[Self]:
        """The panels as which it is drawn."""
        return [self]

    def by_curve(self) -> list[Self]:
        """A panel for each curve, for the kinds whose curves cannot overlap."""
        parts = []
        for label, points in groupby(self.points, lambda point: point.label):
            title = ": ".join(filter(None, (self.title, label)))
            parts.append(self.model_copy(update={"points": list(points), "title": title}))
        return parts

    def label(self, metric: str) -> str:
        """The axis label for what this panel draws of the metric, in one line or two."""
        label = metric_of(metric).label
        return f"{label}\nminus that of {self.baseline}" if self.baseline else label

    def is_logarithmic(self, metric: str) -> bool:
        return metric_of(metric).logarithmic and not self.baseline

    def partner(self, point: Point, name: str) -> Point:
        """The point of the curve or group `name` to compare this one with, in the same group if possible."""
        wanted = ((point.group, name), (name, point.curve))
        beside = (other for other in self.points if (other.x, other.y) == (point.x, point.y))
        return next(other for other in beside if other.label == name or (other.group, other.curve) in wanted)
