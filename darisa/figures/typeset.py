"""A figure's numbers, and a suite's standings, as tables for a paper."""

from collections.abc import Iterator
from itertools import groupby
from math import floor, isnan, log10
from typing import Any

import pandas as pd

from darisa.figures.layout import Layout, Sheet, joined
from darisa.figures.markup import latex, latex_file, markdown, pipe_table, tabular
from darisa.figures.standings import Standing
from darisa.figures.text import wrapped
from darisa.results.columns import METRICS

MOST_COLUMNS, MOST_ROWS = 5, 40  # of one tabular, so that it fits a page
HEADING = 18  # letters in a line of a column's title
SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)  # at which a distribution is tabulated
HEADER = ("case", "optimizer", "mean", "difference [95% interval]", "from", "wins", "time (ms)", "gap")
MARKDOWN_MARK = "<!-- Written by darisa. -->"


def figure_latex(layout: Layout, rows: list[dict[str, Any]]) -> str:
    """For each panel and metric, the curves side by side."""
    table = pd.DataFrame(rows, dtype=object)
    return latex_file(
        block
        for sheet in layout.sheets
        for metric in [*sheet.metrics, *filter(None, [sheet.cost])]
        for block in _tabulars(
            sheet, metric, table[(table["panel"] == sheet.name) & (table["metric"] == metric)]
        )
    )


def _tabulars(sheet: Sheet, metric: str, table: pd.DataFrame) -> Iterator[str]:
    cells = {joined(key): _cells(sheet, rows) for key, rows in table.groupby(["group", "curve"], sort=False)}
    places, curves = list(dict.fromkeys(place for each in cells.values() for place in each)), list(cells)
    title = ": ".join(filter(None, (sheet.title, sheet.label(metric))))
    title = latex(f"({sheet.name}) {title}" if sheet.name else title)
    for left in range(0, len(curves), MOST_COLUMNS):
        shown = curves[left : left + MOST_COLUMNS]
        body = [[latex(place), *(cells[curve].get(place, "--") for curve in shown)] for place in places]
        header = [_heading(each) for each in (_corner(sheet), *shown)]
        for top in range(0, len(body), MOST_ROWS):
            block = tabular("l" + "r" * len(shown), header, [body[top : top + MOST_ROWS]])
            yield f"{{\\footnotesize {title}\\par\\nopagebreak\\noindent\n{block}\\par}}"


def _heading(label: str) -> str:
    lines = [latex(line) for line in wrapped(label, HEADING).split("\n")]
    return lines[0] if len(lines) == 1 else "\\shortstack{\\strut " + r" \\ ".join(lines) + "}"


def _corner(sheet: Sheet) -> str:
    """The title of the first column."""
    if sheet.cdf:
        return "Share at or below"
    if sheet.cost:
        return "Design"
    return "x, y (m)" if sheet.map else joined((sheet.x_label, sheet.y_label or ""))


def _cells(sheet: Sheet, rows: pd.DataFrame) -> dict[str, str]:
    """One curve's, by the text of their place."""
    if sheet.cdf:
        return {f"{share:.0%}": f"${_number(rows['x'][rows['mean'] >= share].iloc[0])}$" for share in SHARES}
    cells = {}
    for row in rows.to_dict("records"):
        place = ", ".join(_place(row[side]) for side in "xy" if row.get(side) is not None)
        cells[place] = _estimate(row["mean"], row["low"], row["high"])
    return cells


def _place(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}".replace("-", "−")


def _number(value: float, digits: int = 4) -> str:
    lead, _, power = f"{value:.{digits}g}".partition("e")
    return f"{lead}{{\\times}}10^{{{int(power)}}}" if power else lead


def _decimals(half: float) -> int:
    """That give half an interval two digits."""
    return max(0, 1 - floor(log10(half)))


def _estimate(mean: float, low: float, high: float) -> str:
    if isnan(mean):
        return "--"
    half = (high - low) / 2
    if not half > 1e-9 * abs(mean):
        return f"${_number(mean)}$"
    if _decimals(half) > 5 or abs(low + half - mean) > 0.05 * half:
        digits = 3 if half > 0.01 * abs(mean) else 5
        return "${}^{{+{}}}_{{-{}}}$".format(
            "{" + _number(mean, digits) + "}", _number(high - mean, 2), _number(mean - low, 2)
        )
    return f"${mean:.{_decimals(half)}f} \\pm {half:.{_decimals(half)}f}$"


def _standing_cells(row: Standing) -> list[str]:
    """From the mean on, as plain text."""
    difference = ""
    if row.best_other:
        half = (row.difference_high - row.difference_low) / 2
        form = f"+.{min(_decimals(half), 6)}f" if half > 0 else "+.3g"
        difference = f"{row.difference:{form}}"
        difference += f" [{row.difference_low:{form}}, {row.difference_high:{form}}]" * (half > 0)
    milliseconds = float(f"{row.seconds * 1e3:.3g}")
    cells = [
        f"{row.mean:#.5g}",
        difference,
        f"{row.wins}/{row.realizations}" if row.best_other else "",
        f"{milliseconds:,g}",
        "" if isnan(row.gap) else f"{row.gap:.2f}",
    ]
    mean, difference, *rest = (cell.replace("-", "−") for cell in cells)
    return [mean, difference, row.best_other, *rest]


def _caption(rows: list[Standing]) -> str:
    labels = " and ".join(dict.fromkeys(METRICS[row.metric].label for row in rows))
    return (
        f"{rows[0].suite}. {labels}. The difference is from the best other optimizer, paired by realization; "
        "wins are the realizations in which it beats that one. The gap is to the certified bound."
    )


def _note(row: Standing) -> str:
    remarks = [f"aims at {row.objective}"] if _aims_elsewhere(row) else []
    remarks += [f"fell short in {row.not_ok}"] if row.not_ok else []
    return row.message or "; ".join(remarks)


def _aims_elsewhere(row: Standing) -> bool:
    return row.objective not in ("", row.metric)


def standings_markdown(rows: list[Standing]) -> str:
    body = []
    for row in rows:
        mean, difference, other, *rest = [""] * 6 if row.message else _standing_cells(row)
        case, optimizer, other, note = map(markdown, (row.case, row.optimizer, other, _note(row)))
        body.append([case, optimizer, mean, difference, other, *rest, note])
    return f"{MARKDOWN_MARK}\n{markdown(_caption(rows))}\n\n{pipe_table([(*HEADER, 'note'), *body])}\n"


def standings_latex(rows: list[Standing]) -> str:
    cases = [list(map(_latex_row, case)) for _, case in groupby(rows, lambda row: row.case)]
    for case in cases:
        for cells in case[1:]:
            cells[0] = ""
    caption = _caption(rows)
    if any(map(_aims_elsewhere, rows)):
        caption += " A dagger marks an optimizer with another objective."
    if any(row.not_ok for row in rows):
        caption += " A star marks a solver that fell short in some realization."
    table = tabular("llrrlrrr", list(map(latex, HEADER)), cases)
    return latex_file([f"{{\\footnotesize\n{table}\\par}}", f"{{\\footnotesize {latex(caption)}\\par}}"])


def _latex_row(row: Standing) -> list[str]:
    marks = "\\dagger" * _aims_elsewhere(row) + "*" * bool(row.not_ok)
    names = [latex(row.case), latex(row.optimizer) + (f"$^{{{marks}}}$" if marks else "")]
    if row.message:
        return [*names, f"\\multicolumn{{6}}{{p{{10cm}}}}{{{latex(row.message)}}}"]
    return [*names, *map(latex, _standing_cells(row))]
