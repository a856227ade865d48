"""The panels whose rows are statistics of each run, and how a run is compared with its partner."""

from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np

from darisa.experiments.results.run_folder import Results, read_results
from darisa.experiments.results.summary import Interval, by_user, counted, interval, shortfalls, summarize
from darisa.experiments.results.summary import percentile as percentile_of
from darisa.simulation.measure.columns import POOLED, SPECTRA, metric_of, numbered
from darisa.studies.figures.panels.panel import NAN, Panel, Point, Position, Row

FLOOR_DB = -120.0


class Estimate(NamedTuple):
    metric: str
    x: Position
    value: Interval


class RunStatistics(Panel):
    """Each point gives the mean of each metric, or its `percentile`, or a spectrum."""

    pools_users: ClassVar[bool] = False  # whether each user of each realization is one sample

    theory: bool = False
    percentile: float | None = None

    def rows(self) -> Iterator[Row]:
        for point in self.points:
            results = self.results_of(point)
            row = Row(
                panel=self.name,
                group=point.group,
                curve=point.curve,
                x=point.x,
                metric="",
                mean=NAN,
                realizations=len(results["realization"]),
                not_ok=sum(shortfalls(results).values()),
                y=point.y,
                statistic=self.statistic_of(point),
            )
            for metric, x, value in self._estimates(point, results):
                yield row._replace(x=x, metric=metric, **value._asdict())

    @property
    def statistic(self) -> str:
        return f"percentile {self.percentile:g}" if self.percentile else "mean"

    def statistic_of(self, point: Point) -> str:
        if self.baseline:
            return f"{self.statistic}, minus {self.partner(point, self.baseline).label}"
        return self.statistic

    @property
    def names_statistic(self) -> bool:
        return bool(self.baseline) or self.statistic != "mean"

    def label(self, metric: str) -> str:
        label = super().label(metric)
        return (
            f"{label}, percentile {self.percentile:g}"
            if self.percentile and metric in self.metrics
            else label
        )

    def results_of(self, point: Point) -> Results:
        """The point's results, less those of any baseline."""
        results = self.read(point)
        return (
            self.differences(results, self.read(self.partner(point, self.baseline)))
            if self.baseline
            else results
        )

    def read(self, point: Point) -> Results:
        """A run's results, with the metrics that pool all users: (realizations, users), or their mean."""
        results = read_results(Path(point.folder))
        for metric in POOLED.keys() & set(self.metrics):
            rates = by_user(results, metric)
            results[metric] = rates if self.pools_users or self.percentile else rates.mean(axis=1)
        return results

    def differences(self, results: Results, baseline: Results) -> Results:
        """Subtract the baseline in each realization of both runs. A metric that one lacks is dropped."""
        count = min(len(results["realization"]), len(baseline["realization"]))
        own = {name: values[:count] for name, values in results.items()}
        other = {name: values[:count] for name, values in baseline.items()}
        for metric in own.keys() & set(self.metrics):
            if metric in other and own[metric].shape == other[metric].shape:
                own[metric] = own[metric] - other[metric]
            else:
                del own[metric]
        return own | {"status": np.where(own["status"] == "ok", other["status"], own["status"])}

    @property
    def columns(self) -> list[str]:
        """The metrics of its rows: those that it draws, and those that are marked beside them."""
        theories = [theory for metric in self.metrics if (theory := metric_of(metric).theory)] or [
            "dof_theory"
        ]
        columns = [*self.metrics, *theories] if self.theory else list(self.metrics)
        if "channel_eigenvalues" in self.metrics:
            columns += ["channel_dof_theory", "channel_dof"]
        return columns

    def _estimates(self, point: Point, results: Results) -> Iterator[Estimate]:
        results = {name: values.ravel() for name, values in results.items()}
        if self.baseline:  # a difference has none of its metric's limits
            means = {name: interval(counted(name, results)) for name in self.metrics if name in results}
        else:
            means = summarize(results)
        for metric in dict.fromkeys(self.columns):
            if metric in SPECTRA:
                yield from self._spectrum(metric, point)
            elif metric in means:
                yield from self.estimates_of(
                    Estimate(metric, point.x, means[metric]), counted(metric, results)
                )

    def estimates_of(self, mean: Estimate, samples: np.ndarray) -> Iterator[Estimate]:
        """What it draws of one metric of one run."""
        yield mean._replace(value=percentile_of(samples, self.percentile)) if self.percentile else mean

    def _spectrum(self, metric: str, point: Point) -> Iterator[Estimate]:
        """The mean level in dB of each eigenvalue above the floor, at its index."""
        own = _spectrum_db(metric, point)
        other = _spectrum_db(metric, self.partner(point, self.baseline)) if self.baseline else own
        count = min(len(own), len(other))
        for index, (levels, others) in enumerate(zip(own[:count].T, other[:count].T, strict=False), 1):
            if min(levels.max(), others.max()) > FLOOR_DB:
                level = interval(levels - others) if self.baseline else interval(levels, (FLOOR_DB, 0))
                yield Estimate(metric, index, level)


def _spectrum_db(metric: str, point: Point) -> np.ndarray:
    """The eigenvalues in dB relative to each realization's largest, (realizations, eigenvalues)."""
    if metric == "eigenvalues":
        results = read_results(Path(point.folder))
        powers = np.column_stack([results[name] for name in numbered(results, "eigenvalue")])
    else:
        powers = np.load(Path(point.folder) / "channel_eigenvalues.npy")
    return 10 * np.log10(np.maximum(powers / powers[:, :1], 10 ** (FLOOR_DB / 10)))
