"""The metrics that a figure can show, with their axis labels."""

from collections.abc import Sequence

from darisa.figures.layout import Sheet

LABELS = {
    "edof": "EDoF",
    "gain_db": "Gain (dB)",
    "capacity": "Capacity (bit/symbol)",
    "capacity_waterfilling": "Water-filling capacity (bit/symbol)",
    "capacity_edof": "EDoF approximation (bit/symbol)",
    "capacity_random": "Capacity of random phases (bit/symbol)",
    "gain_bound_db": "Certified bound on gain (dB)",
    "capacity_bound": "Certified bound on capacity (bit/symbol)",
    "sum_rate": "Sum rate (bit/symbol)",
    "min_rate": "Least user rate (bit/symbol)",
    "user_rate": "User rate (bit/symbol)",
    "net_rate": "Net rate (bit/symbol)",
    "rate_mbps": "Rate (Mbit/s)",
    "nmse_db": "Estimation error (dB)",
    "angle_error_deg": "Angle error (°)",
    "angle_bound_deg": "Cramér-Rao bound (°)",
    "eavesdropper_rate": "Eavesdropper's rate (bit/symbol)",
    "secrecy_rate": "Secrecy rate (bit/symbol)",
    "ber_eavesdropper": "Eavesdropper's bit error rate",
    "power_w": "Receiver power (W)",
    "efficiency": "Efficiency (Mbit/J)",
    "ber_zf": "Bit error rate, zero forcing",
    "ber_lmmse": "Bit error rate, LMMSE",
    "seconds": "Solve time (s)",
    "rank": "Rank of $H_C$",
    "dof_theory": "DoF, Theorem 1",
    "dof_ceiling": "EDoF ceiling",
    "channel_rank": "Rank of $H_w$",
    "channel_dof": "Eigenvalues of $H_w$ with 99% of the energy",
    "channel_dof_theory": "DoF of $H_w$, Lemma 1",
    "eigenvalues": "Eigenvalue of $H_C^H H_C$, relative (dB)",
    "channel_eigenvalues": "Eigenvalue of $H_w H_w^H$, relative (dB)",
}
# Drawn against their index rather than a swept key.
SPECTRA = ("eigenvalues", "channel_eigenvalues")
LOGARITHMIC = ("seconds", "ber_zf", "ber_lmmse", "ber_eavesdropper", "angle_error_deg", "angle_bound_deg")
# What `theory: true` draws beside a metric: its column, and its name in the legend.
THEORIES = {
    "edof": ("dof_theory", "DoF, Theorem 1"),
    "rank": ("dof_theory", "DoF, Theorem 1"),
    "angle_error_deg": ("angle_bound_deg", "Cramér-Rao bound"),
}
LISTENING: dict[str, Sequence[object]] = {"eavesdropper.antennas": range(1, 1000)}
# The settings without which a run has no such column.
NEEDS: dict[str, dict[str, Sequence[object]]] = {
    "eavesdropper_rate": LISTENING,
    "secrecy_rate": LISTENING,
    "ber_zf": {"link.modulation": ["qpsk", "16qam"]},
    "ber_lmmse": {"link.modulation": ["qpsk", "16qam"]},
    "ber_eavesdropper": LISTENING | {"link.modulation": ["qpsk", "16qam"]},
    "angle_error_deg": {"estimation": ["pilots"], "estimation.prior": ["rays"]},
    "angle_bound_deg": {"estimation": ["pilots"], "estimation.prior": ["rays"]},
    "nmse_db": {"estimation": ["pilots"]},
    "gain_bound_db": {"optimizer": ["direct"], "optimizer.certificate": [True]},
    "capacity_bound": {"optimizer": ["capacity"], "optimizer.certificate": [True]},
}
CERTIFICATE = "certified bound"  # the point of a suite's case that is no contestant


def metric_label(metric: str, sheet: Sheet) -> str:
    """What is drawn of the metric, in one line or two."""
    if sheet.share_of:
        return f"{LABELS[metric].split(' (')[0]}, as a share"
    label = f"{LABELS[metric]}\nminus that of {sheet.baseline}" if sheet.baseline else LABELS[metric]
    return f"{label}, percentile {sheet.percentile:g}" if sheet.percentile else label


def is_logarithmic(metric: str, sheet: Sheet) -> bool:
    return metric in LOGARITHMIC and not sheet.baseline
