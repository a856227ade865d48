"""Named columns of numbers, from CSV as spreadsheets and people save it."""

import csv
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from darisa.readers.formats import CUT_OFF
from darisa.readers.text import blocks
from darisa.support.errors import InputError

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be over a thousand
COMMENT = re.compile(r"\s*#(?!(DIV/0!|N/A|[A-Z]+[!?])\s*$)")  # but not a spreadsheet's error
HEADER_SEARCH = 200  # lines
SPELT = str.maketrans({"°": "deg", "θ": "theta", "φ": "phi", "ϕ": "phi"})
FULL_TURN = 6.3  # radians, as people round it


class Column(NamedTuple):
    """`below` is a hint for a value under `low`. An `optional` column is NaN wherever it holds no number.

    One that counts `if_present` may be absent, but is checked like a required one.
    """

    low: float = -1e30
    high: float = 1e30
    whole: bool = False
    optional: bool = False
    below: str = ""
    if_present: bool = False


class Schema(NamedTuple):
    """The header has the `required` columns, and gives its `subject` in exactly one of the `forms`.

    A row with nothing but its `key` is padding, and is read as NaN. The `vaguer` forms are for a header that
    has none of the others.
    """

    columns: dict[str, Column]
    required: tuple[str, ...]
    forms: tuple[tuple[str, ...], ...]
    subject: str
    key: str | None = None
    vaguer: tuple[tuple[str, ...], ...] = ()


class _Layout(NamedTuple):
    delimiter: str
    names: list[str]
    indices: dict[str, int]
    schema: Schema

    @property
    def width(self) -> int:
        return max(index for index, name in enumerate(self.names) if name) + 1

    @property
    def values(self) -> list[str]:
        """The columns that are all NaN in padding, and nowhere else."""
        return [
            name
            for name in self.indices
            if name != self.schema.key and not self.schema.columns[name].optional
        ]


def read_table(
    path: Path, schema: Schema, quick: bool = True
) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """The columns, and the cells of the units row if there is one."""
    source = blocks(path)
    first = next(source, [])
    line, layout, units = _header(first, schema)
    parts, marks, ambiguities = [], set[str](), list[str]()
    for block in _whole_rows(chain([first[line:]], source)):
        part = _plain_block(block, layout, marks) if quick else None
        parts.append(_careful_block(block, line, layout, marks, ambiguities) if part is None else part)
        line += len(block)
    if len(marks) > 1 and quick:  # only the careful reading knows which cells have which mark
        return read_table(path, schema, quick=False)
    if len(marks) > 1 and ambiguities:
        raise InputError(
            f"{ambiguities[0]}, which is ambiguous in a file with both decimal points and commas"
        )
    columns = {name: np.concatenate([part.pop(name) for part in parts]) for name in layout.indices}
    if not len(columns[layout.values[0]]):
        raise InputError("has a header but no rows")
    return columns, units


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, cells) for cells in reader)


def _whole_rows(source: Iterable[list[str]]) -> Iterator[list[str]]:
    """Join the blocks between which a quoted cell would be split."""
    held: list[str] = []
    quotes = 0
    for block in source:
        held, quotes = held + block, quotes + "".join(block).count('"')
        if quotes % 2 == 0:
            yield held
            held = []
    yield held


def _name(cell: str, schema: Schema) -> str:
    """The column that a header cell means: AoD (deg) is aod_deg."""
    letters = re.sub(r"[^a-z0-9]", "", cell.lower().translate(SPELT).replace("realisation", "realization"))
    return next((name for name in schema.columns if name.replace("_", "") == letters), cell.strip())


def _header(lines: list[str], schema: Schema) -> tuple[int, _Layout, dict[str, str]]:
    """Returns the number of its line, or of the units row below it, with the layout and the units."""
    line, delimiter, names = _likeliest_header(lines, schema)
    below, cells = _units_row(lines[line:], delimiter)
    units = {}
    if cells:
        cells += [""] * len(names)
        joined = (_name(name + unit, schema) for name, unit in zip(names, cells, strict=False))
        names = [both if both in schema.columns else name for name, both in zip(names, joined, strict=True)]
        units = dict(zip(names, cells, strict=False))
    indices = {name: names.index(name) for name in _wanted(names, schema, f"line {line}")}
    return line + below, _Layout(delimiter, names, indices, schema), units


def _likeliest_header(lines: list[str], schema: Schema) -> tuple[int, str, list[str]]:
    """The line and the delimiter that give the most known names, and all the names that they give."""
    most, best = 0, None
    for (number, line), delimiter in product(enumerate(lines[:HEADER_SEARCH], 1), ",;\t| "):
        rows = _rows([line.lstrip("# ")], delimiter) if len(line) < csv.field_size_limit() else ()
        names = [_name(cell, schema) for _, cells in rows for cell in cells]
        if (known := len(schema.columns.keys() & names)) > most:
            most, best = known, (number, delimiter, names)
    if best is None:
        expected = ", ".join((*schema.required, *schema.forms[0]))
        raise InputError(f"has no header row with the columns {expected}")
    return best


