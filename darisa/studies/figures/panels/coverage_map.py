"""A coverage map: each link's value at its position, the unreached positions, and the base station."""

from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from darisa.experiments.config.contents import contents_of
from darisa.experiments.config.schema import Config
from darisa.experiments.results.run_folder import Results, read_config, read_results
from darisa.experiments.results.summary import by_user
from darisa.simulation.measure.columns import POOLED, numbered
from darisa.studies.figures.panels.panel import NAN, Conclusions, Point, Row
from darisa.studies.figures.panels.statistics import RunStatistics
from darisa.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# In the column `metric`.
UNREACHED = "unreached"
STATION = "base station"


class CoverageMap(RunStatistics):
    asked_by = "map"
    has_y = True
    needs_room = True
    is_tall = True
    pools_users = True

    @classmethod
    def check_run(cls, config: Config) -> None:
        if config.channel.has_sectors:
            return
        if config.channel.sites() is None:
            raise InputError(
                "map: needs positions, from channel=cell, DeepMIMO, Wireless InSite or a ray list with x_m "
                "and y_m"
            )
        if config.system.tx.users > 1:
            raise InputError("map: draws one link of a file at a time, so system.tx.users should be 1")

    @property
    def statistic(self) -> str:
        return "link"

    @property
    def corner(self) -> str:
        return "x, y (m)"

    @property
    def legend_names(self) -> set[str]:
        """Maps have no curves in their legend, so all can share one."""
        return {""}

    def parts(self) -> list[Self]:
        return self.by_curve()

    def differences(self, results: Results, baseline: Results) -> Results:
        own, others = _positions(results), _positions(baseline)
        count = min(len(own), len(others))
        if not np.array_equal(own[:count], others[:count], equal_nan=True):
            raise InputError("baseline: a map needs the same links in both curves")
        return super().differences(results, baseline)

    def rows(self) -> Iterator[Row]:
        for point in self.points:
            blank = Row(
                self.name, point.group, point.curve, None, "", NAN, statistic=self.statistic_of(point)
            )
            results = self.results_of(point)
            positions = _positions(read_results(Path(point.folder)))
            for metric in (metric for metric in self.metrics if metric in POOLED or metric in results):
                values = by_user(results, metric) if metric in POOLED else results[metric][:, None]
                for realization, status in enumerate(results["status"]):
                    # A metric of the whole realization stands at each of its users.
                    for (x, y), value in zip(
                        positions[realization].tolist(), cycle(values[realization].tolist())
                    ):
                        yield blank._replace(x=x, y=y, metric=metric, mean=value, not_ok=int(status != "ok"))
            for name, positions in _landmarks(point).items():
                yield from (blank._replace(x=x, y=y, metric=name) for x, y in positions.tolist())

    def conclude(self, table: "pd.DataFrame") -> Conclusions:
        return Conclusions(answers=list(filter(None, map(_unreached_share, self.points))))


def _positions(results: Results) -> np.ndarray:
    """The users' x and y in metres, (realizations, users, 2)."""
    axes = (
        [results[name] for name in numbered(results, f"{axis}_m") or [f"{axis}_m"] if name in results]
        for axis in "xy"
    )
    return np.array(list(axes)).T


def _landmarks(point: Point) -> dict[str, np.ndarray]:
    """The positions that have no value, (count, 2) in metres."""
    config = read_config(Path(point.folder))
    if config.channel.has_sectors:
        return {STATION: np.zeros((1, 2))}
    sites = config.channel.sites()
    contents = contents_of(config)
    assert sites and contents
    is_reached = np.isin(sites.link_indices, contents.link_indices)
    return {UNREACHED: sites.positions[~is_reached], STATION: sites.stations}


def _unreached_share(point: Point) -> str:
    contents = contents_of(read_config(Path(point.folder)))
    if contents is None:
        return ""
    unreached = 1 - len(contents.link_indices) / contents.total
    return f"No ray reaches {unreached:.0%} of the file's {contents.total:,} links."
