"""A planned figure: what to draw, and which run folder holds each point."""

from collections.abc import Iterable

from darisa.results.columns import METRICS
from darisa.support.validation import Settings

COLUMN, PAGE = 3.5, 7.16  # inches: one and two columns of an IEEE journal
CERTIFICATE = "certified bound"  # the point of a suite's case that is a bound, and no optimizer


def joined(parts: Iterable[str]) -> str:
    """A group and a curve as one label."""
    return ", ".join(filter(None, parts))


class Point(Settings):
    group: str
    curve: str
    x: int | float | str | None
    folder: str
    y: int | float | str | None = None
    edges: tuple[str, ...] = ()  # the sweeps of a grid that end at this design

    @property
    def label(self) -> str:
        return joined((self.group, self.curve))


class Sheet(Settings):
    """One panel; it gets a pair of axes for each metric."""

    name: str
    title: str
    metrics: list[str]
    x_label: str
    x_log: bool
    joined: bool  # false where x has no order
    theory: bool
    marks: dict[str, float]
    y_label: str | None  # of a heat map
    cost: str | None  # of a grid of designs, whose points are named by their x
    require: list[float]
    break_even: tuple[str, str] | None
    share_of: str | None
    baseline: str | None
    refused: dict[str, str]  # why a curve of a suite has no point
    cdf: bool
    map: bool
    percentile: float | None
    limits: dict[str, tuple[float | None, float | None]]
    points: list[Point]

    def label(self, metric: str) -> str:
        """The axis label for what this panel draws of the metric, in one line or two."""
        if self.share_of:
            return f"{METRICS[metric].name}, as a share"
        label = METRICS[metric].label + (f"\nminus that of {self.baseline}" if self.baseline else "")
        return f"{label}, percentile {self.percentile:g}" if self.percentile else label

    def is_logarithmic(self, metric: str) -> bool:
        return METRICS[metric].logarithmic and not self.baseline

    def partner(self, point: Point) -> Point:
        """The point that `share_of` or `baseline` sets this one against, in its own group if it can."""
        name = self.share_of or self.baseline
        wanted = ((point.group, name), (name, point.curve))
        beside = (each for each in self.points if (each.x, each.y) == (point.x, point.y))
        return next(each for each in beside if each.label == name or (each.group, each.curve) in wanted)


class Layout(Settings):
    name: str
    sheets: list[Sheet]
    scs_pairs: list[tuple[Point, Point]]  # the same point on `lowrank` and on SCS
    legend: str
    width: float | None
    for_print: bool
    suite: str | None  # its name, with any changes that the user has made to it

    @property
    def labels(self) -> set[str]:
        """All that the user wrote and the figure shows."""
        own = (
            text
            for sheet in self.sheets
            for text in (sheet.title, sheet.x_label, sheet.y_label, *sheet.marks)
        )
        named = (
            text
            for sheet in self.sheets
            for point in sheet.points
            for text in (point.label, point.x, point.y)
        )
        return {text for text in (*own, *named, self.legend) if isinstance(text, str)}

    def placed(self, folders: dict[str, str]) -> "Layout":
        """With each point's `folder` replaced by its entry in `folders`."""

        def place(point: Point) -> Point:
            return point.model_copy(update={"folder": folders[point.folder]})

        sheets = [
            sheet.model_copy(update={"points": list(map(place, sheet.points))}) for sheet in self.sheets
        ]
        pairs = [(place(fast), place(reference)) for fast, reference in self.scs_pairs]
        return self.model_copy(update={"sheets": sheets, "scs_pairs": pairs})
