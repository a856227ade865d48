"""An element's measured states, from a CSV or from a folder with a Touchstone file for each."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from darisa.model.signals.band import NARROW, Band
from darisa.model.surfaces.element import Element, entry_of
from darisa.model.surfaces.hull import longest_perimeter
from darisa.readers.antennas.frequencies import FREQUENCY, at_carrier, of_rows
from darisa.readers.antennas.touchstone import ACTIVE, read_network
from darisa.readers.csv_header import NUMBER, Column, Schema
from darisa.readers.csv_table import FULL_TURN, Table, read_table
from darisa.readers.formats import antenna_format, identify, reading
from darisa.readers.wide_reports import ORIGIN
from darisa.support.doubts import Doubt, DoubtName, about, refuse
from darisa.support.errors import InputError
from darisa.support.files import is_named_touchstone
from darisa.support.messages import plural, warn_once

MAX_STATES = 4096
MAX_DRIFT_DEG = 20
MIN_AMPLITUDE = 0.1  # of the strongest state
S_PARAMETER = r"s(\d\d|\w*port\w+|z(max|min)\w+|\d{4})"
SCHEMA = Schema(
    {
        "amplitude": Column(0, ACTIVE, if_present=True),
        "amplitude_db": Column(-600, 20 * np.log10(ACTIVE), if_present=True, has_nulls=True),
        "magnitude": Column(
            0, ACTIVE, if_present=True, spelt=f"mag|amp|(mag|abs){S_PARAMETER}|{S_PARAMETER}mag"
        ),
        "magnitude_db": Column(
            -600,
            20 * np.log10(ACTIVE),
            if_present=True,
            has_nulls=True,
            spelt=f"(mag|amp)db|db{S_PARAMETER}|(mag)?{S_PARAMETER}(mag)?db",
        ),
        **dict.fromkeys(("phase_deg", "phase"), Column(-3600, 3600)),
        "phase_rad": Column(-20, 20),
        "angle_deg": Column(
            -3600, 3600, spelt=rf"c?angdeg\w+|({S_PARAMETER})?(phase|ang|arg)({S_PARAMETER})?deg(rees?)?"
        ),
        "angle_rad": Column(
            -20, 20, spelt=rf"c?angrad\w+|({S_PARAMETER})?(phase|ang|arg)({S_PARAMETER})?rad(ians?)?"
        ),
        "frequency_ghz": FREQUENCY,
        "code": Column(optional=True),
    },
    required=(),
    forms=(("phase_deg",), ("phase_rad",)),
    subject="each state's phase",
    suspects="freq|hz$|^f$|^(theta|phi|scan|incid|c?ang|mag|amp|dbs|loss)",
    vaguer=(("phase",), ("angle_deg",), ("angle_rad",)),
)


class State(NamedTuple):
    """`values`, (frequencies, 2), are its amplitude and unwrapped phase. `source` is its row or file.

    `parameter` is the entry of a network that was taken, and `columns` are a table's other cells.
    """

    source: str
    frequencies_ghz: np.ndarray
    values: np.ndarray
    parameter: str = ""
    columns: Mapping[str, str | float] = {}

    def at(self, carrier_ghz: float | None) -> np.ndarray:
        return at_carrier(self.frequencies_ghz, self.values, carrier_ghz)


def with_states(
    element: Element, bits: int | None, band: Band = NARROW, accepted: Collection[DoubtName] = ()
) -> Element:
    """The element with the 2^b states that its file gives at the carrier. Without `bits`, with all."""
    assert element.path
    with reading(element.path):
        states, doubts = read_cell(element.path, element.parameter)
        values = np.array([state.at(band.carrier_ghz) for state in states])
        if not values[:, 0].any():
            raise InputError("every amplitude is 0")
        needed = (len(states) - 1).bit_length()
        if bits and bits > needed:
            raise InputError(f"has {len(states)} states, not {2**bits}; set scheme.bits={needed}")
    if (largest := values[:, 0].max()) < MIN_AMPLITUDE and not element.parameter:
        cause = f"its best state loses {-20 * np.log10(largest):.0f} dB, as a cross-polar term would"
        doubts.append(Doubt("gains", f"{cause}; of Touchstone files, element.parameter chooses the entry"))
    count = 2 ** (bits or needed)
    kept = longest_perimeter(values[:, 0] * np.exp(1j * values[:, 1]), count)
    if (drift := _drift_deg([states[index] for index in kept], band)) > MAX_DRIFT_DEG:
        cause = f"its states drift by {drift:.0f}° against each other over the band, which is not modelled"
        doubts.append(Doubt("drift", f"{cause}; take a smaller band.width_mhz"))
    refuse(about(element.path, doubts), accepted)
    codes = np.resize(kept, count)  # spare codes repeat the first states
    chosen = [states[code] for code in codes]
    filled = {
        "states": tuple(map(tuple, values[codes].tolist())),
        "sources": tuple(state.source for state in chosen),
        "columns": tuple(
            (name, tuple(state.columns[name] for state in chosen)) for name in states[0].columns
        ),
    }
    return element.model_copy(update=filled)


def _drift_deg(states: list[State], band: Band) -> float:
    """The most that the difference between two states' phases changes from one edge to the other."""
    if not band.carrier_ghz:
        return 0.0
    edges = band.carrier_ghz + np.array([-1, 1]) * band.width_mhz / 2000
    turns = [np.diff(np.interp(edges, state.frequencies_ghz, state.values[:, 1])) for state in states]
    return float(np.degrees(np.ptp(turns)))


