"""An element's measured states, from CSV."""

from pathlib import Path

import numpy as np

from darisa.readers.csv_table import FULL_TURN, Column, Schema, read_table
from darisa.readers.formats import identify, reading
from darisa.support.errors import InputError
from darisa.support.messages import warn_once

MOST_STATES = 4096
SCHEMA = Schema(
    {
        "amplitude": Column(0, 1),
        "amplitude_db": Column(-600, 0),
        "phase_deg": Column(-3600, 3600),
        "phase_rad": Column(-20, 20),
        "code": Column(optional=True),
    },
    required=(),
    forms=tuple(
        (size, angle) for size in ("amplitude", "amplitude_db") for angle in ("phase_deg", "phase_rad")
    ),
    subject="each state",
)


def read_states(path: str) -> tuple[tuple[float, float], ...]:
    """Each code's amplitude, and its phase in radians."""
    with reading(path):
        if identify(file := Path(path).expanduser()) != "text":
            raise InputError("should be a CSV table with a header, and a row per state")
        columns, units = read_table(file, SCHEMA)
        amplitudes = columns["amplitude"] if "amplitude" in columns else 10 ** (columns["amplitude_db"] / 20)
        phases = columns["phase_rad"] if "phase_rad" in columns else np.radians(columns["phase_deg"])
        if "rad" in units.get("phase_deg", "").lower() or "deg" in units.get("phase_rad", "").lower():
            raise InputError("its header and its units row disagree on the unit of the phase")
        count = len(amplitudes)
        if count.bit_count() != 1 or not 2 <= count <= MOST_STATES:
            raise InputError(f"has {count} states; b bits need 2^b, up to {MOST_STATES:,}")
        if not amplitudes.any():
            raise InputError("every amplitude is 0")
        if (np.diff(columns.get("code", [])) <= 0).any():
            raise InputError("its rows should be in the order of their codes")
    if "phase_deg" in columns and 0 < np.abs(columns["phase_deg"]).max() < FULL_TURN:
        warn_once(f"{path}: every phase_deg is below 6.3°; if they are radians, name the column phase_rad")
    return tuple(zip(amplitudes.tolist(), phases.tolist(), strict=True))
