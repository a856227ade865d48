"""A far field as a CSV table, written by hand, as one of HFSS's reports, or by Palace."""

from itertools import product
from pathlib import Path

import numpy as np

from darisa.readers.antennas.far_fields import FarField, PatternSamples, from_db, quantity_of
from darisa.readers.antennas.frequencies import FREQUENCY, of_rows
from darisa.readers.antennas.scattered import on_grid
from darisa.readers.csv_header import DEGREES, Column, Schema
from darisa.readers.csv_table import FULL_TURN, read_table
from darisa.support.doubts import Doubt

DECIBELS = Column(-1e4, 100, has_nulls=True)
LINEAR = Column(0, 1e10)
USUAL = ("gain_dbi", "gain_db", "db_gain_total", "db_realized_gain_total")
# In the order of preference, for a header that has several.
LEVELS = {
    **dict.fromkeys(USUAL, DECIBELS),
    "gain": Column(-1e4, 1e10, has_nulls=True),
    "total_gain_dbi": DECIBELS._replace(spelt="(total)?gain(total)?dbi?|db10gaintotal"),
    "realized_gain_dbi": DECIBELS._replace(spelt="(total)?reali[sz]edgain(total)?dbi?"),
    "gain_total": LINEAR._replace(spelt="maggaintotal|gainlinear"),
    "realized_gain_total": LINEAR._replace(spelt="magrealizedgaintotal"),
    "directivity_dbi": DECIBELS._replace(spelt="db(10)?dirtotal|(total)?dir(ectivity)?(total)?dbi?"),
    "dir_total": LINEAR._replace(spelt="magdirtotal|directivitylinear"),
}
VOLTS = {"": 1.0, "kv": 1e3, "v": 1.0, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9}
SPHERICAL = ("theta", "phi")
# Parts of the field r·E, as in HFSS's mag(rETotal) and re(rETheta), and Palace's r*Re{E_x}.
FIELDS = {
    **{
        f"field_{part}_{component}": Column(spelt=f"{part}re{component}|r{part}e{component}", units=VOLTS)
        for part, component in product(("re", "im", "mag"), (*SPHERICAL, *"xyz"))
    },
    "field_total": Column(0, spelt="(mag)?retotal", units=VOLTS),
    "field_total_db": Column(-1e4, 200, has_nulls=True, spelt="db(20)?(normalize)?retotal"),
}
# The sets of them whose squares add up to the power.
WHOLE_FIELDS = (
    ("field_total",),
    ("field_total_db",),
    *(
        tuple(f"field_{part}_{component}" for part, component in product(parts, components))
        for parts, components in product((("re", "im"), ("mag",)), (SPHERICAL, "xyz"))
    ),
)
QUANTITIES = (*((level,) for level in LEVELS), *WHOLE_FIELDS)


SCHEMA = Schema(
    {
        **{f"{name}_deg": Column(-360.1, 360.1, spelt=name, units=DEGREES) for name in ("theta", "phi")},
        **dict.fromkeys(("theta", "phi"), Column(-360, 360)),
        **LEVELS,
        **FIELDS,
        "frequency_ghz": FREQUENCY._replace(spelt=f"{FREQUENCY.spelt}|fre"),  # an eigenmode has f_re
    },
    required=(),
    forms=tuple(("theta_deg", "phi_deg", level) for level in USUAL),
    subject="the direction and its gain",
    suspects="freq|hz$|^f$|^(theta|phi|azim|elev|zenith)",
    vaguer=tuple(
        (*angles, *quantity)
        for angles, quantity in product((("theta_deg", "phi_deg"), SPHERICAL), QUANTITIES)
    ),
    hint="; a pattern's whole field serves too, as mag(rETotal) or as both rETheta and rEPhi",
)


def read(path: Path) -> FarField:
    columns, _, doubts, _ = read_table(path, SCHEMA)
    theta, phi = (columns[name if name in columns else f"{name}_deg"] for name in ("theta", "phi"))
    if "theta" in columns and np.abs([theta, phi]).max() < FULL_TURN:
        theta = np.degrees(theta).round(1)
        phi = np.degrees(phi).round(1)
    if FIELDS.keys() & columns.keys():
        return FarField("CSV of fields", "directivity", _of_fields(columns, theta, phi), doubts=tuple(doubts))
    (level,) = LEVELS.keys() & columns.keys()
    gain = columns[level]
    if level == "gain" and gain.min() >= 0:
        # It is linear, as no antenna has 0 dBi or more all around. In front of a ground plane, one may.
        if np.abs(theta).max() <= 90 and gain.any():
            remedy = "name the column gain_dbi, or if it is linear gain_linear"
            doubts.append(Doubt("gains", f"its gain is never negative, so it may be linear; {remedy}"))
    elif LEVELS[level].low < 0:
        gain = from_db(gain)
    samples = {
        frequency: PatternSamples(theta[at], phi[at], gain[at], True)
        for frequency, at in of_rows(columns).items()
    }
    return FarField("CSV pattern", quantity_of(level), samples, doubts=tuple(doubts))


def _of_fields(
    columns: dict[str, np.ndarray], theta: np.ndarray, phi: np.ndarray
) -> dict[float, PatternSamples]:
    """The power |r·E|² by frequency. The input power is unknown, so it has no absolute scale."""
    if "field_total_db" in columns:
        power = from_db(columns["field_total_db"])
    else:
        power = np.sum([columns[name] ** 2 for name in FIELDS if name in columns], axis=0)
    samples = {
        frequency: PatternSamples(theta[at], phi[at], power[at], False)
        for frequency, at in of_rows(columns).items()
    }
    if "field_re_x" not in columns:  # only Palace leaves the grid, and in a report a gap is damage
        return samples
    return {frequency: on_grid(scattered) for frequency, scattered in samples.items()}
