"""What other cells, other operators and slanted handsets change, from the figures named after each claim."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from darisa.experiments.results.run_folder import Results, read_results
from darisa.experiments.results.summary import by_user, interval
from darisa.studies.claims.receivers import NOT_STUDIED
from darisa.studies.claims.rules import OURS, Claim, shown, verdict
from darisa.studies.claims.simulated import series
from darisa.studies.figures.layout import Layout

ONE_CHAIN = ("DARISA", "N=1 K=6")
EIGHT_CHAINS = ("Subarrays", "N=8")
TWO_CHANNELS = "DARISA, 2 channels on each side"
FILTER_DB = 30
WEAK = 10  # the percentile of the users' rates


def cell(layout: Layout) -> Iterator[Claim]:
    panels = {panel.title: panel for panel in layout.panels}

    def run(title: str, design: tuple[str, str]) -> Results:
        (point,) = (point for point in panels[title].points if (point.curve, point.x) == design)
        return read_results(Path(point.folder))

    for scenario, band in product(("UMi", "UMa"), ("empty", "loaded")):
        texts = []
        means = []
        for design in (ONE_CHAIN, EIGHT_CHAINS):
            results = run(f"{scenario}, {band} band", design)
            rates = by_user(results, "user_mbps")
            means.append(rates.mean(axis=1))
            texts.append(
                f"{', '.join(design)}, at {results['power_w'][0]:.1f} W: a mean of {shown(means[-1], '.0f')} "
                f"Mbit/s, and {np.percentile(rates, WEAK):.0f} for the weak users"
            )
        lead = interval(means[0] - means[1])
        yield Claim(
            OURS,
            f"In {scenario}, a DARISA with one RF chain beats eight subarrays if the band is {band}",
            NOT_STUDIED,
            "; ".join(texts),
            verdict([lead.mean > 0, lead.low > 0]),
            "In `cell`, with outdoor users and a known channel, its mean is significantly higher; in part if "
            f"only higher. The weak users' rate is the {WEAK}th percentile.",
        )


def spectrum(layout: Layout) -> Iterator[Claim]:
    for panel in layout.panels[::2]:
        place = panel.title.partition(",")[0]
        rates = {
            (point.curve, point.x): by_user(read_results(Path(point.folder)), "user_mbps").mean(axis=1)
            for point in panel.points
        }
        bare, filtered = (rates[TWO_CHANNELS, db] for db in (0, FILTER_DB))
        of_equal_power, dearer = (rates[f"Subarrays, N={count}", 0] for count in (2, 8))
        yield Claim(
            OURS,
            f"Beside other operators in {place}, a DARISA with one RF chain beats subarrays of its power",
            NOT_STUDIED,
            f"A mean of {shown(bare, '.1f')} Mbit/s without a filter, and {shown(filtered, '.1f')} behind "
            f"{FILTER_DB} dB; two subarrays give {shown(of_equal_power, '.1f')}, "
            f"and eight {shown(dearer, '.1f')}",
            verdict(interval(ours - of_equal_power).low > 0 for ours in (bare, filtered)),
            "In `spectrum`, with two loaded channels on each side, its mean is significantly higher with and "
            "without a filter behind each element, or only with one. We have not seen that filter built, and "
            "its own loss is left out.",
        )


def polarization(layout: Layout) -> Iterator[Claim]:
    # By kind, and then upright and slanted handsets on a vertical surface, and both on a crossed one.
    total, weakest = (np.mean([*series(layout, name).values()], axis=2) for name in ("sum_rate", "min_rate"))
    ranking = np.argsort(total, axis=0)
    yield Claim(
        OURS,
        "The ranking of the receivers survives handsets at random slants",
        "one polarization",
        f"On a vertical surface, the sum rate falls by {_percent(1 - total[:, 1] / total[:, 0])}, and the "
        f"weakest user's by {_percent(1 - weakest[:, 1] / weakest[:, 0])}. Slants of ±45° then raise the sum "
        f"rate by {_percent(total[:, 3] / total[:, 1] - 1)}",
        verdict((ranking[:, case] == ranking[:, 0]).all() for case in (1, 3)),
        "In `polarization`, the order of the sum rates stays on both surfaces, on one or on neither. A range "
        "covers the four kinds.",
    )


def _percent(shares: np.ndarray) -> str:
    return f"{100 * shares.min():.0f} to {100 * shares.max():.0f}%"
