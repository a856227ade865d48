"""A run's results as means with 95% confidence intervals."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit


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
    return {column: interval(numeric[column]) for column in numeric}


def shortfalls(results: pd.DataFrame) -> dict[str, int]:
    """How many realizations have each status other than "ok"."""
    return {
        status: int(count) for status, count in results["status"].value_counts().items() if status != "ok"
    }
