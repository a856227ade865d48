"""Named columns of numbers, from CSV as spreadsheets and people save it."""

import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from darisa.readers.csv_header import NUMBER, Column, Header, Schema, letters, read_header, rows_of
from darisa.readers.formats import CUT_OFF
from darisa.readers.text import blocks
from darisa.readers.wide_reports import ORIGIN, as_long, wide_header
from darisa.support.doubts import Doubt
from darisa.support.errors import InputError

GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be over a thousand
COMMENT = re.compile(r"\s*#(?!(DIV/0!|N/A|[A-Z]+[!?])\s*$)")  # but not a spreadsheet's error
EMPTY = re.compile(r"(?i)|-|nan?|#?n/a|none|null")
FULL_TURN = 6.3  # radians, as people round it


class Table(NamedTuple):
    """The `columns` in the units of their names. `rows` are the cells of each row, by its number, if kept."""

    columns: dict[str, np.ndarray]
    header: Header
    doubts: list[Doubt]
    rows: dict[int, list[str]]


@dataclass
class _Findings:
    """What the blocks of one file have shown so far: decimal marks, doubtful cells and any kept rows."""

    keeps_rows: bool
    marks: set[str] = field(default_factory=set)
    ambiguity: str = ""
    unreadable: dict[str, str] = field(default_factory=dict)  # the first such cell of each column
    rows: dict[int, list[str]] = field(default_factory=dict)


def read_table(path: Path, schema: Schema, quick: bool = True, keep_rows: bool = False) -> Table:
    """Read the columns of this `schema`. Rows are numbered as a spreadsheet shows them."""
    source = blocks(path)
    first = next(source, [])
    if (wide := wide_header(first)) is not None:
        first = as_long(chain(first, *source), wide)
    header = read_header(first, schema)
    found = _Findings(keep_rows)
    parts = []
    line = header.line
    for block in _whole_rows(chain([first[line:]], source)):
        part = _plain_block(block, header, found.marks) if quick and not keep_rows else None
        parts.append(_careful_block(block, line, header, found) if part is None else part)
        line += len(block)
    if len(found.marks) > 1 and quick:  # only the careful reading knows which cells have which mark
        return read_table(path, schema, False, keep_rows)
    if len(found.marks) > 1 and found.ambiguity:
        raise InputError(
            f"{found.ambiguity}, which is ambiguous in a file with both decimal points and commas"
        )
    columns = {name: np.concatenate([part.pop(name) for part in parts]) for name in header.indices}
    if not len(columns[header.values[0]]):
        raise InputError("has a header but no rows")
    for name, scale in header.scales.items():
        columns[name] *= scale
    doubts = [Doubt("columns", message) for message in (*header.suspects(), *found.unreadable.values())]
    return Table(columns, header, doubts, found.rows)


def _whole_rows(source: Iterable[list[str]]) -> Iterator[list[str]]:
    """Join the blocks between which a quoted cell would be split."""
    held: list[str] = []
    quotes = 0
    for block in source:
        held = held + block
        quotes = quotes + "".join(block).count('"')
        if quotes % 2 == 0:
            yield held
            held = []
    yield held


def _plain_block(lines: list[str], header: Header, marks: set[str]) -> dict[str, np.ndarray] | None:
    """By NumPy's parser, which is fifty times faster. None unless every row is regular and in range."""
    text = "".join(lines)
    delimiter = header.delimiter
    if "#" in text:
        return None
    own = {mark for mark in ".," if mark != delimiter and mark in text}
    kinds = [
        (str(index), float if index in header.indices.values() else "U1")
        for index in range(len(header.cells))
    ]
    try:
        with warnings.catch_warnings(action="ignore"):  # about a block with no rows
            rows = text.replace(",", ".").split("\n") if "," in own else lines
            table = np.loadtxt(rows, kinds, None, delimiter.strip(" ") or None, quotechar='"', ndmin=1)
    except ValueError:
        return None
    if any((table[str(index)] != "").any() for index in range(header.width, len(header.cells))):
        return None
    columns = {name: table[str(index)].copy() for name, index in header.indices.items()}
    padding = np.all([np.isnan(columns[name]) for name in header.values], axis=0) & bool(header.schema.key)
    for name, values in columns.items():
        rule = header.rule(name)
        with np.errstate(invalid="ignore"):
            fine = (rule.low <= values) & (values <= rule.high) & ((values % 1 == 0) if rule.whole else True)
        if not (rule.optional or (fine | (padding & (name != header.schema.key))).all()):
            return None
    marks |= own
    return columns


