"""Far fields in the layouts that HFSS, CST, FEKO and NEC write."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, dropwhile, takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from darisa.readers.formats import CUT_OFF
from darisa.readers.text import blocks
from darisa.support.doubts import Doubt
from darisa.support.errors import InputError

Lines = list[tuple[int, str]]
UNSTATED = float("nan")  # the frequency of a file that gives none


TURNED = (
    "its own z and x axes are turned against the model's; θ, φ and pattern_boresight refer to its own axes"
)


class PatternSamples(NamedTuple):
    """The power towards each direction, in degrees. It is a gain if `absolute`, and else of any scale.

    Then it is scaled to its directivity, times the `efficiency`.
    """

    theta: np.ndarray
    phi: np.ndarray
    power: np.ndarray
    absolute: bool
    efficiency: float = 1.0


class FarField(NamedTuple):
    """`samples` are by frequency in GHz. `quantity` is directivity, gain or realized gain."""

    read: str
    quantity: str
    samples: dict[float, PatternSamples]
    warnings: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()


def quantity_of(title: str) -> str:
    """What a column with this title holds."""
    if re.search("(?i)reali[sz]ed|grlz", title):
        return "realized gain"
    return "gain" if "gain" in title.lower() else "directivity"


def fills_grid(theta: np.ndarray, phi: np.ndarray) -> bool:
    """Whether every θ comes with every φ. The poles need only one."""
    off_axis = theta % 180 != 0
    theta = theta[off_axis].round(2)
    phi = phi[off_axis].round(2) % 360
    return len(np.unique(theta + 1j * phi)) == len(np.unique(theta)) * len(np.unique(phi))


def from_db(levels: np.ndarray) -> np.ndarray:
    return 10 ** (levels.clip(max=200) / 10)


def _lines(path: Path, comments: tuple[str, ...] = ("#", "%", "!", "//")) -> Lines:
    """The lines that are neither empty nor comments, with their numbers."""
    lines = enumerate(map(str.strip, chain.from_iterable(blocks(path))), 1)
    return [(number, line) for number, line in lines if line and not line.startswith(comments)]


def _cells(line: str, width: int) -> list[str]:
    """The line's numbers. A comma is a decimal mark if that gives `width` of them, and else a separator."""
    cells = line.replace(";", " ").split()
    if len(cells) == width and not any(cell.endswith(",") for cell in cells):
        return [cell.replace(",", ".") for cell in cells]
    return re.sub("[,;]", " ", line).split()


def _numbers(lines: Iterable[tuple[int, str]], width: int) -> np.ndarray:
    """These lines as (rows, `width`). Only -inf, which is a null in dB, passes for other than finite."""
    rows = []
    for number, line in lines:
        try:
            rows.append([float(cell) for cell in _cells(line, width)])
        except ValueError:
            raise InputError(f"line {number}: should hold only numbers, and is {line[:40]!r}") from None
        if len(rows[-1]) != width:
            raise InputError(
                f"line {number}: should have {width} numbers, and has {len(rows[-1])}; {CUT_OFF}"
            )
        if not all(value < 1e100 for value in rows[-1]):
            raise InputError(f"line {number}: has NaN or infinity")
    return np.reshape(rows, (-1, width))


def _require_count(found: int, expected: float, what: str) -> None:
    if found != expected:
        raise InputError(f"should have {expected:g} {what}, and has {found}; {CUT_OFF}")


def read_ffd(path: Path) -> FarField:
    """Two lines give θ and φ as start, stop and count. The two components of the field follow, φ fastest."""
    lines = _lines(path)
    axes = _numbers(lines[:2], 3)
    by_frequency: dict[float, Lines] = {}
    frequency = UNSTATED
    announced = 1.0
    for number, line in lines[2:]:
        keyword = re.match(r"(?i)frequenc(y|ies)[\s,;]*(.*)", line)
        if not keyword:
            by_frequency.setdefault(frequency, []).append((number, line))
        elif keyword[1].lower() == "ies":
            announced = _numbers([(number, keyword[2])], 1).item()
        else:
            frequency = _numbers([(number, keyword[2])], 1).item() / 1e9
    _require_count(len(by_frequency), announced, "frequencies")
    for block in by_frequency.values():
        _require_count(len(block), axes[0, 2] * axes[1, 2], "directions at each frequency")
    thetas, phis = (np.linspace(start, stop, int(count)) for start, stop, count in axes)
    theta = thetas.repeat(len(phis))
    phi = np.tile(phis, len(thetas))
    powers = {frequency: (_numbers(block, 4) ** 2).sum(axis=1) for frequency, block in by_frequency.items()}
    samples = {frequency: PatternSamples(theta, phi, power, False) for frequency, power in powers.items()}
    return FarField("HFSS far field", "directivity", samples)


