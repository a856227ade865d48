"""A ray list, from CSV as spreadsheets and people save it. docs/files.md gives the format."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from darisa.model.propagation.rays import Rays
from darisa.readers.csv_header import DEGREES, GIGAHERTZ, METRES, NANOSECONDS, Column, Schema
from darisa.readers.csv_table import FULL_TURN, read_table
from darisa.readers.rays.links import ELEVATIONS, Links, Sites, collect_sites, gather, polar, with_doubt
from darisa.support.errors import InputError

ANGLES = ("aod_deg", "zod_deg", "aoa_deg", "zoa_deg")


CROSS = tuple(f"gain_{entry}_{part}" for entry in ("tp", "pt", "pp") for part in ("re", "im"))
AZIMUTH = Column(-360, 360, units=DEGREES)
ZENITH = Column(0, 180, below=ELEVATIONS, units=DEGREES)
SCHEMA = Schema(
    {
        # Required: were it optional, a misspelt one would merge all links into one.
        "realization": Column(whole=True),
        **{name: (AZIMUTH if name[0] == "a" else ZENITH)._replace(spelt=name[:3]) for name in ANGLES},
        **dict.fromkeys(("gain_re", "gain_im", "phase_deg", "phase_rad"), Column()),
        **dict.fromkeys(CROSS, Column(if_present=True)),
        "power_db": Column(-600, 600),
        "delay_s": Column(optional=True, units={unit: 1e-9 * factor for unit, factor in NANOSECONDS.items()}),
        "delay_ns": Column(optional=True, spelt="delay|tau|toa", units=NANOSECONDS),
        "doppler_hz": Column(optional=True, spelt="doppler(shift)?", units={"hz": 1.0, "khz": 1e3}),
        "carrier_ghz": Column(optional=True, spelt="carrier|fc?|(carrier)?freq(uency)?", units=GIGAHERTZ),
        **{
            f"{name}_m": Column(optional=True, spelt=name.replace("_", ""), units=METRES)
            for name in ("x", "y", "station_x", "station_y")
        },
    },
    required=("realization", *ANGLES),
    forms=(("gain_re", "gain_im"), ("power_db", "phase_deg"), ("power_db", "phase_rad")),
    subject="the gain",
    suspects=r"freq|hz$|^carrier|delay|^tau|doppler|^[az]o[ad]|^(theta|phi|azim|elev|zenith|lat$|lon$|l\w+itude)"
    r"|^(pos|position|rx|tx|ue|station)?[xy](pos)?([mck]?m|ft)?$",
    key="realization",
)


def read(path: Path, unit: str | None) -> Links:
    """Read a ray list whose `_deg` columns have this `unit`. None is degrees, if they could be."""
    table = read_table(path, SCHEMA)
    columns = table.columns
    units = table.header.units
    stated = [name for name in ANGLES if re.search(r"\brad(ians?)?\b", units.get(name, ""), re.IGNORECASE)]
    if stated and unit is None:
        raise InputError(
            f"its units row gives {stated[0]} in radians; if that is so, set channel.angle_unit=rad"
        )
    # Phases are taken for radians along with the angles only if they could be.
    small = {
        name
        for name in (*ANGLES, "phase_deg")
        if name in columns and not (np.abs(columns[name]) > FULL_TURN).any()
    }
    if unit == "rad":
        if wide := sorted(set(ANGLES) - small):
            raise InputError(f"{wide[0]} goes beyond 2π, which channel.angle_unit=rad rules out")
        columns |= {name: np.degrees(columns[name]) for name in small}
    if "gain_re" in columns:
        gains = columns.pop("gain_re") + 1j * columns.pop("gain_im")
    else:
        phases = columns["phase_rad"] if "phase_rad" in columns else np.radians(columns["phase_deg"])
        gains = polar(columns["power_db"], phases)
    delays = (
        columns["delay_s"] if "delay_s" in columns else columns.get("delay_ns", gains.real * np.nan) * 1e-9
    )
    link_indices = columns["realization"]
    rays = Rays(gains, delays, *(columns[name] for name in ANGLES))
    links = gather(
        "CSV ray list",
        len(np.unique(link_indices)),
        link_indices,
        rays,
        columns.get("doppler_hz"),
        _matrices(gains, columns),
    )
    links = replace(links, sites=_sites(columns), carrier_ghz=_carrier(columns), doubts=tuple(table.doubts))
    if ("x_m" in columns) != ("y_m" in columns):
        links = with_doubt(links, "columns", "its positions need both x_m and y_m")
    has_delay = np.isfinite(links.rays.delays)
    if has_delay.any() and not has_delay.all():
        missing = f"{(~has_delay).sum():,} of its {len(has_delay):,} rays have no delay"
        links = with_doubt(links, "columns", f"{missing}, so the channel would be flat; give every ray one")
    if unit is None and small >= set(ANGLES):
        remedy = "say whether they are radians with channel.angle_unit=rad or deg"
        return with_doubt(links, "angles", f"every angle is below 6.3°; {remedy}")
    if unit is None and "phase_deg" in small and np.nanmax(np.abs(columns["phase_deg"])) > 0:
        remedy = "if they are radians, name the column phase_rad, and otherwise set channel.angle_unit=deg"
        return with_doubt(links, "angles", f"every phase_deg is below 6.3°; {remedy}")
    return links


def _matrices(gains: np.ndarray, columns: dict[str, np.ndarray]) -> np.ndarray | None:
    """Each ray's G, (rays, 2, 2), if the file has both polarizations."""
    missing = [name for name in CROSS if name not in columns]
    if len(missing) == len(CROSS):
        return None
    if missing:
        raise InputError(f"has some columns of a second polarization, and lacks {', '.join(missing)}")
    others = [
        columns.pop(real) + 1j * columns.pop(imaginary)
        for real, imaginary in zip(CROSS[::2], CROSS[1::2], strict=True)
    ]
    return np.column_stack([gains, *others]).reshape(-1, 2, 2)


def _sites(columns: dict[str, np.ndarray]) -> Sites | None:
    if not {"x_m", "y_m"} <= columns.keys():
        return None
    stations = np.full(2, np.nan)
    if {"station_x_m", "station_y_m"} <= columns.keys():
        stations = np.column_stack([columns["station_x_m"], columns["station_y_m"]])
    return collect_sites(columns["realization"], np.column_stack([columns["x_m"], columns["y_m"]]), stations)


def _carrier(columns: dict[str, np.ndarray]) -> float | None:
    given = columns.get("carrier_ghz", np.empty(0))
    given = np.unique(given[np.isfinite(given)])
    if len(given) > 1 or not ((given > 1e-6) & (given < 1e6)).all():
        raise InputError("carrier_ghz should be one frequency in GHz, the same in every row")
    return float(given[0]) if len(given) else None
