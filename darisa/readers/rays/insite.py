"""A `paths` file of Wireless InSite."""

from array import array
from dataclasses import replace
from pathlib import Path

import numpy as np

from darisa.model.propagation.rays import Rays
from darisa.readers.formats import CUT_OFF
from darisa.readers.rays.links import Links, collect_sites, gather, polar
from darisa.readers.text import numbered_lines
from darisa.support.errors import InputError

OTHER_OUTPUT = (
    "is an output of Wireless InSite such as `cir`, `doa` or `dod`, which holds only part of each ray; "
    "give its `paths` file instead"
)


def read(path: Path) -> Links:
    lines = numbered_lines(path)
    values = array("d")
    counts = []
    number = 0
    ends = array("d")  # of each receiver with paths: its index, its x and y, and the transmitter's

    def cells(width: int | None = None) -> list[str]:
        nonlocal number
        number, line = next(lines)
        found = line.split()
        if width not in (None, len(found)):
            if not values and len(found) > (width or 0):  # a cut only shortens a line
                raise InputError(OTHER_OUTPUT)
            raise ValueError
        return found

    try:
        for _ in range(int(cells(1)[0])):
            counts.append(int(cells(2)[1]))
            if counts[-1]:
                cells(3)  # the receiver's summary
            for _ in range(counts[-1]):
                ray = cells()
                if len(ray) == 8 and next(lines)[1].lstrip().startswith("Tx"):
                    raise InputError(
                        "is from an old Wireless InSite, whose paths have no phase; export it again"
                    )
                if len(ray) != 9 or not cells(1)[0].startswith("Tx"):
                    raise ValueError
                values.extend(map(float, ray[2:]))
                positions = [cells(3) for _ in range(int(ray[1]) + 2)]
            if counts[-1]:  # only a path says where its receiver is
                ends.append(len(counts) - 1)
                ends.extend(map(float, [*positions[-1][:2], *positions[0][:2]]))
    except StopIteration:
        raise InputError(f"ends at line {number}, within receiver {len(counts)}; {CUT_OFF}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"line {number}: is not what a paths file has there; {CUT_OFF}") from None
    if extra := next(lines, None):
        raise InputError(
            f"line {extra[0]}: goes on after the {len(counts)} receivers that the file announces"
        )
    power, phase, delay, zoa, aoa, zod, aod = np.frombuffer(values).reshape(-1, 7).T
    rays = Rays(polar(power, np.radians(phase)), delay, aod, zod, aoa, zoa)
    links = gather("Wireless InSite paths", len(counts), np.repeat(np.arange(len(counts)), counts), rays)
    reached = np.frombuffer(ends).reshape(-1, 5)
    sites = collect_sites(reached[:, 0], reached[:, 1:3], reached[:, 3:])
    return replace(links, sites=sites, starts_at_station=True)
