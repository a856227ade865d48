"""What a figure concludes from its table: the cheapest design, and where two curves break even."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from darisa.figures.layout import Layout, Sheet, joined
from darisa.figures.places import unreached_share
from darisa.results.columns import METRICS
from darisa.results.pareto import edge_warning, first_to_meet, judge

DESIGN = ["group", "curve", "x"]


def judged(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    """A row per design of this panel, with its cost, its metric and that metric's `low` and `high`."""
    assert sheet.cost
    rows = table[table["panel"] == sheet.name].astype(dict.fromkeys(("mean", "low", "high"), float))
    merits, costs = (
        rows[rows["metric"] == name].set_index(DESIGN) for name in (sheet.metrics[0], sheet.cost)
    )
    designs = merits[["low", "high", "not_ok"]].assign(
        **{sheet.metrics[0]: merits["mean"], sheet.cost: costs["mean"]}
    )
    designs["name"] = [joined(each) for each in designs.index]
    return judge(designs.reset_index(), sheet.metrics[0], sheet.cost, sheet.require)


def conclude(layout: Layout, rows: list[dict[str, Any]]) -> tuple[list[str], list[str]]:
    """The answers and the warnings. If there is a grid, the rows gain `front` and `cheapest`."""
    table, answers, warnings, marks = pd.DataFrame(rows, dtype=object), [], [], dict[Any, Any]()
    for sheet in layout.sheets:
        lead = f"({sheet.name}) " if sheet.name else ""
        if sheet.break_even:
            answers += [lead + _break_even_answer(sheet, metric, table) for metric in sheet.metrics]
        if sheet.map:
            answers += [unreached_share(Path(point.folder)) for point in sheet.points]
        if sheet.cost:
            designs = judged(sheet, table)
            marks |= {(sheet.name, each.group, each.curve, each.x): each for each in designs.itertuples()}
            answers += [lead + _cheapest_answer(sheet, designs, require) for require in sheet.require]
            warnings += [f"{layout.name}: {lead}{each}" for each in _edge_warnings(sheet, designs)]
    for row in rows if marks else ():
        found = marks.get((row["panel"], row["group"], row["curve"], row["x"]))
        row |= {name: getattr(found, name, "") for name in ("front", "cheapest")}
    return list(dict.fromkeys(answers)), warnings


def _cheapest_answer(sheet: Sheet, designs: pd.DataFrame, require: float) -> str:
    metric, cost = sheet.metrics[0], sheet.cost
    sign, hopeful = ("≤", "low") if METRICS[metric].less_is_better else ("≥", "high")
    wanted, place = f"{metric} {sign} {require:g}", first_to_meet(designs[metric], metric, require)
    if place is None:
        return f"No design has {wanted}; the best has {designs[metric][designs['front']].iloc[-1]:.3g}."
    winner = designs.loc[place]
    answer = (
        f"The least {cost} with {wanted} is {winner[cost]:.3g}: {winner['name']}. It has {winner[metric]:.3g}"
    )
    if not winner["low"] < winner["high"]:
        return f"{answer}."
    answer += f" [{winner['low']:.3g}, {winner['high']:.3g}]"
    answer += ", so it may fall short." if winner["low"] < require < winner["high"] else "."
    rival = first_to_meet(designs[hopeful], metric, require)
    if rival is not None and rival < place:
        answer += f" Within its interval, {designs['name'][rival]} may do at {designs[cost][rival]:.3g}."
    return answer


def _edge_warnings(sheet: Sheet, designs: pd.DataFrame) -> list[str]:
    edges, warnings = {(point.group, point.curve, point.x): point.edges for point in sheet.points}, []
    for require in sheet.require:
        place = first_to_meet(designs[sheet.metrics[0]], sheet.metrics[0], require)
        if place is not None and (found := edges[tuple(designs.loc[place, DESIGN])]):
            warnings.append(edge_warning(require, found))
    return warnings


def crossing(places: np.ndarray, leads: np.ndarray) -> float | None:
    """Where `leads` first changes its sign, on the straight line between two of the rising `places`."""
    for index in np.flatnonzero(np.diff(np.sign(leads)))[:1]:
        share = leads[index] / (leads[index] - leads[index + 1])
        return float(places[index] + share * (places[index + 1] - places[index]))
    return None


def break_even(sheet: Sheet, metric: str, table: pd.DataFrame) -> tuple[float, float] | None:
    """The x at which the two curves cross as they are drawn, and the metric there."""
    assert sheet.break_even
    rows = table[(table["panel"] == sheet.name) & (table["metric"] == metric)].sort_values("x")
    labels = np.array([joined(each) for each in zip(rows["group"], rows["curve"], strict=True)])
    first, second = (rows[labels == label] for label in sheet.break_even)
    if len(first) != len(second):  # one of them has no such column
        return None
    places, means = first["x"].to_numpy(float), first["mean"].to_numpy(float)
    places = np.log(places) if sheet.x_log else places
    found = crossing(places, means - second["mean"].to_numpy(float))
    if found is None:
        return None
    return float(np.exp(found)) if sheet.x_log else found, float(np.interp(found, places, means))


def _break_even_answer(sheet: Sheet, metric: str, table: pd.DataFrame) -> str:
    pair, found = " and ".join(sheet.break_even or ()), break_even(sheet, metric, table)
    return (
        f"{pair} break even in {metric} at {sheet.x_label} = {found[0]:.2g}."
        if found
        else f"{pair} do not cross in {metric}."
    )
