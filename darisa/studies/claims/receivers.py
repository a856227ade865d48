"""Where a DARISA wins and where it does not, from the figures `architectures`, `designs` and `regions`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from darisa.experiments.config.keys import flatten
from darisa.experiments.results.pareto import first_to_meet
from darisa.experiments.results.run_folder import read_config
from darisa.experiments.results.summary import interval
from darisa.studies.claims.rules import OURS, Claim, column, shown, verdict
from darisa.studies.claims.simulated import series
from darisa.studies.figures.layout import Layout
from darisa.studies.figures.panels.cost_front import CostFront
from darisa.studies.figures.panels.curves import crossing
from darisa.studies.figures.panels.panel import Panel
from darisa.studies.figures.panels.regions import CLOSE, ranked_cells
from darisa.studies.figures.tables.rows import figure_table, panel_rows

NOT_STUDIED = "not studied"  # by the paper
# The panels of `architectures` whose receivers all have three RF chains, by their model of the link.
EQUAL_CHAINS = {"with Shannon's rates": 2, "with an NR modem and a filter": 3}
# Each changes one assumption of that panel.
CHALLENGES: dict[str, dict[str, Any]] = {
    "at −10 dB": {"snr_db": -10},
    "at 30 dB": {"snr_db": 30},
    "with a linear detector and the best number of streams": {
        "detector": "lmmse",
        "optimizer": "sum_rate",
        "scheduler": "sum",
    },
    "at 100 MHz": {"band.width_mhz": 100, "band.subcarriers": "auto"},
}


def architectures(layout: Layout) -> Iterator[Claim]:
    for model, panel in EQUAL_CHAINS.items():
        efficiency, power_w = (series(layout, name, panel) for name in ("efficiency", "power_w"))
        losses = list(dict.fromkeys(point.x for point in layout.panels[panel].points))
        for position in (0, 1):
            case = f"{model} and {losses[position]:g} dB of insertion loss"
            yield _most_efficient(
                case, {name: curve[position] for name, curve in efficiency.items()}, power_w
            )
        yield _insertion_loss(model, np.array(losses, float), efficiency)
        yield _challenges(model, layout.panels[panel])
    table = figure_table(layout)
    for grid in _grids(layout):
        yield _reach(grid, table, f"on one aperture ({grid.title})")


def _grids(layout: Layout) -> list[CostFront]:
    return [panel for panel in layout.panels if isinstance(panel, CostFront)]


def _most_efficient(
    case: str, efficiency: dict[str, np.ndarray], power_w: dict[str, list[np.ndarray]]
) -> Claim:
    rivals = (values for name, values in efficiency.items() if name != "DARISA")
    return Claim(
        OURS,
        f"At equal aperture and RF chains, a DARISA delivers the most bits per joule, {case}",
        NOT_STUDIED,
        "; ".join(
            f"{name}: {shown(values, '.0f')} Mbit/J at {power_w[name][0][0]:.1f} W"
            for name, values in efficiency.items()
        ),
        verdict([all(interval(efficiency["DARISA"] - rival).low > 0 for rival in rivals)]),
        "Its lead in `architectures` over every rival is significant.",
    )


def _insertion_loss(model: str, losses: np.ndarray, efficiency: dict[str, list[np.ndarray]]) -> Claim:
    leads = np.array([interval(lead) for lead in np.subtract(efficiency["DARISA"], efficiency["Digital"])])
    mean, low, high = (
        "none" if (found := crossing(losses, lead)) is None else f"{found:.1f}" for lead in leads.T
    )
    return Claim(
        OURS,
        f"At equal RF chains, a DARISA beats a digital array up to {losses[-1]:g} dB of loss, {model}",
        "no loss",
        f"They break even at {mean} [{low}, {high}] dB",
        verdict(leads[:, 1] > 0),
        "The lead is significant: at every loss, at some, or at none.",
    )


def _challenges(model: str, panel: Panel) -> Claim:
    first = {point.curve: point for point in reversed(panel.points)}
    stored = (read_config(Path(first[name].folder)) for name in ("DARISA", "Subarrays"))
    settings = [flatten(config.scenario.model_dump(mode="json")) for config in stored]
    leads = {}
    for challenge, changes in CHALLENGES.items():
        if any(settings[0].get(key) != value for key, value in changes.items()):
            ours, theirs = (column("efficiency", keys | changes, keys["realizations"]) for keys in settings)
            leads[challenge] = 100 * (ours - theirs) / theirs.mean()
    return Claim(
        OURS,
        f"A DARISA delivers more bits per joule than phased subarrays under other assumptions too, {model}",
        NOT_STUDIED,
        "; ".join(f"{challenge}: {shown(lead, '+.0f')}%" for challenge, lead in leads.items()),
        verdict(interval(lead).low > 0 for lead in leads.values()),
        "With both lossless and one assumption changed, the DARISA leads each time, sometimes or never.",
    )


def _reach(panel: CostFront, table: pd.DataFrame, setting: str) -> Claim:
    """Judge for which rates a DARISA is the receiver of least power consumption in a grid."""
    front = panel.judged_designs(panel_rows(panel, table)).query("front")
    rates = front["net_rate"].to_numpy()
    is_ours = (front["curve"] == "DARISA").to_numpy()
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
    table = figure_table(layout)
    for panel, require in ((grid, rate) for grid in _grids(layout) for rate in grid.require):
        every = panel.judged_designs(panel_rows(panel, table))
        cheapest = {}
        for kind, own in every.groupby("curve", sort=False):
            if (index := first_to_meet(own["high"].fillna(own["net_rate"]), "net_rate", require)) is not None:
                cheapest[kind] = own.loc[index]
        ranked = sorted(cheapest.values(), key=lambda design: design["power_w"])
        power_w = cheapest["DARISA"]["power_w"] if "DARISA" in cheapest else np.inf
        rival = min(
            (design["power_w"] for kind, design in cheapest.items() if kind != "DARISA"), default=np.inf
        )
        yield Claim(
            OURS,
            f"With pilots, 3 dB of loss and any aperture, a DARISA is the cheapest for {require:g} bit/s/Hz "
            f"({panel.title})",
            NOT_STUDIED,
            "; ".join(f"{design['name']}: {design['power_w']:.1f} W" for design in ranked)
            or "No design reaches it",
            verdict([power_w < rival, power_w < (1 - CLOSE) * rival]),
            f"In `designs` it needs over {CLOSE:.0%} less than any rival; in part if only less. "
            "Each kind has its cheapest design whose interval reaches the rate.",
        )


def regions(layout: Layout) -> Iterator[Claim]:
    table = figure_table(layout)
    for panel in layout.panels:
        winners = {
            cell: rows["curve"].iloc[0] for cell, rows in ranked_cells(panel_rows(panel, table)).items()
        }
        texts = []
        for loss in dict.fromkeys(point.y for point in panel.points):
            won = [1000 * price for (price, y), kind in winners.items() if y == loss and kind == "DARISA"]
            listed = ", ".join(f"{milliwatts:g}" for milliwatts in sorted(won))
            texts.append(f"at {loss} dB: " + (f"with {listed} mW per control bit" if won else "nowhere"))
        yield Claim(
            OURS,
            f"A DARISA needs the least power for {panel.title}, whatever its parts",
            NOT_STUDIED,
            "It is the cheapest " + "; ".join(texts),
            verdict(kind == "DARISA" for kind in winners.values()),
            "It wins every cell of `regions`, some or none.",
        )
