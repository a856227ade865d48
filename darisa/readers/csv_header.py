"""Finds a CSV file's header, and which column and unit each of its cells means."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from math import pi
from typing import NamedTuple

from darisa.support.errors import InputError

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
HEADER_SEARCH = 200  # lines
SPELT = str.maketrans({"°": "deg", "θ": "theta", "φ": "phi", "ϕ": "phi", "µ": "u", "μ": "u"})
# What each unit is worth in the unit that the name gives.
GIGAHERTZ = {"hz": 1e-9, "khz": 1e-6, "mhz": 1e-3, "ghz": 1.0, "thz": 1e3}
DEGREES = dict.fromkeys(("deg", "degree", "degrees"), 1.0) | dict.fromkeys(
    ("rad", "radian", "radians"), 180 / pi
)
METRES = {"mm": 1e-3, "cm": 0.01, "m": 1.0, "km": 1e3, "ft": 0.3048}
NANOSECONDS = {"ps": 1e-3, "ns": 1.0, "us": 1e3, "ms": 1e6, "s": 1e9, "sec": 1e9}


class Column(NamedTuple):
    """`below` is a hint for a value under `low`. An `optional` column is NaN wherever it holds no number.

    One that counts `if_present` may be absent, but is checked like a required one. A header may also call
    it by the pattern `spelt`, followed by one of its `units` if it has any. With `has_nulls`, -inf is `low`.
    """

    low: float = -1e30
    high: float = 1e30
    whole: bool = False
    optional: bool = False
    below: str = ""
    if_present: bool = False
    spelt: str = ""
    units: Mapping[str, float] = {}
    has_nulls: bool = False


class Schema(NamedTuple):
    """The header has the `required` columns, and gives its `subject` in exactly one of the `forms`.

    A row with nothing but its `key` is padding, and is read as NaN. A header with none of the `forms` is read
    by the first of the `vaguer` ones that it has. An unread column that matches `suspects` is a doubt.
    """

    columns: dict[str, Column]
    required: tuple[str, ...]
    forms: tuple[tuple[str, ...], ...]
    subject: str
    suspects: str
    key: str | None = None
    vaguer: tuple[tuple[str, ...], ...] = ()
    hint: str = ""  # after the list of the forms


class Header(NamedTuple):
    """The header's `cells` as written, and the index and the scale of each column that is read.

    The rows begin after `line`. `units` are the cells of a units row that did not go into a name.
    """

    line: int
    delimiter: str
    cells: list[str]
    indices: dict[str, int]
    scales: dict[str, float]
    units: dict[str, str]
    schema: Schema

    @property
    def width(self) -> int:
        return max(index for index, cell in enumerate(self.cells) if cell) + 1

    @property
    def values(self) -> list[str]:
        """The columns that are all NaN in padding, and nowhere else."""
        rules = self.schema.columns
        return [name for name in self.indices if name != self.schema.key and not rules[name].optional]

    @property
    def unread(self) -> dict[int, str]:
        return {
            index: cell
            for index, cell in enumerate(self.cells)
            if cell and index not in self.indices.values()
        }

    def rule(self, name: str) -> Column:
        """The column's rule, with its limits in the file's own unit."""
        rule = self.schema.columns[name]
        scale = self.scales[name]
        return rule._replace(low=rule.low / scale, high=rule.high / scale)

    def suspects(self) -> list[str]:
        """A message for each column that is not read, and looks as if it should be."""
        suspects = (cell for cell in self.unread.values() if re.search(self.schema.suspects, letters(cell)))
        return [
            f"its column {cell[:60]!r} is not read, though it looks as if it matters; a column that should "
            "be read needs a name from the manual and its unit, as in frequency_mhz"
            for cell in suspects
        ]


def rows_of(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, cells) for cells in reader)


def letters(cell: str) -> str:
    return re.sub(r"[^a-z0-9]", "", cell.lower().translate(SPELT).replace("realisation", "realization"))


def read_header(lines: list[str], schema: Schema) -> Header:
    line, delimiter, cells = _likeliest_header(lines, schema)
    below, units = _units_row(lines[line:], delimiter)
    units = (units + [""] * len(cells))[: len(cells)]
    for index, unit in enumerate(units):
        if letters(unit) and _meanings([cells[index] + unit], schema)[0][0] in schema.columns:
            cells[index] = f"{cells[index]} {unit}"
            units[index] = ""
    meanings = _meanings(cells, schema)
    names = [name for name, _ in meanings]
    indices = {name: names.index(name) for name in _wanted(names, schema, f"line {line}")}
    scales = {name: meanings[index][1] for name, index in indices.items()}
    stated = {name: units[index] for name, index in indices.items()}
    for name, unit in stated.items():
        known = schema.columns[name].units
        if unit and known is not DEGREES and known.get(letters(unit), scales[name]) != scales[name]:
            raise InputError(f"its header and its units row disagree on the unit of {name}")
    return Header(line + below, delimiter, cells, indices, scales, stated, schema)


def likeness(lines: list[str], schema: Schema) -> float:
    """How well the best of these lines serves as this schema's header, as a count of its cells.

    A cell that only looks like one of the schema's columns counts for less.
    """
    best = 0.0
    for _, _, cells in _possible_headers(lines):
        known = [name in schema.columns for name, _ in _meanings(cells, schema)]
        similar = [bool(re.search(schema.suspects, letters(cell))) for cell in cells]
        best = max(
            best,
            sum(max(is_known, 0.6 * is_similar) for is_known, is_similar in zip(known, similar, strict=True)),
        )
    return best


def _possible_headers(lines: list[str]) -> Iterator[tuple[int, str, list[str]]]:
    """The number of each early line that has words, with each delimiter and the cells that it gives."""
    for (number, line), delimiter in product(enumerate(lines[:HEADER_SEARCH], 1), ",;\t| "):
        if len(line) < csv.field_size_limit() and re.search(r"[^\W\deE]", line):
            rows = rows_of([line.lstrip("# ")], delimiter)
            yield number, delimiter, [cell.strip() for _, row in rows for cell in row]


def _meanings(cells: list[str], schema: Schema) -> list[tuple[str, float]]:
    """The column that each cell means, and its scale: Freq [MHz] is frequency_ghz times 0.001.

    A column's own name, as AoD (deg) is that of aod_deg, comes before any other spelling of it.
    """
    by_letters = {name.replace("_", ""): name for name in schema.columns}
    meanings = [(by_letters.get(letters(cell), cell), 1.0) for cell in cells]
    for (index, cell), (name, rule) in product(enumerate(cells), schema.columns.items()):
        is_free = meanings[index][0] not in schema.columns and name not in dict(meanings)
        spelling = f"(?:{rule.spelt})(?:in)?(?P<unit>{'|'.join(rule.units)})"
        if rule.spelt and is_free and (found := re.fullmatch(spelling, letters(cell))):
            meanings[index] = name, rule.units.get(found["unit"], 1.0)
    return meanings


def _likeliest_header(lines: list[str], schema: Schema) -> tuple[int, str, list[str]]:
    """The line and the delimiter that give the most known names, and the cells that they give."""
    most = (0, True)
    best = None
    for number, delimiter, cells in _possible_headers(lines):
        known = len(schema.columns.keys() & dict(_meanings(cells, schema)))
        is_comment = lines[number - 1].lstrip().startswith(("#", "%", "!", "//"))
        if (score := (known, not is_comment)) > most:
            most = score
            best = (number, delimiter, cells)
    if best is None:
        expected = ", ".join((*schema.required, *schema.forms[0]))
        raise InputError(f"has no header row with the columns {expected}")
    return best


def _units_row(lines: list[str], delimiter: str) -> tuple[int, list[str]]:
    """The number and the cells of the first row with content, if it holds units. Else 0 and none."""
    filled = ((number, cells) for number, cells in rows_of(lines, delimiter) if "".join(cells).strip())
    number, cells = next(filled, (0, []))
    words = [cell.strip() for cell in cells if cell.strip() not in ("", "1")]  # 1 may stand for no unit
    has_numbers = any(NUMBER.match(word) and not word.startswith("1/") for word in words)
    return (number, cells) if words and not has_numbers and not cells[0].startswith("# ") else (0, [])


def _wanted(names: list[str], schema: Schema, where: str) -> list[str]:
    """Those of the header's `names` that are read."""
    forms = [form for form in schema.forms if set(form) <= set(names)]
    forms = forms or [form for form in schema.vaguer if set(form) <= set(names)][:1]
    if len(forms) != 1:
        choices = "; or ".join(" and ".join(form) for form in schema.forms)
        others = f", beside {', '.join(schema.required)}" if schema.required else ""
        ways = choices + others + schema.hint
        raise InputError(f"{where}: the header should give {schema.subject} in exactly one way: {ways}")
    present = [name for name, column in schema.columns.items() if column.if_present and name in names]
    for name in (needed := [*schema.required, *forms[0], *present]):
        if names.count(name) != 1:
            raise InputError(
                f"{where}: the header should have {name} once, among {', '.join(needed)}; "
                f"it has {', '.join(names)[:300]}"
            )
    optional = [name for name, column in schema.columns.items() if column.optional and names.count(name) == 1]
    return needed + optional
