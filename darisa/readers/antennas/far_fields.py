"""The three layouts of a far field: HFSS's .ffd, CST's text, and CSV."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from darisa.readers.antennas.frequencies import FREQUENCY_COLUMNS, of_rows
from darisa.readers.csv_table import FULL_TURN, Column, Schema, read_table
from darisa.readers.formats import CUT_OFF
from darisa.readers.text import numbered_lines
from darisa.support.errors import InputError

LEVELS = ("gain_dbi", "gain_db", "db_gain_total", "db_realized_gain_total")
SCHEMA = Schema(
    {
        **dict.fromkeys(("theta_deg", "phi_deg", "theta", "phi"), Column(-360, 360)),
        **dict.fromkeys(LEVELS, Column(-1000, 100)),
        "gain": Column(-1000, 1e10),
        **FREQUENCY_COLUMNS,
    },
    required=(),
    forms=tuple(("theta_deg", "phi_deg", level) for level in LEVELS),
    subject="the direction and its gain",
    vaguer=(("theta_deg", "phi_deg", "gain"), *(("theta", "phi", level) for level in (*LEVELS, "gain"))),
)


class Samples(NamedTuple):
    """The power towards each direction, in degrees. It is a gain if `absolute`, and else of any scale."""

    theta: np.ndarray
    phi: np.ndarray
    power: np.ndarray
    absolute: bool


class FarField(NamedTuple):
    """`samples` are by frequency in GHz, which is NaN if the file states none."""

    read: str
    samples: dict[float, Samples]
    warnings: tuple[str, ...] = ()


def _numbers(lines: Iterable[tuple[int, str]], width: int) -> np.ndarray:
    rows = []
    for number, line in lines:
        try:
            rows.append([float(cell) for cell in line.replace(",", ".").split()])
        except ValueError:
            raise InputError(
                f"line {number}: should hold only numbers, and is {line.strip()[:40]!r}"
            ) from None
        if len(rows[-1]) != width:
            raise InputError(
                f"line {number}: should have {width} numbers, and has {len(rows[-1])}; {CUT_OFF}"
            )
        if not np.isfinite(rows[-1]).all():
            raise InputError(f"line {number}: has NaN or infinity")
    return np.reshape(rows, (-1, width))


def read_ffd(path: Path) -> FarField:
    """Two lines give θ and φ as start, stop and count. The two components of the field follow, φ fastest."""
    lines = list(numbered_lines(path))
    axes = _numbers(lines[:2], 3)
    blocks: dict[float, list[tuple[int, str]]] = {}
    frequency, announced = float("nan"), 1
    for number, line in lines[2:]:
        word, _, rest = " ".join(line.lower().split()).partition(" ")
        if word == "frequencies":
            announced = int(_numbers([(number, rest)], 1).item())
        elif word == "frequency":
            frequency = _numbers([(number, rest)], 1).item() / 1e9
        else:
            blocks.setdefault(frequency, []).append((number, line))
    directions = axes[0, 2] * axes[1, 2]
    if len(blocks) != announced or any(len(block) != directions for block in blocks.values()):
        raise InputError(
            f"should have {directions:g} directions at each of {announced} frequencies; {CUT_OFF}"
        )
    thetas, phis = (np.linspace(start, stop, int(count)) for start, stop, count in axes)
    theta, phi = thetas.repeat(len(phis)), np.tile(phis, len(thetas))
    powers = {each: (_numbers(blocks[each], 4) ** 2).sum(axis=1) for each in sorted(blocks)}
    return FarField("HFSS far field", {each: Samples(theta, phi, powers[each], False) for each in powers})


def read_cst(path: Path) -> FarField:
    """The third column is the total, as a gain or a field, in the unit that the header gives it."""
    (_, header), *lines = numbered_lines(path)
    titles = re.findall(r"([^\[\]]+)\[([^\]]*)\]", header)
    rows = _numbers((each for each in lines if each[1].strip(" -\n")), len(titles))
    name, unit = (each.replace(" ", "").lower() for each in titles[2])
    is_gain = bool(re.fullmatch(r"abs\((dir\.?|gain|grlz)\)", name))
    if not (is_gain or re.fullmatch(r"abs\([ehv]\)", name)):
        raise InputError(f"its third column is {titles[2][0].strip()}; export the gain or the directivity")
    power = 10 ** (rows[:, 2] / 10) if unit.startswith("db") else rows[:, 2] ** (1 if is_gain else 2)
    return FarField("CST far field", {float("nan"): Samples(rows[:, 0], rows[:, 1], power, is_gain)})


def read_csv(path: Path) -> FarField:
    columns, warnings = read_table(path, SCHEMA)[0], []
    theta, phi = (columns.get(f"{name}_deg", columns.get(name)) for name in ("theta", "phi"))
    assert theta is not None and phi is not None
    if "theta" in columns and np.abs([theta, phi]).max() < FULL_TURN:
        theta, phi = np.degrees(theta).round(1), np.degrees(phi).round(1)
    (gain,) = (columns[name] for name in (*LEVELS, "gain") if name in columns)
    if "gain" in columns and gain.min() >= 0:
        warnings.append(
            "its gain is never negative, so it is read as linear; if it is in dBi, name it gain_dbi"
        )
    else:
        gain = 10 ** (gain.clip(max=200) / 10)
    samples = {each: Samples(theta[at], phi[at], gain[at], True) for each, at in of_rows(columns).items()}
    return FarField("CSV pattern", samples, tuple(warnings))
