"""A ray list, from CSV as spreadsheets and people save it. docs/channels.md gives the format."""

import codecs
import csv
import io
import re
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from darisa.validation import InputError

ANGLES = ("aod_deg", "zod_deg", "aoa_deg", "zoa_deg")
GAIN_FORMS = (("gain_re", "gain_im"), ("power_db", "phase_deg"), ("power_db", "phase_rad"))
COLUMNS = ("realization", *ANGLES, "gain_re", "gain_im", "power_db", "phase_deg", "phase_rad")
RANGES = {
    "aod_deg": (-360, 360),
    "aoa_deg": (-360, 360),
    "zod_deg": (0, 180),
    "zoa_deg": (0, 180),
    "power_db": (-600, 600),
}
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be over a thousand
HEADER_SEARCH = 200  # lines


class Rays(NamedTuple):
    """One realization: complex gains and four angles in degrees, each (rays,)."""

    gains: np.ndarray
    aod: np.ndarray
    zod: np.ndarray
    aoa: np.ndarray
    zoa: np.ndarray


def read_rays(path: str) -> list[Rays]:
    """The realizations, in the order of their numbers."""
    try:
        columns = _parse(_decode(Path(path).expanduser().read_bytes()))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    if "gain_re" in columns:
        gains = columns["gain_re"] + 1j * columns["gain_im"]
    else:
        phases = columns["phase_rad"] if "phase_rad" in columns else np.radians(columns["phase_deg"])
        gains = 10 ** (columns["power_db"] / 20) * np.exp(1j * phases)
    labels = columns["realization"]
    order = np.argsort(labels, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    for group in groups:
        if not np.abs(gains[group]).max() > 1e-30:
            raise InputError(f"{path}: the gains of realization {labels[group[0]]:.0f} are all zeros")
    return [Rays(gains[group], *(columns[name][group] for name in ANGLES)) for group in groups]


def _decode(data: bytes) -> str:
    if data.startswith(b"PK"):
        raise InputError("is a workbook or an archive; save it as CSV")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:  # UTF-16 without its mark
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"is not valid {encoding.upper()}; is the file cut off?") from None
        # Numbers are ASCII, so the wrong code page can only spoil text that is ignored.
        text = data.decode("latin-1")
    return text.replace("\ufeff", "").rstrip("\x1a")


def _name(cell: str) -> str:
    """The column that a header cell means: AoD (deg) is aod_deg."""
    letters = re.sub(r"[^a-z0-9]", "", cell.lower().replace("°", "deg").replace("realisation", "realization"))
    return next((name for name in COLUMNS if name.replace("_", "") == letters), cell.strip())


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, cells) for cells in reader)


def _find_header(text: str) -> tuple[int, str, list[str]]:
    """The line, delimiter and names of the row that has the most known names."""
    lines = io.StringIO(text, newline=None)
    options = [
        (
            number,
            delimiter,
            [_name(cell) for _, cells in _rows(line.lstrip("# "), delimiter) for cell in cells],
        )
        for number, line in zip(range(1, HEADER_SEARCH), lines, strict=False)
        for delimiter in ",;\t| "
    ]
    best = max(options, key=lambda option: len(set(option[2]) & set(COLUMNS)), default=None)
    if best is None or not set(best[2]) & set(COLUMNS):
        raise InputError(f"has no header row with the columns {', '.join(COLUMNS[:7])}")
    return best


def _wanted(names: list[str], line: int) -> list[str]:
    forms = [form for form in GAIN_FORMS if set(form) <= set(names)]
    choices = "; or ".join(" and ".join(form) for form in GAIN_FORMS)
    if len(forms) != 1:
        raise InputError(f"line {line}: the header should give the gain in exactly one way: {choices}")
    # `realization` is required: were it optional, a misspelt one would merge all links into one.
    wanted = ["realization", *ANGLES, *forms[0]]
    for name in wanted:
        if names.count(name) != 1:
            raise InputError(f"line {line}: the header should have {name} once; it has {', '.join(names)}")
    return wanted


def _parse(text: str) -> dict[str, np.ndarray]:
    header_line, delimiter, names = _find_header(text)
    places = {name: names.index(name) for name in _wanted(names, header_line)}
    width = max(place for place, name in enumerate(names) if name) + 1
    values = {name: array("d") for name in places}
    marks: set[str] = set()
    doubtful = ""
    body = "".join(io.StringIO(text, newline=None).readlines()[header_line:])
    for number, cells in _rows(body, delimiter):
        where = f"line {number + header_line}"
        if not "".join(cells).strip() or cells[0].lstrip().startswith("#"):
            continue
        if len(cells) <= max(places.values()):
            raise InputError(f"{where}: has {len(cells)} of the header's {width} cells; is the file cut off?")
        if "".join(cells[width:]).strip():
            raise InputError(
                f"{where}: has more cells than the header; decimal commas need semicolons between cells"
            )
        for name, place in places.items():
            cell = cells[place].strip().replace("\u2212", "-")
            values[name].append(_number(cell, name, where))
            marks.update(set(cell) & {".", ","})
            if not doubtful and GROUPED.fullmatch(cell):
                doubtful = f"{where}: {name} is {cell}"
    if doubtful and len(marks) > 1:
        raise InputError(f"{doubtful}, which is ambiguous in a file with both decimal points and commas")
    if not values["realization"]:
        raise InputError("has a header but no rays")
    return {name: np.array(column) for name, column in values.items()}


def _number(cell: str, name: str, where: str) -> float:
    if not NUMBER.fullmatch(cell):
        raise InputError(f"{where}: {name} is {repr(cell) if cell else 'empty'}, not a finite number")
    value = float(cell.replace(",", "."))
    low, high = RANGES.get(name, (-1e30, 1e30))
    if not low <= value <= high:
        raise InputError(f"{where}: {name} is {cell}, outside {low:g} to {high:g}")
    if name == "realization" and not value.is_integer():
        raise InputError(f"{where}: realization is {cell}, not a whole number")
    return value
