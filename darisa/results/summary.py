"""A run's results as means with 95% confidence intervals."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import betaincinv, stdtrit


class Interval(NamedTuple):
    mean: float
    low: float
    high: float


def interval(samples: ArrayLike) -> Interval:
    """Student's t interval of the mean. A single sample has none: its ends are NaN."""
    values = np.asarray(samples, float)
    mean, count = float(values.mean()), len(values)
    half = float(stdtrit(count - 1, 0.975) * values.std(ddof=1) / np.sqrt(count)) if count > 1 else np.nan
    return Interval(mean, mean - half, mean + half)


def read_results(folder: Path) -> pd.DataFrame:
    return pd.read_csv(folder / "results.csv")


def summarize(results: pd.DataFrame) -> dict[str, Interval]:
    """Every numeric column, over the realizations."""
    numeric = results.select_dtypes("number").drop(columns="realization")
    summary = {column: interval(numeric[column]) for column in numeric}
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


def shortfalls(results: pd.DataFrame) -> dict[str, int]:
    """How many realizations have each status other than "ok"."""
    return {
        status: int(count) for status, count in results["status"].value_counts().items() if status != "ok"
    }
