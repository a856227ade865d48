"""Where a DARISA wins and where it does not, from the figures `architectures` and `designs`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from darisa.claims.rules import OURS, Claim, shown, verdict
from darisa.claims.runs import column
from darisa.claims.simulated import series
from darisa.config.keys import flatten
from darisa.figures.layout import Layout, Sheet
from darisa.figures.table import figure_rows
from darisa.figures.verdicts import crossing, judged
from darisa.optimizers import capacity, sum_rate  # noqa: F401 (chosen by name; this puts them in the digest)
from darisa.results.pareto import first_to_meet
from darisa.results.run_folder import read_config
from darisa.results.summary import interval

SILENT = "not studied"  # by the paper
EQUAL_WATTS = 2  # the panel of `architectures` whose receivers all draw about the same
CLEAR = 0.1  # a smaller saving of watts is within the steps of a grid
# Each changes one assumption of that panel.
CHALLENGES: dict[str, dict[str, Any]] = {
    "at −10 dB": {"snr_db": -10},
    "at 30 dB": {"snr_db": 30},
    "with a linear detector": {"detector": "lmmse", "optimizer": "sum_rate"},
    "at 100 MHz": {"band.width_mhz": 100},
}


def architectures(layout: Layout) -> Iterator[Claim]:
    efficiency, watts = (series(layout, name, EQUAL_WATTS) for name in ("efficiency", "power_w"))
    lossless = {name: each[0] for name, each in efficiency.items()}
    yield Claim(
        OURS,
        "On one aperture and with a lossless network, a DARISA gives the most bits per joule at its watts",
        SILENT,
        "; ".join(
            f"{name}: {shown(each, '.0f')} Mbit/J at {watts[name][0][0]:.1f} W"
            for name, each in lossless.items()
        ),
        verdict(
            interval(lossless["DARISA"] - each).low > 0 for name, each in lossless.items() if name != "DARISA"
        ),
        "Its lead in `architectures` (c) is significant: over every rival, over some, or over none.",
    )
    yield _insertion_loss(layout.sheets[EQUAL_WATTS], efficiency)
    yield _challenges(layout.sheets[EQUAL_WATTS])
    table = pd.DataFrame(figure_rows(layout), dtype=object)
    for sheet in layout.sheets[:EQUAL_WATTS]:
        yield _reach(sheet, table, f"on one aperture, with {sheet.title[0].lower()}{sheet.title[1:]}")


def _insertion_loss(sheet: Sheet, efficiency: dict[str, list[np.ndarray]]) -> Claim:
    losses = np.array(list(dict.fromkeys(point.x for point in sheet.points)), float)
    leads = np.array([interval(lead) for lead in np.subtract(efficiency["DARISA"], efficiency["Digital"])])
    mean, low, high = (
        "none" if (found := crossing(losses, each)) is None else f"{found:.1f}" for each in leads.T
    )
    return Claim(
        OURS,
        f"Its lead over a digital array of the same watts survives up to {losses[-1]:g} dB of insertion loss",
        "no loss",
        f"They break even at {mean} [{low}, {high}] dB",
        verdict(leads[:, 1] > 0),
        "The lead is significant: at every loss, at some, or at none.",
    )


def _challenges(sheet: Sheet) -> Claim:
    first = {point.curve: point for point in reversed(sheet.points)}
    stored = {name: read_config(Path(first[name].folder)) for name in ("DARISA", "Subarrays")}
    leads = {}
    for challenge, changes in CHALLENGES.items():
        ours, theirs = (
            column(
                "efficiency", flatten(config.scenario.model_dump(mode="json")) | changes, config.realizations
            )
            for config in stored.values()
        )
        leads[challenge] = 100 * (ours - theirs) / theirs.mean()
    return Claim(
        OURS,
        "Its lead in bits per joule over subarrays, its nearest rival, survives other assumptions",
        SILENT,
        "; ".join(f"{challenge}: {shown(lead, '+.0f')}%" for challenge, lead in leads.items()),
        verdict(interval(lead).low > 0 for lead in leads.values()),
        "Both lossless, with one assumption changed: it leads each time, sometimes or never.",
    )


def _reach(sheet: Sheet, table: pd.DataFrame, setting: str) -> Claim:
    """The rates for which a DARISA is the cheapest receiver of a grid."""
    front = judged(sheet, table).query("front")
    rates, is_ours = front["net_rate"].to_numpy(), (front["curve"] == "DARISA").to_numpy()
    ours = "It is never the cheapest"
    if is_ours.any():
        first, last = np.flatnonzero(is_ours)[[0, -1]]
        ours = f"It is the cheapest in {is_ours.sum()} of the {last - first + 1} steps from "
        ours += f"{rates[first - 1] if first else 0:.0f} to {rates[last]:.0f} bit"
    ours += f"; the most of any receiver is {rates[-1]:.0f} bit ({front['name'].iloc[-1]})"
    rule = "A DARISA has all steps of the front of rate against watts, some, or none."
    return Claim(
        OURS,
        f"A DARISA is the cheapest receiver for any rate, {setting}",
        SILENT,
        ours,
        verdict(is_ours),
        rule,
    )


def designs(layout: Layout) -> Iterator[Claim]:
    (sheet,), table = layout.sheets, pd.DataFrame(figure_rows(layout), dtype=object)
    every = judged(sheet, table)
    for require in sheet.require:
        cheapest = {}
        for kind, own in every.groupby("curve", sort=False):
            if (place := first_to_meet(own["high"].fillna(own["net_rate"]), "net_rate", require)) is not None:
                cheapest[kind] = own.loc[place]
        ranked = sorted(cheapest.values(), key=lambda design: design["power_w"])
        watts = cheapest["DARISA"]["power_w"] if "DARISA" in cheapest else np.inf
        rival = min((each["power_w"] for kind, each in cheapest.items() if kind != "DARISA"), default=np.inf)
        yield Claim(
            OURS,
            f"With pilots, 3 dB of loss and any aperture, a DARISA is the cheapest for {require:g} bit",
            SILENT,
            "; ".join(f"{each['name']}: {each['power_w']:.1f} W" for each in ranked)
            or "No design reaches it",
            verdict([watts < rival, watts < (1 - CLEAR) * rival]),
            f"In `designs` it needs over {CLEAR:.0%} less than any rival; in part if only less. "
            "Each kind has its cheapest design whose interval reaches the rate.",
        )
