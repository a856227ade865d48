"""Write the claims table as Markdown and CSV."""

from collections import Counter
from pathlib import Path

import numpy as np

from darisa.claims import hardware, probes, simulated
from darisa.claims.rules import Claim
from darisa.claims.task import Task
from darisa.files import write_csv, write_text

# Each takes the figure that it is named after.
JUDGES = {
    judge.__name__: judge
    for judge in (
        simulated.fig4,
        simulated.fig5,
        simulated.fig6,
        simulated.fig7,
        simulated.fig8,
        hardware.impairments,
        hardware.ber,
    )
}


def write(task: Task, folder: Path) -> str:
    claims = [claim for name, layout in task.figures.items() for claim in JUDGES[name](layout)]
    for position, probe in enumerate(probes.PROBES):
        claims += probe(np.random.default_rng([task.seed, position]))
    claims.sort(key=lambda claim: claim.source)
    tally = "; ".join(
        f"{name}: {count}" for name, count in Counter(claim.verdict for claim in claims).most_common()
    )
    lines = [
        "# The claims of arXiv:2507.19136",
        "",
        f"{len(claims)} claims at seed {task.seed} ({tally}). Brackets are 95% intervals of the mean.",
        "",
        _line(Claim._fields),
        _line(("---",) * len(Claim._fields)),
        *(_line(claim._replace(verdict=f"**{claim.verdict}**")) for claim in claims),
    ]
    write_text(folder / "claims.md", "\n".join(lines) + "\n")
    write_csv(folder / "claims.csv", (claim._asdict() for claim in claims))
    return f"claims ({tally})"


def _line(cells: tuple[str, ...]) -> str:
    return "| " + " | ".join(cells) + " |"