def _units_row(lines: list[str], delimiter: str) -> tuple[int, list[str]]:
    """The number and the cells of the first row with content, if it holds units. Else 0 and none."""
    filled = ((number, cells) for number, cells in _rows(lines, delimiter) if "".join(cells).strip())
    number, cells = next(filled, (0, []))
    words = [cell.strip() for cell in cells if cell.strip() not in ("", "1")]  # 1 may stand for no unit
    if words and not any(map(NUMBER.fullmatch, words)) and not cells[0].startswith("# "):
        return number, cells
    return 0, []


def _wanted(names: list[str], schema: Schema, where: str) -> list[str]:
    """Those of the header's `names` that are read."""
    forms = [form for form in schema.forms if set(form) <= set(names)]
    forms = forms or [form for form in schema.vaguer if set(form) <= set(names)]
    if len(forms) != 1:
        choices = "; or ".join(" and ".join(form) for form in schema.forms)
        raise InputError(f"{where}: the header should give {schema.subject} in exactly one way: {choices}")
    present = [name for name, column in schema.columns.items() if column.if_present and name in names]
    for name in (needed := [*schema.required, *forms[0], *present]):
        if names.count(name) != 1:
            raise InputError(f"{where}: the header should have {name} once; it has {', '.join(names)[:300]}")
    optional = [name for name, column in schema.columns.items() if column.optional and names.count(name) == 1]
    return needed + optional


def _plain_block(lines: list[str], layout: _Layout, marks: set[str]) -> dict[str, np.ndarray] | None:
    """By NumPy's parser, which is fifty times faster. None unless every row is regular and in range."""
    text, delimiter = "".join(lines), layout.delimiter
    if "#" in text:
        return None
    own = {mark for mark in ".," if mark != delimiter and mark in text}
    kinds = [
        (str(index), float if index in layout.indices.values() else "U1")
        for index in range(len(layout.names))
    ]
    try:
        with warnings.catch_warnings(action="ignore"):  # about a block with no rows
            rows = text.replace(",", ".").split("\n") if "," in own else lines
            table = np.loadtxt(rows, kinds, None, delimiter.strip(" ") or None, quotechar='"', ndmin=1)
    except ValueError:
        return None
    if any((table[str(index)] != "").any() for index in range(layout.width, len(layout.names))):
        return None
    columns = {name: table[str(index)].copy() for name, index in layout.indices.items()}
    padding = np.all([np.isnan(columns[name]) for name in layout.values], axis=0) & bool(layout.schema.key)
    for name, values in columns.items():
        rule = layout.schema.columns[name]
        with np.errstate(invalid="ignore"):
            fine = (rule.low <= values) & (values <= rule.high) & ((values % 1 == 0) if rule.whole else True)
        if not (rule.optional or (fine | (padding & (name != layout.schema.key))).all()):
            return None
    marks |= own
    return columns


def _careful_block(
    lines: list[str], before: int, layout: _Layout, marks: set[str], ambiguities: list[str]
) -> dict[str, np.ndarray]:
    """Cell by cell, so that a refusal can name the line."""
    columns: dict[str, list[float]] = {name: [] for name in layout.indices}
    rules, width, values = layout.schema.columns, layout.width, layout.values
    needed = max(index for name, index in layout.indices.items() if not rules[name].optional)
    for number, row in _rows(lines, layout.delimiter):
        where = f"line {before + number}"
        if not "".join(row).strip() or COMMENT.match(row[0]):
            continue
        if len(row) <= needed:
            raise InputError(f"{where}: has {len(row)} of the header's {width} cells; {CUT_OFF}")
        if "".join(row[width:]).strip():
            raise InputError(
                f"{where}: has more cells than the header; decimal commas need semicolons between cells"
            )
        row += [""] * (width - len(row))
        cells = {name: row[index].strip().replace("\u2212", "-") for name, index in layout.indices.items()}
        # A row that just stops after its key may have been cut off, so padding has to say NaN.
        padding = layout.schema.key and all(cells[name].lower() == "nan" for name in values)
        for name, cell in cells.items():
            if (padding and name in values) or (rules[name].optional and not NUMBER.fullmatch(cell)):
                columns[name].append(np.nan)
            elif rules[name].optional:
                columns[name].append(float(cell.replace(",", ".")))
            else:
                columns[name].append(_number(cell, f"{where}: {name}", rules[name]))
                marks.update(set(cell) & {".", ","})
                if not ambiguities and GROUPED.fullmatch(cell):
                    ambiguities.append(f"{where}: {name} is {cell}")
    return {name: np.array(column, float) for name, column in columns.items()}


def _number(cell: str, where: str, rule: Column) -> float:
    if not NUMBER.fullmatch(cell):
        raise InputError(f"{where} is {repr(cell[:40]) if cell else 'empty'}, not a finite number")
    value = float(cell.replace(",", "."))
    if not rule.low <= value <= rule.high:
        raise InputError(
            f"{where} is {cell}, outside {rule.low:g} to {rule.high:g}{rule.below * (value < rule.low)}"
        )
    if rule.whole and not value.is_integer():
        raise InputError(f"{where} is {cell}, not a whole number")
    return value
