"""A run's results as means with 95% confidence intervals."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr, betaincinv, stdtrit

from darisa.experiments.results.run_folder import Results
from darisa.simulation.measure.columns import LABELS, METRICS, POOLED, is_ours, numbered
from darisa.solvers.problems.problem import FAILED


class Interval(NamedTuple):
    mean: float
    low: float
    high: float


def interval(samples: ArrayLike, limits: tuple[float, float] = (-np.inf, np.inf)) -> Interval:
    """Student's t interval of the mean, cut to the `limits` that the quantity can have.

    A single sample has none: its ends are NaN.
    """
    values = np.asarray(samples, float)
    mean = float(values.mean())
    count = len(values)
    half = float(stdtrit(count - 1, 0.975) * values.std(ddof=1) / np.sqrt(count)) if count > 1 else np.nan
    low, high = np.clip([mean - half, mean + half], min(limits[0], mean), max(limits[1], mean)).tolist()
    return Interval(mean, low, high)


def limits(column: str, results: Results) -> tuple[float, float]:
    """The range that a column's mean can have."""
    if column in ("edof", "rank"):
        return 1.0, float(results["dof_ceiling"].max())
    if column in ("full_power", "in_band"):
        return 0.0, 1.0
    may_be_negative = column.endswith("_db") or column == "relaxed_value" or not is_ours(column)
    return (-np.inf if may_be_negative else 0.0), np.inf


def counted(column: str, results: Results) -> np.ndarray:
    """The values that enter a statistic. A realization without signal has no gain or emission."""
    values = results[column]
    if column not in ("gain_db", "element_snr_db", "in_band", "aclr_db"):
        return values
    is_known = values > -np.inf
    return values[is_known] if is_known.any() else np.full(1, np.nan)


def by_user(results: Results, metric: str) -> np.ndarray:
    """Each user's value, (realizations, users), of a metric that pools the users."""
    stem, single = POOLED[metric]
    names = numbered(results, stem) or [single]
    return np.column_stack([results[name] for name in names])


def summarize(results: Results) -> dict[str, Interval]:
    """The mean and 95% interval of every numeric column, over the realizations."""
    numeric = (column for column in results if not LABELS.fullmatch(column))
    summary = {column: interval(counted(column, results), limits(column, results)) for column in numeric}
    for column in summary.keys() & {name for name, metric in METRICS.items() if metric.is_error_rate}:
        summary[column] = _error_rate(summary[column], int(results["link_bits"].sum()))
    return summary


def _error_rate(spread: Interval, bits: int) -> Interval:
    """Widen to the exact binomial interval, which still says something when few or no bits were wrong."""
    _, low, high = share(round(spread.mean * bits), bits)
    return Interval(
        spread.mean, max(0.0, float(np.fmin(spread.low, low))), min(1.0, float(np.fmax(spread.high, high)))
    )


def shortfalls(results: Results) -> dict[str, int]:
    """The number of realizations with each status other than "ok"."""
    return Counter(status for status in results["status"].tolist() if status != "ok")


def failures(results: Results) -> list[str]:
    """The message of each realization in which the user's function gave no phases."""
    return [status.removeprefix(FAILED) for status in results["status"].tolist() if status.startswith(FAILED)]


def flat_summary(results: Results) -> dict[str, float]:
    """The count `not_ok`, and each metric's mean with the ends of its interval as `_low` and `_high`."""
    values: dict[str, float] = {"not_ok": sum(shortfalls(results).values())}
    eigenvalues = set(numbered(results, "eigenvalue"))
    for name, (mean, low, high) in summarize(results).items():
        if name not in eigenvalues:
            values |= {name: mean, f"{name}_low": low, f"{name}_high": high}
    return values


def percentile(samples: np.ndarray, percent: float) -> Interval:
    """A percentile with its distribution-free 95% interval, whose ends are NaN for too few samples."""
    ordered = np.sort(samples)
    count = len(samples)
    below = bdtr(np.arange(count + 1), count, percent / 100)
    low = (below <= 0.025).sum() - 1
    high = (below < 0.975).sum()
    ends = (float(ordered[index]) if 0 <= index < count else np.nan for index in (low, high))
    return Interval(float(np.percentile(ordered, percent)), *ends)


def share(hits: int, count: int) -> Interval:
    """A proportion, with its exact binomial interval."""
    low = float(betaincinv(hits, count - hits + 1, 0.025)) if hits else 0.0
    high = float(betaincinv(hits + 1, count - hits, 0.975)) if hits < count else 1.0
    return Interval(hits / count, low, high)


def loses_to_random(results: Results) -> bool:
    return bool(results["capacity"].mean() < results["capacity_random"].mean() * (1 - 1e-9))
