"""NIST Q-D's JSON: an object per line and link, with a realization per time step."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from darisa.readers.formats import CUT
from darisa.readers.rays.links import Links, gather_tables
from darisa.readers.text import numbered_lines
from darisa.support.errors import InputError

FIELDS = ("Gain", "Phase", "Delay", "AODAZ", "AODEL", "AOAAZ", "AOAEL")
KEYS = {"TX": "channel.transmitter", "RX": "channel.receiver"}


def read(path: Path, transmitter: str | None, receiver: str | None) -> Links:
    wanted = {"TX": transmitter, "RX": receiver}
    nodes: dict[str, dict[str, None]] = {end: {} for end in KEYS}
    tables, place = [], 0
    for link in _objects(path):
        for end in KEYS:
            nodes[end][str(link[end])] = None
        for step in zip(*(_steps(link[field]) for field in FIELDS), strict=True):
            if all(wanted[end] in (None, str(link[end])) for end in KEYS):
                tables.append((place, np.array([np.array(each, float).ravel() for each in step])))
            place += 1
    offered = {end: f"{key}={'|'.join(nodes[end])}" for end, key in KEYS.items()}
    if not tables:
        raise InputError(f"has no such link; choose among {' and '.join(offered.values())}")
    links = gather_tables("NIST Q-D JSON", tables)
    if choices := [offered[end] for end in KEYS if wanted[end] is None and len(nodes[end]) > 1]:
        return replace(links, read=f"{links.read}; to take fewer, choose {' or '.join(choices)}")
    return links


def _objects(path: Path) -> Iterator[dict[str, Any]]:
    pending, first = "", 0
    for number, line in numbered_lines(path):
        first, pending = first if pending else number, pending + line
        if not re.search(r"\}\s*$", line[-200:]):  # an editor may have spread the object over several lines
            continue
        try:
            link, pending = json.loads(pending), ""
        except ValueError:
            break
        if missing := [key for key in (*KEYS, *FIELDS) if key not in link]:
            raise InputError(f"line {first}: is JSON, but not NIST Q-D's, as it has no {missing[0]}")
        yield link
    if pending:
        raise InputError(f"line {first}: is not the JSON object of one of NIST Q-D's links; {CUT}")


def _steps(field: Any) -> list[Any]:
    """MATLAB writes a single time step without its outer brackets."""
    return field if isinstance(field, list) and any(isinstance(each, list) for each in field) else [field]
