"""NIST Q-D's JSON: an object per line and link, with a realization per time step."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from darisa.readers.formats import CUT_OFF
from darisa.readers.rays.links import Links, gather_tables, with_doubt
from darisa.readers.text import numbered_lines
from darisa.support.errors import InputError

FIELDS = ("Gain", "Phase", "Delay", "AODAZ", "AODEL", "AOAAZ", "AOAEL")
KEYS = {"TX": "channel.transmitter", "RX": "channel.receiver"}


def read(path: Path, transmitter: str | None, receiver: str | None) -> Links:
    """Read the links between the chosen ends. Each is a node, such as 1, or one of its arrays, as 1/0."""
    wanted = {"TX": transmitter, "RX": receiver}
    nodes: dict[str, dict[str, None]] = {end: {} for end in KEYS}  # all that the file has, in its order
    taken: dict[str, set[tuple[str, str]]] = {end: set() for end in KEYS}  # nodes and their arrays
    tables = []
    link_index = 0
    for link in _objects(path):
        ends = {end: (str(link[end]), str(link.get(f"PAA{end}", 0))) for end in KEYS}
        chosen = all(wanted[end] in (None, node, f"{node}/{array}") for end, (node, array) in ends.items())
        for end in KEYS:
            nodes[end][ends[end][0]] = None
            taken[end].update([ends[end]] if chosen else [])
        for step in zip(*(_steps(link[field.upper()]) for field in FIELDS), strict=True):
            if chosen:
                tables.append((link_index, np.array([np.array(entry, float).ravel() for entry in step])))
            link_index += 1
    offered = {end: f"{key}={'|'.join(nodes[end])}" for end, key in KEYS.items()}
    if not tables:
        raise InputError(f"has no such link; choose among {' and '.join(offered.values())}")
    links = gather_tables("NIST Q-D JSON", tables)
    for end, key in KEYS.items():
        if mixed := _mixed_arrays(taken[end]):
            links = with_doubt(links, "stations", f"a node has several arrays; choose {key}={mixed}")
    if choices := [offered[end] for end in KEYS if wanted[end] is None and len(nodes[end]) > 1]:
        return replace(links, read=f"{links.read}; to take fewer, choose {' or '.join(choices)}")
    return links


def _mixed_arrays(taken: set[tuple[str, str]]) -> str:
    """The arrays that share their node with another one, written as choices for the user."""
    arrays = Counter(node for node, _ in taken)
    return "|".join(f"{node}/{array}" for node, array in sorted(taken) if arrays[node] > 1)


def _objects(path: Path) -> Iterator[dict[str, Any]]:
    pending = ""
    first = 0
    for number, line in numbered_lines(path):
        first = first if pending else number
        pending = pending + line
        if not re.search(r"\}\s*$", line[-200:]):  # an editor may have spread the object over several lines
            continue
        try:
            link = json.loads(pending)
            pending = ""
        except ValueError:
            break
        # The sensing writer spells PAA_TX as paaTx, and so on.
        link = {key.replace("_", "").upper(): value for key, value in link.items()}
        if missing := [key for key in (*KEYS, *FIELDS) if key.upper() not in link]:
            raise InputError(f"line {first}: is JSON, but not NIST Q-D's, as it has no {missing[0]}")
        yield link
    if pending:
        raise InputError(f"line {first}: is not the JSON object of one of NIST Q-D's links; {CUT_OFF}")


def _steps(field: Any) -> list[Any]:
    """A field's list of time steps. MATLAB writes a single time step without its outer brackets."""
    return field if isinstance(field, list) and any(isinstance(entry, list) for entry in field) else [field]
