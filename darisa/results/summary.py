"""A run's results as means with 95% confidence intervals."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, stdtrit

from darisa.results.run_folder import Results


class Interval(NamedTuple):
    mean: float
    low: float
    high: float


def interval(samples: ArrayLike, limits: tuple[float, float] = (-np.inf, np.inf)) -> Interval:
    """Student's t interval of the mean, cut to the `limits` that the quantity can have.

    A single sample has none: its ends are NaN.
    """
    values = np.asarray(samples, float)
    mean, count = float(values.mean()), len(values)
    half = float(stdtrit(count - 1, 0.975) * values.std(ddof=1) / np.sqrt(count)) if count > 1 else np.nan
    low, high = np.clip([mean - half, mean + half], min(limits[0], mean), max(limits[1], mean)).tolist()
    return Interval(mean, low, high)


def limits(column: str, results: Results) -> tuple[float, float]:
    """The range that a column's mean can have."""
    if column in ("edof", "rank"):
        return 1.0, float(results["dof_ceiling"].max())
    return (-np.inf if column.endswith("_db") or column == "relaxed_value" else 0.0), np.inf


def summarize(results: Results) -> dict[str, Interval]:
    """Every numeric column, over the realizations."""
    numeric = (column for column in results if column not in ("realization", "status"))
    summary = {column: interval(results[column], limits(column, results)) for column in numeric}
    for column in summary.keys() & {"ber_zf", "ber_lmmse"}:
        summary[column] = _error_rate(summary[column], int(results["link_bits"].sum()))
    return summary


def _error_rate(spread: Interval, bits: int) -> Interval:
    """Widen to the exact binomial interval, which still says something when few or no bits were wrong."""
    errors = round(spread.mean * bits)
    low = betaincinv(errors, bits - errors + 1, 0.025) if errors else 0.0
    high = betaincinv(errors + 1, bits - errors, 0.975) if errors < bits else 1.0
    return Interval(
        spread.mean, max(0.0, float(np.fmin(spread.low, low))), min(1.0, float(np.fmax(spread.high, high)))
    )


def shortfalls(results: Results) -> dict[str, int]:
    """How many realizations have each status other than "ok"."""
    return Counter(status for status in results["status"].tolist() if status != "ok")
