"""A verdict on each claim of the paper, computed from the figures' runs and from small probes."""

JUDGED_FIGURES = (
    *("fig4", "fig5", "fig6", "fig7", "fig8"),
    *("impairments", "ber", "architectures", "designs", "regions", "feeds", "cell", "spectrum"),
    "polarization",
)
