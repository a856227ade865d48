"""Finds the Pareto front of designs, and the cheapest design that meets a requirement."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from darisa.results.columns import sign_of
from darisa.support.errors import InputError

DESIGN_ID = "design_id"  # the last column of a sweep's table


def design_means(table: pd.DataFrame, keys: list[str], columns: list[str]) -> pd.DataFrame:
    """A row per design, with its `keys` and the means of these `columns`. `table` may join several sweeps."""
    known = DESIGN_ID in table and table[DESIGN_ID].notna().all()
    designs = table.groupby([*keys, DESIGN_ID] if known else keys, sort=False, dropna=False)
    if not known and "power_w" in table and (designs["power_w"].nunique() > 1).any():
        raise InputError(
            f"table: rows with the same {', '.join(keys)} differ in power_w, so they are not one design"
        )
    # Joining puts the keys of later sweeps behind the last column of the first.
    later = table.columns[list(table.columns).index(DESIGN_ID) + 1 :] if known else []
    naming = [name for name in later if name not in columns and (designs[name].nunique() <= 1).all()]
    return designs.agg(dict.fromkeys(columns, "mean") | dict.fromkeys(naming, "first")).reset_index()


def judge(designs: pd.DataFrame, metric: str, cost: str, requirements: Sequence[float]) -> pd.DataFrame:
    """One row per design, cheapest first, with the further columns `front` and `cheapest`.

    A design is on the front if no other is as good in both and better in one.
    """
    designs = designs.dropna(subset=[metric, cost])
    designs = designs.sort_values([cost, metric], ascending=[True, sign_of(metric) < 0], ignore_index=True)
    merit, price = sign_of(metric) * designs[metric].to_numpy(float), designs[cost].to_numpy(float)
    as_good = (merit >= merit[:, None]) & (price <= price[:, None])
    front = ~(as_good & ~as_good.T).any(axis=1)
    winners = [first_to_meet(designs[metric], metric, each) for each in requirements]
    return designs.assign(front=front, cheapest=designs.index.isin(winners))


def first_to_meet(values: pd.Series, metric: str, require: float) -> int | None:
    """The row of the first of these values of `metric` that is good enough."""
    meets = sign_of(metric) * values >= sign_of(metric) * require
    return int(meets.idxmax()) if meets.any() else None


def is_edge(value: Any, tried: Iterable[Any]) -> bool:
    """Whether a sweep ends at `value` and could go on. Nothing lies below a count of 1 or a value of 0."""
    numbers = [each for each in tried if type(each) in (int, float)]
    if value not in numbers or len(set(numbers)) < 2:
        return False
    is_least_possible = value == 0 or (value == 1 and isinstance(value, int))
    return bool(value == max(numbers) or (value == min(numbers) and not is_least_possible))


def edge_warning(require: float, edges: Iterable[str]) -> str:
    return (
        f"the cheapest design for {require:g} is on the edge of its grid, at {' and '.join(edges)}; "
        "a cheaper one may lie beyond"
    )
