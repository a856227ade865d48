"""The designs that nothing dominates, and the cheapest that meets a requirement."""

import numpy as np
import pandas as pd

from darisa.support.errors import InputError

DESIGN_ID = "design_id"  # the last column of a sweep's table
LESS_IS_BETTER = ("power_w", "seconds", "nmse_db", "ber_zf", "ber_lmmse")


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


def judge(designs: pd.DataFrame, metric: str, cost: str, require: float | None) -> pd.DataFrame:
    """One row per design, cheapest first, with the further columns `front` and `cheapest`.

    A design is on the front if no other is as good in both and better in one.
    """
    sign = -1 if metric in LESS_IS_BETTER else 1
    designs = designs.dropna(subset=[metric, cost])
    designs = designs.sort_values([cost, metric], ascending=[True, sign < 0], ignore_index=True)
    merit, price = sign * designs[metric].to_numpy(float), designs[cost].to_numpy(float)
    as_good = (merit >= merit[:, None]) & (price <= price[:, None])
    front = ~(as_good & ~as_good.T).any(axis=1)
    meets = merit >= (np.nan if require is None else sign * require)
    return designs.assign(front=front, cheapest=meets & (np.cumsum(meets) == 1))


def verdict(designs: pd.DataFrame, names: pd.Series, metric: str, cost: str, require: float) -> str:
    """Of the result of `judge`, in one sentence."""
    wanted = f"{metric} {'≤' if metric in LESS_IS_BETTER else '≥'} {require:g}"
    if not designs["cheapest"].any():
        return f"No design has {wanted}; the best has {designs[metric][designs['front']].iloc[-1]:.3g}."
    best = designs["cheapest"].idxmax()
    return f"The least {cost} with {wanted} is {designs[cost][best]:.3g}: {names[best]}."
