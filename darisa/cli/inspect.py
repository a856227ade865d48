"""`darisa inspect` says what a file holds, and prints a command that runs it."""

import argparse
from pathlib import Path

import numpy as np

from darisa.cli import inspect_antennas
from darisa.experiments.config.expansion import load_config
from darisa.model.surfaces.geometry import Array
from darisa.readers import containers
from darisa.readers.formats import MATRIX_FORMATS, identify, reading
from darisa.readers.matrices import advice
from darisa.readers.rays import deepmimo_v3, deepmimo_v4, qd_phases
from darisa.readers.rays.evidence import LOSSES_DB, Evidence, evidence_of, stations_in_words
from darisa.readers.rays.links import Links
from darisa.readers.rays.ray_files import RayFileKeys, read_links
from darisa.readers.variables import Struct, leaves, refuse_objects
from darisa.support.errors import InputError

MAX_SHOWN = 30
PICTURES = (".png", ".pdf")
SAMPLE = 100  # links


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="darisa inspect", description="Say what a file holds.")
    parser.add_argument("file", metavar="FILE", help="matrices, rays, a network, a pattern or a unit cell")
    parser.add_argument("-o", "--output", metavar="PICTURE", type=Path, help="draw an antenna's file there")
    options = parser.parse_args(arguments)
    if options.output and options.output.suffix not in PICTURES:
        raise InputError(f"--output: should end in {' or '.join(PICTURES)}")
    with reading(options.file):
        antenna = inspect_antennas.describe(options.file)
    if options.output and antenna is None:
        raise InputError(f"--output: draws networks, patterns and unit cells, and {options.file} is none")
    if options.output and antenna:
        from darisa.studies.figures.drawing.antennas import save  # slow to import

        save(antenna.draw, options.output)
        print(f"\nDrawn in {options.output}")
    overrides = antenna.overrides if antenna else _channels(options.file)
    print(f"\n  darisa run {advice.quoted(overrides)} optimizer=capacity")


def _channels(name: str) -> dict[str, object]:
    path = Path(name).expanduser()
    overrides = None
    with reading(name):
        kind = identify(path)
        root = containers.open_file(path)[1] if kind in MATRIX_FORMATS else None
        if root is not None and not deepmimo_v3.holds(root):
            print(f"{name}: {MATRIX_FORMATS[kind]}")
            overrides = {"channel": "file", "channel.path": name} | _matrices(root, kind)
        pairs = list(deepmimo_v4.pairs(path)) if kind == "deepmimo_v4" else []
    return overrides or {"channel": "paths", "channel.path": name} | _rays(name, pairs)


def _matrices(root: Struct, kind: str) -> dict[str, object]:
    system = load_config({}).system
    variables = dict(leaves(root))
    names = advice.likely(variables, (system.rx.total, system.tx.total))
    for name in names[:MAX_SHOWN]:
        leaf = variables[name][0]
        count = len(variables[name])
        words = [str(leaf.shape), "real" if leaf.is_real else "complex"]
        if leaf.sparse:
            words.append("sparse")
        if count > 1:
            words.append(f"in each of {count}")
        print(f"  {name or 'one array'}: {', '.join(words)}")
    if len(names) > MAX_SHOWN:
        print(f"  and {len(names) - MAX_SHOWN} more")
    ends: tuple[Array, Array] = system.rx, system.tx
    for name in names:
        if guess := advice.fitting(name, variables, kind in ("mat", "mat73"), *ends):
            _explain(guess)
            return guess.overrides
    refuse_objects(root)
    raise InputError(advice.other_content(variables) or "holds no matrix of numbers")


def _explain(guess: advice.Guess) -> None:
    if guess.layout:
        print(f"\nIt has the layout of {guess.layout}, so its paths are summed.")
        print("It does not say how the elements lie. Check system.*.elements below, and set system.*.size.")
    elif guess.overrides:
        print("\nThe axes and arrays below are guesses from the shape. Check them, and set system.*.size.")
    for axis in guess.dropped:
        print(f"Its {axis}. In channel.axes, `path` would sum it, and `realization` or `subcarrier` keep it.")


def _rays(name: str, pairs: list[tuple[str, str]]) -> dict[str, object]:
    keys: dict[str, object] = {}
    if len(pairs) > 1:
        keys = dict(zip(("transmitter", "receiver"), pairs[0], strict=True))
    source = {"path": name, "params_path": deepmimo_v3.parameters_beside(name)}
    links = read_links(RayFileKeys.parse(source | keys))
    print(f"{name}: {links.read}")
    for sender, listener in pairs[:MAX_SHOWN]:
        print(f"  transmitter {sender}, receiver {listener}")
    for message in (*links.warnings, *(doubt.message for doubt in links.doubts)):
        print(f"  {message}")
    if stations := stations_in_words(links):
        print(f"  It has {stations}. The rest is for the first.")
        keys["station"] = next(
            number for number in np.unique(links.station_numbers()).tolist() if number >= 0
        )
    if evidence_of(links).holds_losses:
        print(f"  Its rays gain over {LOSSES_DB:g} dB, so its levels are taken to be path losses.")
        keys["losses"] = True
    links = read_links(RayFileKeys.parse(source | keys))
    _describe(links)
    overrides = {f"channel.{key}": value for key, value in keys.items()} | _acting_on(evidence_of(links))
    if "carrier" in dict(links.doubts):
        overrides["band.carrier_ghz"] = f"{qd_phases.DEFAULT_GHZ:g}"
    print("It learns the channel from pilots. To take it as known, leave out the two estimation keys.")
    overrides |= {"estimation": "pilots", "estimation.prior": "rays"}
    return overrides | ({"realizations": SAMPLE} if len(links) > SAMPLE else {})


def _describe(links: Links) -> None:
    gains = links.path_gains_db()
    print(f"  carrier: {f'{links.carrier_ghz:g} GHz' if links.carrier_ghz else 'not in the file'}")
    print(f"  path gain: {gains.min():.0f} to {gains.max():.0f} dB, with a median of {np.median(gains):.0f}")
    print(f"  polarizations: {'one' if links.matrices is None else 'two, so the elements may have slants'}")
    print(f"  positions: {'yes' if links.sites else 'no'}")
    print(f"  Doppler: {'no' if links.dopplers is None else 'yes'}")


def _acting_on(evidence: Evidence) -> dict[str, object]:
    """Print what the file says of its direction and its gains, and return the keys that follow from it."""
    if evidence.is_downlink is None:
        print("  direction: unknown; if the station transmitted, channel.reverse=true makes it the receiver")
    else:
        print(f"  direction: traced {evidence.direction}, and a run puts the surface at the station")
    if excess_db := evidence.excess_db():
        print(f"  Its gains lie up to {excess_db:.0f} dB above free space, as with a transmit power.")
        print("\nThis takes that power out, and gives each user 23 dBm.")
        return {"budget.tx_power_dbm": 23, "budget.traced_dbm": min(round(excess_db), 100)}
    print(
        "\nThis scales every link to snr_db. To keep the gains, add a power such as budget.tx_power_dbm=23."
    )
    return {}