def read_cst(path: Path) -> FarField:
    """The third column is the total, as a gain or a field, in the unit that the header gives it."""
    (_, header), *lines = _lines(path)
    titles = re.findall(r"([^\[\]]+)\[([^\]]*)\]", header)
    rows = _numbers((line for line in lines if line[1].strip(" -")), len(titles))
    name, unit = (title.replace(" ", "").lower() for title in titles[2])
    is_gain = bool(re.fullmatch(r"abs\((dir\.?|gain|grlz)\)", name))
    if not (is_gain or re.fullmatch(r"abs\([ehv]\)", name)):
        raise InputError(f"its third column is {titles[2][0].strip()}; export the gain or the directivity")
    power = from_db(rows[:, 2]) if unit.startswith("db") else rows[:, 2] ** (1 if is_gain else 2)
    samples = PatternSamples(rows[:, 0], rows[:, 1], power, is_gain)
    return FarField("CST far field", quantity_of(name), {UNSTATED: samples})


def read_ffs(path: Path) -> FarField:
    """CST's source file: for each frequency three powers and itself, and later its counts and its fields."""
    lines = _lines(path)
    count = int(_numbers(lines[2:3], 1).item())  # after the version and the type of data
    frame = _numbers(lines[3:6], 3)
    lines = lines[6:]
    powers = _numbers(lines[: 4 * count], 1).reshape(count, 4)
    lines = lines[4 * count :]
    samples = {}
    are_stated = bool((powers[:, :2] > 0).all())  # CST writes -1 for an unknown power
    for radiated, accepted, _, hertz in powers:
        directions = int(_numbers(lines[:1], 2).prod())
        rows = _numbers(lines[1 : 1 + directions], 6)
        lines = lines[1 + directions :]
        _require_count(len(rows), directions, "directions at each frequency")
        power = (rows[:, 2:] ** 2).sum(axis=1)
        efficiency = radiated / accepted if are_stated else 1.0
        samples[hertz / 1e9] = PatternSamples(rows[:, 1], rows[:, 0], power, False, efficiency)
    warnings = () if np.allclose(frame[1:], [[0, 0, 1], [1, 0, 0]]) else (TURNED,)
    return FarField("CST far-field source", "gain" if are_stated else "directivity", samples, warnings)


def read_ffe(path: Path) -> FarField:
    """FEKO's blocks each have lines of `#key: value`, a line of quoted titles, and a row per direction."""
    parts: list[tuple[dict[str, str], Lines]] = []
    for number, line in _lines(path, ("**", "##")):
        if not line.startswith("#"):
            parts[-1][1].append((number, line))
            continue
        if not parts or parts[-1][1]:
            parts.append(({}, []))
        key, _, value = ("titles", "", line) if '"Theta' in line else line[1:].partition(":")
        parts[-1][0][key.strip().lower()] = value
    samples = {}
    quantity = ""
    for keys, lines in parts:
        titles = re.findall('"(.*?)"', keys.get("titles", ""))
        totals = [title for title in titles if re.search(r"(Gain|Directivity)\(Total\)", title)]
        if titles[:2] != ["Theta", "Phi"] or not totals:
            raise InputError("should have the columns Theta, Phi and Gain(Total) or Directivity(Total)")
        rows = _numbers(lines, len(titles))
        frequency = float(keys["frequency"]) / 1e9
        _require_count(
            len(rows), int(keys["no. of theta samples"]) * int(keys["no. of phi samples"]), "directions"
        )
        if frequency in samples:
            raise InputError(f"has two far fields at {frequency:g} GHz; export one request")
        samples[frequency] = PatternSamples(
            rows[:, 0], rows[:, 1], from_db(rows[:, titles.index(totals[0])]), True
        )
        quantity = quantity_of(totals[0] + keys.get("result type", ""))
    is_turned = any(_is_turned(keys) for keys, _ in parts)
    return FarField("FEKO far field", quantity, samples, (TURNED,) if is_turned else ())


