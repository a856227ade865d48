"""Write the claims table as Markdown and CSV."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from darisa.studies.claims import deployment, findings, probes, receivers, simulated
from darisa.studies.claims.bandwidth import bandwidth
from darisa.studies.claims.emission import emission
from darisa.studies.claims.rules import FAILS, HOLDS, IN_PART, OURS, Claim
from darisa.studies.claims.uses import uses
from darisa.studies.figures.layout import Layout
from darisa.support.files import write_csv, write_text

# Each takes the figure that it is named after.
_PAPER = (simulated.fig4, simulated.fig5, simulated.fig6, simulated.fig7, simulated.fig8)
_OURS = (
    findings.impairments,
    findings.ber,
    receivers.architectures,
    receivers.designs,
    receivers.regions,
    findings.feeds,
    deployment.cell,
    deployment.spectrum,
    deployment.polarization,
)
JUDGES = {judge.__name__: judge for judge in (*_PAPER, *_OURS)}


def write(figures: dict[str, Layout], seed: int, folder: Path) -> None:
    """Judge the paper's claims, from the runs of the `JUDGED_FIGURES` and from probes of their own."""
    claims = [claim for name, layout in figures.items() for claim in JUDGES[name](layout)]
    for position, probe in enumerate((*probes.PROBES, bandwidth, uses, emission)):
        claims += probe(np.random.default_rng([seed, position]))
    claims = [claim if claim.verdict == FAILS else claim._replace(why="") for claim in claims]
    claims.sort(key=lambda claim: (claim.source == OURS, claim.source))
    write_text(folder / "claims.md", page(claims, seed))
    write_csv(folder / "claims.csv", (claim._asdict() for claim in claims))


def page(rows: list[Claim], seed: int) -> str:
    claims, own = ([row for row in rows if (row.source == OURS) == ours] for ours in (False, True))
    tally = Counter(claim.verdict for claim in claims)
    causes: dict[str, dict[str, None]] = {}
    for claim in (claim for claim in claims if claim.verdict == FAILS):
        causes.setdefault(claim.why or f"Not so: {claim.claim}.", {})[claim.source] = None
    answers = {HOLDS: "yes", IN_PART: "in part", FAILS: "no"}
    counts = f"{tally[HOLDS]} hold, {tally[IN_PART]} hold in part and {tally[FAILS]} do not."
    paper_rows = [(*claim[:4], f"**{claim.verdict}**", claim.rule) for claim in claims]
    own_rows = [(*row[1:4], f"**{answers[row.verdict]}**", row.rule) for row in own]
    paragraphs = [
        "# The claims of arXiv:2507.19136",
        f"Of {len(claims)} claims, {counts}" + (" What fails, and why:" if causes else ""),
        "\n".join(f"- **{', '.join(sources)}.** {why}" for why, sources in causes.items()),
        "## The paper's claims",
        f"At seed {seed}. Brackets are 95% intervals of the mean. A claim about every case "
        "does not hold if it has one counterexample; its row says where it does hold.",
        _table(Claim._fields[:6], paper_rows),
        "## Our own findings",
        "The paper does not make these claims, and they are not counted above.",
        _table(("statement", "the paper", "ours", "true?", "rule"), own_rows),
    ]
    return "\n\n".join(paragraphs) + "\n"


def _table(header: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> str:
    return "\n".join("| " + " | ".join(cells) + " |" for cells in (header, ("---",) * len(header), *rows))
