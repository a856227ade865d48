"""A planned figure: what to draw, and which run folder holds each point."""

from darisa.validation import Settings


class Point(Settings):
    group: str
    curve: str
    x: int | float | str | None
    folder: str

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.group, self.curve)))


class Sheet(Settings):
    """One panel; it gets a pair of axes for each metric."""

    name: str
    title: str
    metrics: list[str]
    x_label: str
    x_log: bool
    theory: bool
    marks: dict[str, float]
    points: list[Point]


class Layout(Settings):
    name: str
    sheets: list[Sheet]
    scs_pairs: list[tuple[Point, Point]]  # the same point on `lowrank` and on SCS
