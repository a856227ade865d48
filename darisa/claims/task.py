"""The inputs from which the claims table is computed."""

from darisa.figures.layout import Layout
from darisa.support.validation import Settings

FIGURES = (
    "fig4",
    "fig5",
    "fig6",
    "fig7",
    "fig8",
    "impairments",
    "ber",
    "architectures",
    "designs",
    "regions",
    "feeds",
)


class Task(Settings):
    name: str = "claims"
    seed: int
    figures: dict[str, Layout]
