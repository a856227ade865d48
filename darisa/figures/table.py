"""The tidy table of a figure: one row per plotted number."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from darisa.figures.layout import Layout, Point, Sheet
from darisa.figures.places import map_values
from darisa.results.columns import METRICS, SPECTRA
from darisa.results.run_folder import Results, read_results
from darisa.results.summary import (
    Interval,
    counted,
    interval,
    loses_to_random,
    percentile,
    share,
    shortfalls,
    summarize,
)
from darisa.support.errors import InputError

FLOOR_DB = -120.0
CDF_STEPS = 1000
COLUMNS = (
    "panel",
    "group",
    "curve",
    "x",
    "metric",
    "mean",
    "low",
    "high",
    "realizations",
    "not_ok",
    "y",
    "statistic",
)


def figure_rows(layout: Layout) -> Iterator[dict[str, Any]]:
    """The columns `y` and `statistic` are there only if some panel needs them."""
    gridded = any(sheet.y_label or sheet.map for sheet in layout.sheets)
    means = not any(sheet.cdf or sheet.percentile or sheet.map or sheet.baseline for sheet in layout.sheets)
    left_out = ["y"] * (not gridded) + ["statistic"] * means
    for sheet in layout.sheets:
        for point in sheet.points:
            for values in _point_rows(sheet, point):
                row = dict(zip(COLUMNS, (sheet.name, point.group, point.curve, *values), strict=True))
                yield {name: value for name, value in row.items() if name not in left_out}


def _point_rows(sheet: Sheet, point: Point) -> Iterator[tuple[Any, ...]]:
    """The COLUMNS from x on."""
    results = _with_user_rate(sheet, read_results(Path(point.folder)))
    suffix = f", minus {sheet.partner(point).label}" if sheet.baseline else ""
    if sheet.share_of or sheet.baseline:
        other = _with_user_rate(sheet, read_results(Path(sheet.partner(point).folder)))
        results = (_as_shares if sheet.share_of else _as_differences)(sheet, results, other)
    if sheet.map:
        for metric, x, y, value, short in map_values(Path(point.folder), sheet.metrics, results):
            yield x, metric, value, np.nan, np.nan, 1, int(short), y, "link" + suffix
        return
    statistic = "cdf" if sheet.cdf else f"percentile {sheet.percentile:g}" if sheet.percentile else "mean"
    counts = len(results["realization"]), sum(shortfalls(results).values())
    for metric, place, estimate in _values(sheet, point, results):
        yield place, metric, *estimate, *counts, point.y, statistic + suffix


def _as_shares(sheet: Sheet, results: Results, whole: Results) -> Results:
    """Each metric over the mean of another curve's. On as many realizations, the two are paired."""
    shares = {}
    for metric in results.keys() & whole.keys() & set(sheet.metrics):
        mean = whole[metric].mean()
        paired = whole[metric] if len(whole[metric]) == len(results[metric]) else mean
        shares[metric] = 1 + (results[metric] - paired) / mean
    return results | shares


def _as_differences(sheet: Sheet, results: Results, baseline: Results) -> Results:
    """Realization by realization, over those that both have. A metric that either lacks is left out."""
    count = min(len(each["realization"]) for each in (results, baseline))
    own, other = ({name: values[:count] for name, values in each.items()} for each in (results, baseline))
    if sheet.map and not np.array_equal(own["link"], other["link"]):
        raise InputError("baseline: a map needs the same links in both curves")
    for metric in own.keys() & set(sheet.metrics):
        if metric in other and own[metric].shape == other[metric].shape:
            own[metric] = own[metric] - other[metric]
        else:
            del own[metric]
    return own | {"status": np.where(own["status"] == "ok", other["status"], own["status"])}


def _with_user_rate(sheet: Sheet, results: Results) -> Results:
    """Of all users together: (realizations, users) for a distribution."""
    if "user_rate" not in sheet.metrics:
        return results
    names = [name for name in results if re.fullmatch(r"rate_\d+", name)] or ["sum_rate"]
    rates = np.array([results[name] for name in names])
    return results | {"user_rate": rates.T if sheet.cdf or sheet.percentile else rates.mean(axis=0)}