def _careful_block(lines: list[str], before: int, header: Header, found: _Findings) -> dict[str, np.ndarray]:
    """Cell by cell, so that a refusal can name the line."""
    columns: dict[str, list[float]] = {name: [] for name in header.indices}
    rules = {name: header.rule(name) for name in columns}
    width = header.width
    values = header.values
    needed = max(index for name, index in header.indices.items() if not rules[name].optional)
    for count, (number, row) in enumerate(rows_of(lines, header.delimiter), 1):
        where = f"line {before + number}"
        if not "".join(row).strip() or COMMENT.match(row[0]):
            continue
        if len(row) <= needed:
            raise InputError(f"{where}: has {len(row)} of the header's {width} cells; {CUT_OFF}")
        if header.cells[-1] == ORIGIN:  # a wide report's lines are not those of its long form
            where = row[-1]
        if "".join(row[width:]).strip():
            raise InputError(
                f"{where}: has more cells than the header; decimal commas need semicolons between cells"
            )
        row += [""] * (width - len(row))
        if found.keeps_rows:
            found.rows[before + count] = row
        cells = {name: row[index].strip().replace("\u2212", "-") for name, index in header.indices.items()}
        # A row that just stops after its key may have been cut off, so padding has to say NaN.
        padding = header.schema.key and all(cells[name].lower() == "nan" for name in values)
        for name, written in cells.items():
            cell = _without_unit(written, rules[name], header.scales[name])
            if padding and name in values:
                columns[name].append(np.nan)
            elif not rules[name].optional:
                columns[name].append(_number(cell, f"{where}: {name}", rules[name]))
                found.marks.update(set(written) & {".", ","})
                if not found.ambiguity and GROUPED.fullmatch(written):
                    found.ambiguity = f"{where}: {name} is {written}"
            elif NUMBER.fullmatch(cell):
                columns[name].append(float(cell.replace(",", ".")))
            else:
                columns[name].append(np.nan)
                if rules[name].units and not EMPTY.fullmatch(cell):
                    found.unreadable.setdefault(name, f"{where}: {name} is {cell[:40]!r}, which is no number")
    return {name: np.array(column, float) for name, column in columns.items()}


def _without_unit(cell: str, rule: Column, scale: float) -> str:
    """A cell such as `22 m` or `3.5GHz`, as a number in its column's unit. Any other is left as it is."""
    number = NUMBER.match(cell)
    if not number or number.end() == len(cell) or (unit := letters(cell[number.end() :])) not in rule.units:
        return cell
    return repr(float(number[0].replace(",", ".")) * rule.units[unit] / scale)


def _number(cell: str, where: str, rule: Column) -> float:
    if rule.has_nulls and cell.lower() in ("-inf", "-infinity", "-∞", "-1.#inf"):
        return rule.low
    if not NUMBER.fullmatch(cell):
        raise InputError(f"{where} is {repr(cell[:40]) if cell else 'empty'}, not a finite number")
    value = float(cell.replace(",", "."))
    if not rule.low <= value <= rule.high:
        hint = rule.below if value < rule.low else ""
        raise InputError(f"{where} is {cell}, outside {rule.low:g} to {rule.high:g}{hint}")
    if rule.whole and not value.is_integer():
        raise InputError(f"{where} is {cell}, not a whole number")
    return value
