"""Which kind of receiver is the cheapest for a requirement, over a simulated key and a price of a part."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from darisa.experiments.results.run_folder import read_config, read_results
from darisa.experiments.results.summary import shortfalls, summarize
from darisa.simulation.measure.columns import sign_of
from darisa.studies.figures.panels.panel import NAN, Panel, Point, Row, joined

if TYPE_CHECKING:
    import pandas as pd

CLOSE = 0.1  # a smaller saving of power is within the steps of a grid


class Regions(Panel):
    """Along x lie the `prices`, which are values of the key `price_key` of the power model."""

    asked_by = "regions"
    has_y = True
    needs_room = True

    y_label: str
    price_key: str
    prices: list[float]
    required_metric: str
    required_value: float

    @property
    def read_columns(self) -> list[str]:
        return [self.required_metric]

    def rows(self) -> Iterator[Row]:
        """For each cell and curve, the cheapest design that meets the requirement, which `group` names."""
        cheapest: dict[tuple[Any, ...], Row] = {}
        for point in self.points:
            for row in self._priced(point):
                cell = row.y, row.x, row.curve
                cheapest[cell] = min(cheapest.get(cell, row), row, key=_preference)
        for row in cheapest.values():
            yield row if np.isfinite(row.mean) else row._replace(mean=NAN)

    def _priced(self, point: Point) -> Iterator[Row]:
        """A design's power at each price, without a new simulation. It is infinite if it falls short."""
        results = read_results(Path(point.folder))
        config = read_config(Path(point.folder))
        sign = sign_of(self.required_metric)
        meets = sign * summarize(results)[self.required_metric].mean >= sign * self.required_value
        for price in self.prices:
            power = config.power.model_copy(update={self.price_key.removeprefix("power."): price})
            yield Row(
                panel=self.name,
                group=str(point.x) if meets else "",
                curve=point.curve,
                x=price,
                metric="power_w",
                mean=config.model_copy(update={"power": power}).power_w if meets else np.inf,
                realizations=config.realizations,
                not_ok=sum(shortfalls(results).values()),
                y=point.y,
                statistic="cheapest",
            )

    @property
    def corner(self) -> str:
        return joined((self.x_label, self.y_label))

    @property
    def texts(self) -> set[str]:
        return super().texts | {self.y_label}

    def typeset_columns(self, table: "pd.DataFrame") -> dict[str, list[Row]]:
        """A column for each kind of receiver, whichever design each of its cells names."""
        return super().typeset_columns(table.assign(group=""))


def _preference(row: Row) -> tuple[float, str]:
    """The least power wins, and the name settles a tie."""
    return row.mean, row.group


def ranked_cells(table: "pd.DataFrame") -> dict[tuple[Any, Any], "pd.DataFrame"]:
    """The rows of each cell that some design reaches, cheapest first, by the cell's x and y."""
    reached = table.astype({"mean": float}).dropna(subset="mean").sort_values("mean", kind="stable")
    return {(x, y): rows for (x, y), rows in reached.groupby(["x", "y"])}