def _is_turned(keys: dict[str, str]) -> bool:
    """Whether a block's U-Vector or V-Vector, such as (0, 1, 0), leaves the model's x or y axis."""
    for key, axis in (("u-vector", (1, 0, 0)), ("v-vector", (0, 1, 0))):
        if key in keys:
            vector = np.array(re.sub("[(),;]", " ", keys[key]).split(), float)
            if not np.allclose(vector, np.linalg.norm(vector) * np.array(axis), atol=1e-4):
                return True
    return False


def read_nec(path: Path) -> FarField:
    """NEC's radiation patterns begin each row with θ, φ, two polarizations and their total in dB."""
    tables = list(_nec_tables(_lines(path)))
    if not tables:
        raise InputError("has no RADIATION PATTERNS; add an RP card that covers the sphere")
    tables = [table for table in tables if not table.is_scattered]
    if not tables:
        raise InputError(
            "was excited by a plane wave, so its pattern is a scattering cross-section and no gain; "
            "drive the antenna with a voltage source (EX 0)"
        )
    tables = [table for table in tables if not table.is_cut] or tables
    by_frequency = dict[float, list[np.ndarray]]()
    for table in tables:
        by_frequency.setdefault(table.frequency, []).append(table.rows)
    samples = {}
    for frequency, parts in by_frequency.items():
        rows = np.concatenate(parts)
        if not fills_grid(rows[:, 0], rows[:, 1]):  # they are no parts of one pattern, as with a closer look
            rows = max(parts, key=lambda part: (np.ptp(part[:, 0]) * np.ptp(part[:, 1]), len(part)))
        samples[frequency] = PatternSamples(rows[:, 0], rows[:, 1], from_db(rows[:, 4]), True)
    return FarField("NEC pattern", tables[0].quantity, samples)


class _NecTable(NamedTuple):
    """The `rows`, (directions, 5), of one RP card at one frequency in GHz."""

    frequency: float
    quantity: str
    is_scattered: bool
    rows: np.ndarray

    @property
    def is_cut(self) -> bool:
        return min(len(np.unique(self.rows[:, 0])), len(np.unique(self.rows[:, 1] % 180))) < 3


def _above(lines: Lines, index: int) -> str:
    return " ".join(line for _, line in lines[max(index - 5, 0) : index])


def _nec_tables(lines: Lines) -> Iterator[_NecTable]:
    """A table is known by the column titles below its heading, since a comment card may hold any text."""

    def is_row(numbered: tuple[int, str]) -> bool:
        return bool(re.match(r"-?\d*\.\d+\s", numbered[1]))

    frequency = UNSTATED
    is_scattered = False
    for index, (_, line) in enumerate(lines):
        if stated := re.match(r"(?i)frequency\s*[:=]\s*([\d.]+(e[-+]?\d+)?)\s*mhz", line):
            frequency = float(stated[1]) / 1e3
        elif re.match(r"PLANE WAVE\W+THETA", line):
            is_scattered = True
        elif "ANTENNA INPUT PARAMETERS" in line:
            is_scattered = False
        elif re.match(r"THETA\s+PHI", line) and "RADIATION PATTERNS" in (heading := _above(lines, index)):
            table = takewhile(is_row, dropwhile(lambda text: not is_row(text), lines[index:]))
            # A value of -999.99 may touch the one before it.
            rows = ((number, " ".join(re.findall(r"-?\d*\.\d+", row)[:5])) for number, row in table)
            quantity = "directivity" if "DIRECTIVE" in lines[index - 1][1] else "gain"
            yield _NecTable(
                frequency, quantity, is_scattered or "CROSS SECTION" in heading, _numbers(rows, 5)
            )


READERS = {"ffd": read_ffd, "cst": read_cst, "ffs": read_ffs, "ffe": read_ffe, "nec": read_nec}
