"""A panel of cumulative distributions (CDFs), with the metric along x."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from darisa.experiments.results.summary import share
from darisa.studies.figures.panels.panel import NAN, Row
from darisa.studies.figures.panels.statistics import Estimate, RunStatistics

if TYPE_CHECKING:
    import pandas as pd

STEPS = 1000
TYPESET_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)


class Distribution(RunStatistics):
    asked_by = "cdf"
    pools_users = True

    marks: dict[str, float]

    @property
    def statistic(self) -> str:
        return "cdf"

    @property
    def corner(self) -> str:
        return "Share at or below"

    @property
    def texts(self) -> set[str]:
        return super().texts | self.marks.keys()

    def estimates_of(self, mean: Estimate, samples: np.ndarray) -> Iterator[Estimate]:
        ordered = np.sort(samples)
        for value in np.unique(ordered[np.linspace(0, len(ordered) - 1, STEPS).astype(int)]):
            at_or_below = int(np.searchsorted(ordered, value, "right"))
            yield Estimate(mean.metric, float(value), share(at_or_below, len(ordered)))

    def typeset_columns(self, table: "pd.DataFrame") -> dict[str, list[Row]]:
        columns = super().typeset_columns(table)
        return {
            title: [_quantile(steps, level) for level in TYPESET_SHARES] for title, steps in columns.items()
        }


def _quantile(steps: list[Row], level: float) -> Row:
    """A row whose value is the metric at which the CDF reaches this `level`."""
    step = next(step for step in steps if step.mean >= level)
    return step._replace(x=f"{level:.0%}", mean=float(step.x or 0), low=NAN, high=NAN)
