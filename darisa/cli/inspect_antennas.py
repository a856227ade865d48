"""The part of `darisa inspect` for antenna files: networks, element patterns and unit cells."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from darisa.readers.antennas.boresight import beam_axis
from darisa.readers.antennas.frequencies import span
from darisa.readers.antennas.patterns import read_patterns
from darisa.readers.antennas.touchstone import activity, read_network
from darisa.readers.antennas.unit_cells import read_cell, touchstone_files
from darisa.readers.formats import antenna_format, identify
from darisa.readers.matrices.advice import squarest
from darisa.readers.tables import closest_kind
from darisa.support.messages import plural

MAX_BITS = 4  # that are suggested


class Inspected(NamedTuple):
    """The `overrides` that run the file, and a function that draws it on a Matplotlib figure."""

    overrides: dict[str, object]
    draw: Callable[[Any], None]


def describe(name: str) -> Inspected | None:
    """Print what the file holds, if it describes an antenna."""
    path = Path(name).expanduser()
    if path.is_dir():
        return _cell(name) if touchstone_files(path) else None
    if kind := antenna_format(path):
        return _network(name) if kind == "touchstone" else _pattern(name)
    table = closest_kind(path) if identify(path) == "text" else None
    if table == "pattern":
        return _pattern(name)
    return _cell(name) if table == "cell" else None


def _middle(frequencies_ghz: np.ndarray) -> float | None:
    middle = float(frequencies_ghz[len(frequencies_ghz) // 2])
    return None if np.isnan(middle) else round(middle, 9)


def _carrier(carrier_ghz: float | None) -> dict[str, object]:
    return {"band.carrier_ghz": carrier_ghz} if carrier_ghz else {}


def _network(name: str) -> Inspected:
    from darisa.studies.figures.drawing.antennas import network_figure, worst_levels  # slow to import

    network = read_network(Path(name).expanduser())
    shown = len(network.frequencies_ghz) // 2
    carrier = _middle(network.frequencies_ghz)
    print(f"{name}: Touchstone, {plural(network.ports, 'port')}, {span(network.frequencies_ghz)}")
    ohms = " and ".join(
        f"{impedance:.4g}" for impedance in np.unique(network.references[shown].real.round(1))[:4]
    )
    print(f"  {network.parameter} parameters; reference impedance, and so the default load: {ohms} Ω")
    for what, levels in worst_levels(network).items():
        print(
            f"  worst {what}: {levels[shown]:.1f} dB at {carrier:g} GHz, and {levels.max():.1f} dB anywhere"
        )
    if warning := activity(network.scattering[shown]):
        print(f"  it {warning}")
    if network.ports <= 2:
        print("\nIf this is one state of a unit cell, inspect the folder that has a file for each state.")
    print("\nIt does not say how the elements lie. Below is a guess: set their numbers and size, and")
    print("impairments.rx_coupling.order if the ports do not run along each row from the bottom.")
    rows, columns = squarest(network.ports)
    array = {"system.rx.elements": f"[{columns},{rows}]", "system.rx.size": f"[{columns / 2:g},{rows / 2:g}]"}
    overrides = {"impairments.rx_coupling.path": name, **_carrier(carrier), **array}
    return Inspected(overrides, partial(network_figure, network=network, shown=shown))


def _pattern(name: str) -> Inspected:
    from darisa.studies.figures.drawing.antennas import pattern_figure

    patterns = read_patterns(name)
    carrier = _middle(patterns.frequencies_ghz)
    table = patterns.at(carrier)
    row, column = np.unravel_index(table.gain.argmax(), table.gain.shape)
    print(f"{name}: {patterns.read}, {span(patterns.frequencies_ghz)}")
    print(f"  θ from {table.theta[0]:g}° to {table.theta[-1]:g}°; nothing is received from beyond that")
    direction = f"θ = {table.theta[row]:g}°, φ = {table.phi[column]:g}°"
    print(f"  peak {patterns.quantity}: {10 * np.log10(table.gain.max()):.2f} dBi at {direction}")
    if patterns.quantity == "directivity":
        print("  It leaves out the element's own loss, which you can give as system.rx.pattern_loss_db.")
    for doubt in patterns.doubts:
        print(f"  {doubt.message}")
    print(
        f"\nBoresight is taken to be {beam_axis(table.towards)}. A pattern needs rays, such as those of CDL."
    )
    overrides: dict[str, object] = {
        "channel": "cdl",
        "system.rx.pattern": "table",
        "system.rx.pattern_path": name,
    }
    overrides |= _carrier(carrier)
    return Inspected(overrides, partial(pattern_figure, table=table))


def _cell(name: str) -> Inspected:
    from darisa.studies.figures.drawing.antennas import cell_figure, decibels

    states, doubts = read_cell(name)
    carrier = _middle(states[0].frequencies_ghz)
    amplitudes, phases = np.transpose([state.at(carrier) for state in states])
    losses = 0 - decibels(amplitudes**2)
    around = np.sort(np.degrees(phases) % 360)
    print(f"{name}: a unit cell of {len(states)} states, {span(states[0].frequencies_ghz)}")
    if states[0].parameter:
        print(f"  parameter: {states[0].parameter}; element.parameter chooses another")
        more = ", ..." if len(states) > 8 else ""
        print(f"  order: {', '.join(state.source for state in states[:8])}{more}")
    print(f"  loss: {losses.min():.1f} to {losses.max():.1f} dB")
    print(f"  widest gap between phases: {np.diff(around, append=around[0] + 360).max():.0f}°")
    for doubt in doubts:
        print(f"  {doubt.message}")
    bits = min(len(states).bit_length() - 1, MAX_BITS)
    scheme = {"scheme": "quantized", "scheme.bits": bits, "scheme.method": "search"}
    overrides = {"element.response": "table", "element.path": name, **_carrier(carrier), **scheme}
    return Inspected(overrides, partial(cell_figure, states=states, carrier_ghz=carrier))
