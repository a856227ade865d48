"""A heat map: one metric of each curve over two swept keys."""

from typing import Self

from darisa.studies.figures.panels.panel import joined
from darisa.studies.figures.panels.statistics import RunStatistics


class HeatMap(RunStatistics):
    asked_by = "y"
    has_y = True
    needs_room = True

    y_label: str

    @property
    def corner(self) -> str:
        return joined((self.x_label, self.y_label))

    @property
    def texts(self) -> set[str]:
        return super().texts | {self.y_label}

    def parts(self) -> list[Self]:
        return self.by_curve()
