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
from darisa.figures.layout import Layout, Panel
from darisa.figures.table import figure_rows
from darisa.figures.verdicts import crossing, judged_designs
from darisa.optimizers import capacity, sum_rate  # noqa: F401 (chosen by name; this puts them in the digest)
from darisa.results.pareto import first_to_meet
from darisa.results.run_folder import read_config
from darisa.results.summary import interval

NOT_STUDIED = "not studied"  # by the paper
EQUAL_POWER = 2  # the panel of `architectures` whose receivers all draw about the same
CLEAR = 0.1  # a smaller saving of power is within the steps of a grid
# Each changes one assumption of that panel.
CHALLENGES: dict[str, dict[str, Any]] = {
    "at −10 dB": {"snr_db": -10},
    "at 30 dB": {"snr_db": 30},
    "with a linear detector": {"detector": "lmmse", "optimizer": "sum_rate"},
    "at 100 MHz": {"band.width_mhz": 100},
}


def architectures(layout: Layout) -> Iterator[Claim]:
    efficiency, power_w = (series(layout, name, EQUAL_POWER) for name in ("efficiency", "power_w"))
    lossless = {name: each[0] for name, each in efficiency.items()}
    yield Claim(
        OURS,
        "At equal aperture and power consumption, a lossless DARISA delivers the most bits per joule",
        NOT_STUDIED,
        "; ".join(
            f"{name}: {shown(each, '.0f')} Mbit/J at {power_w[name][0][0]:.1f} W"
            for name, each in lossless.items()
        ),
        verdict(
            interval(lossless["DARISA"] - each).low > 0 for name, each in lossless.items() if name != "DARISA"
        ),
        "Its lead in `architectures` (c) is significant: over every rival, over some, or over none.",
    )
    yield _insertion_loss(layout.panels[EQUAL_POWER], efficiency)
    yield _challenges(layout.panels[EQUAL_POWER])
    table = pd.DataFrame(figure_rows(layout), dtype=object)
    for panel in layout.panels[:EQUAL_POWER]:
        yield _reach(panel, table, f"on one aperture, with {panel.title[0].lower()}{panel.title[1:]}")


def _insertion_loss(panel: Panel, efficiency: dict[str, list[np.ndarray]]) -> Claim:
    losses = np.array(list(dict.fromkeys(point.x for point in panel.points)), float)
    leads = np.array([interval(lead) for lead in np.subtract(efficiency["DARISA"], efficiency["Digital"])])
    mean, low, high = (
        "none" if (found := crossing(losses, each)) is None else f"{found:.1f}" for each in leads.T
    )
    return Claim(
        OURS,
        f"At equal power, a DARISA beats a digital array up to {losses[-1]:g} dB of insertion loss",
        "no loss",
        f"They break even at {mean} [{low}, {high}] dB",
        verdict(leads[:, 1] > 0),
        "The lead is significant: at every loss, at some, or at none.",
    )


def _challenges(panel: Panel) -> Claim:
    first = {point.curve: point for point in reversed(panel.points)}
    stored = (read_config(Path(first[name].folder)) for name in ("DARISA", "Subarrays"))
    settings = [flatten(config.scenario.model_dump(mode="json")) for config in stored]
    leads = {}
    for challenge, changes in CHALLENGES.items():
        ours, theirs = (column("efficiency", keys | changes, keys["realizations"]) for keys in settings)
        leads[challenge] = 100 * (ours - theirs) / theirs.mean()
    return Claim(
        OURS,
        "A DARISA delivers more bits per joule than phased subarrays under other assumptions too",
        NOT_STUDIED,
        "; ".join(f"{challenge}: {shown(lead, '+.0f')}%" for challenge, lead in leads.items()),
        verdict(interval(lead).low > 0 for lead in leads.values()),
        "With both lossless and one assumption changed, the DARISA leads each time, sometimes or never.",
    )


def _reach(panel: Panel, table: pd.DataFrame, setting: str) -> Claim:
    """Judge for which rates a DARISA is the receiver of least power consumption in a grid."""
    front = judged_designs(panel, table).query("front")
    rates, is_ours = front["net_rate"].to_numpy(), (front["curve"] == "DARISA").to_numpy()
    ours = "It never needs the least power"
    if is_ours.any():
        first, last = np.flatnonzero(is_ours)[[0, -1]]
        ours = f"It needs the least in {is_ours.sum()} of the {last - first + 1} steps from "
        ours += f"{rates[first - 1] if first else 0:.0f} to {rates[last]:.0f} bit/s/Hz"
    ours += f"; the most of any receiver is {rates[-1]:.0f} bit/s/Hz ({front['name'].iloc[-1]})"
    rule = "DARISAs make up all, some or none of the Pareto front of rate against power consumption."
    claim = f"A DARISA needs the least power for any rate, {setting}"
    return Claim(OURS, claim, NOT_STUDIED, ours, verdict(is_ours), rule)


def designs(layout: Layout) -> Iterator[Claim]:
    (panel,), table = layout.panels, pd.DataFrame(figure_rows(layout), dtype=object)
    every = judged_designs(panel, table)
    for require in panel.require:
        cheapest = {}
        for kind, own in every.groupby("curve", sort=False):
            if (index := first_to_meet(own["high"].fillna(own["net_rate"]), "net_rate", require)) is not None:
                cheapest[kind] = own.loc[index]
        ranked = sorted(cheapest.values(), key=lambda design: design["power_w"])
        power_w = cheapest["DARISA"]["power_w"] if "DARISA" in cheapest else np.inf
        rival = min((each["power_w"] for kind, each in cheapest.items() if kind != "DARISA"), default=np.inf)
        yield Claim(
            OURS,
            f"With pilots, 3 dB of loss and any aperture, a DARISA is the cheapest for {require:g} bit/s/Hz",
            NOT_STUDIED,
            "; ".join(f"{each['name']}: {each['power_w']:.1f} W" for each in ranked)
            or "No design reaches it",
            verdict([power_w < rival, power_w < (1 - CLEAR) * rival]),
            f"In `designs` it needs over {CLEAR:.0%} less than any rival; in part if only less. "
            "Each kind has its cheapest design whose interval reaches the rate.",
        )
