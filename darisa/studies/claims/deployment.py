"""What neighbours and slanted handsets change, from the figures `cell` and `polarization`."""

from collections.abc import Iterator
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
WEAK = 10  # the percentile of the users' rates


def cell(layout: Layout) -> Iterator[Claim]:
    panels = {panel.title: panel for panel in layout.panels}

    def run(title: str, design: tuple[str, str]) -> Results:
        (point,) = (point for point in panels[title].points if (point.curve, point.x) == design)
        return read_results(Path(point.folder))

    for scenario in ("UMi", "UMa"):
        texts = []
        means = []
        for design in (ONE_CHAIN, EIGHT_CHAINS):
            among = run(f"{scenario}, with neighbours", design)
            rates = by_user(among, "user_mbps")
            alone = by_user(run(f"{scenario}, alone", design), "user_mbps")
            means.append(rates.mean(axis=1))
            texts.append(
                f"{', '.join(design)}, at {among['power_w'][0]:.1f} W: "
                f"a mean of {shown(means[-1], '.0f')} Mbit/s, and {np.percentile(rates, WEAK):.0f} for the "
                f"weak users, who get {np.percentile(alone, WEAK):.0f} without neighbours"
            )
        lead = interval(means[0] - means[1])
        yield Claim(
            OURS,
            f"Among the neighbours of {scenario}, a DARISA with one RF chain beats eight subarrays",
            NOT_STUDIED,
            "; ".join(texts),
            verdict([lead.mean > 0, lead.low > 0]),
            "In `cell`, with outdoor users, a known channel and no other operator in the band, its mean is "
            "significantly higher; in part if "
            f"only higher. The weak users' rate is the {WEAK}th percentile.",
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