def read_cell(name: str, parameter: str | None = None) -> tuple[list[State], list[Doubt]]:
    doubts: list[Doubt] = []
    path = Path(name).expanduser()
    if antenna_format(path) == "touchstone":
        raise InputError("is one state; give the folder that has a Touchstone file for each")
    if not path.is_dir() and identify(path) != "text":
        raise InputError("should be a CSV table with a row per state, or a folder of Touchstone files")
    if path.is_dir():
        states = [_of_network(file, parameter) for file in touchstone_files(path)]
    elif parameter:
        raise InputError("is a table, and element.parameter is for a folder of Touchstone files")
    else:
        states, doubts = _of_table(name, path)
    if not 2 <= len(states) <= MAX_STATES:
        raise InputError(f"has {plural(len(states), 'state')}, and an element needs from 2 to {MAX_STATES:,}")
    return states, doubts


def touchstone_files(folder: Path) -> list[Path]:
    """The folder's Touchstone files in the order of the numbers in their names: state2 before state10.

    A minus is a sign after a separator, as in bias_-5V, or at the start. In state-2 it is a hyphen.
    """

    def order(path: Path) -> list[str | float]:
        parts = re.split(r"((?:(?<![^\W_])[-+])?\d+(?:\.\d+)?)", path.stem)
        return [float(part) if index % 2 else part for index, part in enumerate(parts)]

    files = filter(is_named_touchstone, folder.iterdir())
    return sorted((file for file in files if not file.name.startswith(".")), key=order)


def _of_network(path: Path, parameter: str | None) -> State:
    with reading(path.name):
        network = read_network(path)
        if network.ports > 2 and not parameter:
            raise InputError(
                f"has {network.ports} ports; name the cell's response, as in element.parameter=S31"
            )
        parameter = parameter or ("S11" if network.ports == 1 or network.has_one_port else "S21")
        row, column = entry_of(parameter)
        if max(row, column) >= network.ports:
            raise InputError(
                f"has {plural(network.ports, 'port')}, so it has no {parameter} for element.parameter"
            )
        weights = network.scattering[:, row, column]
        if np.abs(weights).max() > ACTIVE:
            raise InputError(f"is not passive: its amplitude reaches {np.abs(weights).max():.2f}")
    values = np.column_stack([np.abs(weights).clip(max=1), np.unwrap(np.angle(weights))])
    return State(path.name, network.frequencies_ghz, values, parameter.upper())


def _of_table(name: str, path: Path) -> tuple[list[State], list[Doubt]]:
    table = read_table(path, SCHEMA, keep_rows=True)
    columns = table.columns
    units = table.header.units
    doubts = list(table.doubts)
    phases = _phases(columns, units)
    if 0 < np.abs(phases).max() < np.radians(FULL_TURN):
        remedy = "if they are radians, name the column phase_rad"
        doubts.append(Doubt("angles", f"every phase is below 6.3°; {remedy}"))
    by_frequency = of_rows(columns)
    if len({len(at_frequency) for at_frequency in by_frequency.values()}) > 1:
        raise InputError("should list the same states, in the same order, at every frequency")
    rows = np.array(list(by_frequency.values()))  # (frequencies, states)
    if "code" in columns and (np.diff(columns["code"][rows]) <= 0).any():
        raise InputError("its rows should be in the order of their codes")
    if "code" in columns and np.flatnonzero(np.isnan(columns["code"])).tolist() == [len(phases) - 1]:
        doubts.append(Doubt("columns", "its last row has no number as its code; if it is a total, delete it"))
    values = np.stack([_amplitudes(name, columns, len(phases))[rows], np.unwrap(phases[rows], axis=0)], -1)
    frequencies = np.array(list(by_frequency))
    labels = _labels(table)
    states = [
        State(labels[row][0], frequencies, values[:, state], columns=labels[row][1])
        for state, row in enumerate(rows[0])
    ]
    return states, doubts


def _labels(table: Table) -> list[tuple[str, dict[str, str | float]]]:
    """For each row, where a spreadsheet shows it, and its cells in the columns that identify a state."""
    header = table.header
    labels = []
    own = header.unread | ({header.indices["code"]: "code"} if "code" in header.indices else {})
    for number, row in table.rows.items():
        cells = {title: _as_written(row[index].strip()) for index, title in own.items()}
        labels.append((str(cells.pop(ORIGIN, f"row {number}")), cells))
    return labels


def _as_written(cell: str) -> str | float:
    """A signed number must not be escaped as text in an export. Any other cell, such as 0101, stays text."""
    return float(cell.replace(",", ".")) if NUMBER.fullmatch(cell) and re.search("[-+,]", cell) else cell


def _amplitudes(name: str, columns: dict[str, np.ndarray], count: int) -> np.ndarray:
    if {"amplitude", "amplitude_db"} <= columns.keys():
        raise InputError("the header should give the amplitude in one way: amplitude or amplitude_db")
    for column in ("amplitude", "amplitude_db", "magnitude", "magnitude_db"):
        if column in columns:
            amplitudes = 10 ** (columns[column] / 20) if column.endswith("_db") else columns[column]
            return amplitudes.clip(max=1)  # any more is the solver's rounding
    warn_once(f"{name}: has no column amplitude or amplitude_db, so its states are taken to lose nothing")
    return np.ones(count)


def _phases(columns: dict[str, np.ndarray], units: dict[str, str]) -> np.ndarray:
    """The column of phases, converted to radians."""
    if "rad" in units.get("phase_deg", "").lower() or "deg" in units.get("phase_rad", "").lower():
        raise InputError("its header and its units row disagree on the unit of the phase")
    (column,) = columns.keys() & {"phase_deg", "phase_rad", "phase", "angle_deg", "angle_rad"}
    given = columns[column]
    is_in_radians = column.endswith("_rad") or (column == "phase" and np.abs(given).max() < FULL_TURN)
    return given if is_in_radians else np.radians(given)