def _values(sheet: Sheet, point: Point, results: Results) -> Iterator[tuple[str, Any, Interval]]:
    results = {name: values.ravel() for name, values in results.items()}
    if sheet.baseline:  # a difference has none of its metric's limits
        summary = {name: interval(counted(name, results)) for name in sheet.metrics if name in results}
    else:
        summary = summarize(results)
    theories = [theory for each in sheet.metrics if (theory := METRICS[each].theory)] or ["dof_theory"]
    extra = theories if sheet.theory else []
    if "channel_eigenvalues" in sheet.metrics:
        extra += ["channel_dof_theory", "channel_dof"]
    for metric in dict.fromkeys(sheet.metrics + extra + ([sheet.cost] if sheet.cost else [])):
        if metric in SPECTRA:
            yield from ((metric, *each) for each in _spectrum(sheet, metric, point))
        elif metric in summary and sheet.cdf:
            ordered = np.sort(counted(metric, results))
            for value in np.unique(ordered[np.linspace(0, len(ordered) - 1, CDF_STEPS).astype(int)]):
                yield metric, float(value), share(int(np.searchsorted(ordered, value, "right")), len(ordered))
        elif metric in summary and sheet.percentile:
            yield metric, point.x, percentile(counted(metric, results), sheet.percentile)
        elif metric in summary:
            yield metric, point.x, summary[metric]


def _spectrum(sheet: Sheet, metric: str, point: Point) -> Iterator[tuple[int, Interval]]:
    """Each eigenvalue above the floor, by its index."""
    own = _spectrum_db(metric, point)
    other = _spectrum_db(metric, sheet.partner(point)) if sheet.baseline else own
    count = min(len(own), len(other))
    for index, (levels, others) in enumerate(zip(own[:count].T, other[:count].T, strict=False), 1):
        if min(levels.max(), others.max()) > FLOOR_DB:
            yield index, interval(levels - others) if sheet.baseline else interval(levels, (FLOOR_DB, 0))


def _spectrum_db(metric: str, point: Point) -> np.ndarray:
    """(realizations, eigenvalues), relative to each realization's largest."""
    if metric == "eigenvalues":
        results = read_results(Path(point.folder))
        powers = np.column_stack([results[name] for name in results if name.startswith("eigenvalue_")])
    else:
        powers = np.load(Path(point.folder) / "channel_eigenvalues.npy")
    return 10 * np.log10(np.maximum(powers / powers[:, :1], 10 ** (FLOOR_DB / 10)))


def shortfall_warnings(layout: Layout, rows: list[dict[str, Any]]) -> list[str]:
    short = sum(row["not_ok"] > 0 for row in rows)
    where = (
        "ringed in the figure, and " * (not layout.for_print)
        + f"counted in the column not_ok of {layout.name}.csv"
    )
    return [f"{layout.name}: a solver fell short behind {short} of {len(rows)} values; {where}"] * bool(short)


def capacity_warnings(layout: Layout) -> list[str]:
    """For the curves of optimizers that buy EDoF with gain, where a reader would see it and wonder."""
    folders = {
        point.folder: point.label
        for sheet in layout.sheets
        if "capacity" in sheet.metrics
        for point in sheet.points
    }
    labels: dict[str, None] = {}
    for folder, label in folders.items():
        results = read_results(Path(folder))
        if results.keys() & {"edof_target", "relaxed_edof"} and loses_to_random(results):
            labels[repr(label)] = None
    cause = "on a channel with few strong paths, EDoF costs gain; optimizer=capacity does not pay that"
    return [
        f"{layout.name}: {', '.join(labels)} has less capacity than random phases in places: {cause}"
    ] * bool(labels)


def backend_rows(layout: Layout) -> Iterator[dict[str, Any]]:
    """Algorithm 1's two back ends on the same realizations."""
    for fast, reference in layout.scs_pairs:
        sides = {"lowrank": read_results(Path(fast.folder)), "scs": read_results(Path(reference.folder))}
        for index in range(len(sides["scs"]["realization"])):
            columns = ("relaxed_edof", "relaxed_value", "edof", "gain_db", "seconds", "status")
            pairs = {f"{name}_{side}": each[name][index] for name in columns for side, each in sides.items()}
            yield {"x": fast.x, "realization": index, **pairs}
