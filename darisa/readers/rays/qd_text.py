"""NIST Q-D's text form, as ns-3 reads it: one link, with a realization per time step."""

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from darisa.readers.formats import CUT_OFF
from darisa.readers.rays.links import Links, gather_tables
from darisa.readers.text import numbered_lines
from darisa.support.errors import InputError

# The file's rows are delay, gain, phase, then zenith and azimuth of departure and of arrival.
ORDER = [1, 2, 0, 4, 3, 6, 5]


def read(path: Path) -> Links:
    links = gather_tables("NIST Q-D text", enumerate(_steps(path)))
    with path.open("rb") as file:
        file.seek(-2, os.SEEK_END)
        ended = bool(set(file.read()) & set(b"\r\n\0"))
    cut_off = "its last line has no line end, so its last number may be cut off"
    return links if ended else replace(links, warnings=(cut_off,))


def _steps(path: Path) -> Iterator[np.ndarray]:
    lines = numbered_lines(path)
    for number, line in lines:
        if not line.strip().isdigit():
            raise InputError(f"line {number}: should be a time step's count of rays")
        count = int(line)
        rows = [row for _, row in islice(lines, 7 if count else 0)]
        cells = [row.strip().rstrip(",").split(",") for row in rows]
        if count and [len(cell) for cell in cells] != [count] * 7:
            raise InputError(f"line {number}: should be followed by 7 rows of {count} numbers; {CUT_OFF}")
        yield np.array(cells, float)[ORDER] if count else np.empty((7, 0))
