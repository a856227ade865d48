"""The table of metrics: all that figures, summaries and the command line know of a column of the results."""

import re
from collections.abc import Callable, Container
from itertools import count, takewhile
from typing import NamedTuple

from darisa.simulation.settings.scenario import Scenario

RATE = "bit/s/Hz"


class Need(NamedTuple):
    """The `settings`, as a user would write them, without which a run has no such column."""

    settings: str
    is_met: Callable[[Scenario], object]


def _always(run: Scenario) -> bool:
    return True


def _certificate(optimizer: str, column: str) -> Need:
    settings = f"optimizer={optimizer} and optimizer.certificate=true"
    return Need(settings, lambda run: run.optimizer and run.optimizer.bound == column)


def _matters(rate: str) -> Callable[[Scenario], bool]:
    """A linear detector's rate is printed for several users, or if the optimizer or the detector uses it."""
    return lambda run: (
        run.system.tx.users > 1 or rate in (run.optimizer and run.optimizer.metric, run.detected_rate)
    )


def _has_real_band(run: Scenario) -> bool:
    return run.has_real_band


GAIN_BOUND = _certificate("direct", "gain_bound_db")
CAPACITY_BOUND = _certificate("capacity", "capacity_bound")
PILOTS = Need("estimation=pilots", lambda run: run.estimation.sends_pilots)
RAYS = Need("estimation=pilots and estimation.prior=rays", lambda run: run.estimation.finds_rays)
NEIGHBOURS = Need("channel=cell or interference.iot_db", lambda run: run.reports_interference)
POWER_CONTROL = Need("channel=cell or budget.p0_dbm", lambda run: run.reports_power_control)
DOWNLINK = Need("direction=downlink", lambda run: run.is_downlink)
BITS = Need("link.modulation=qpsk|16qam", lambda run: run.link.modulation)
OWN_FUNCTION = Need("a metrics.function that returns it", lambda run: run.metrics.function)
EAVESDROPPER = Need("eavesdropper.antennas", lambda run: run.eavesdropper.antennas)


class Metric(NamedTuple):
    name: str
    unit: str = ""
    needs: tuple[Need, ...] = ()
    printed: Callable[[Scenario], object] | None = _always  # whether `darisa run` prints it; None is never
    less_is_better: bool = False
    logarithmic: bool = False  # on a figure's axis
    theory: str | None = None  # the metric that `theory: true` draws beside it
    is_error_rate: bool = False  # which gets a binomial interval
    is_spectrum: bool = False  # which is drawn against its index
    pools: tuple[str, str] | None = None  # the stem of each user's column, and the column of a single user

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def needs_a_band(self) -> bool:
        return self.unit.startswith("Mbit")

    @property
    def words(self) -> str:
        """The name as it stands inside a sentence."""
        return self.name[0].lower() + self.name[1:] if self.name[1:3].islower() else self.name

    def amount(self, value: float) -> str:
        return f"{float(f'{value:.3g}'):g} {self.unit}".strip()


_BER = Metric("", needs=(BITS,), less_is_better=True, logarithmic=True, is_error_rate=True)
_ANGLE = Metric("", "°", (RAYS,), less_is_better=True, logarithmic=True)
# In the order in which `darisa run` prints them.
METRICS = {
    "edof": Metric("EDoF", theory="dof_theory"),
    "gain_db": Metric("Gain", "dB"),
    "gain_bound_db": Metric("Certified bound on gain", "dB", (GAIN_BOUND,)),
    "capacity": Metric("Capacity", RATE),
    "capacity_bound": Metric("Certified bound on capacity", RATE, (CAPACITY_BOUND,)),
    "capacity_waterfilling": Metric("Water-filling capacity", RATE, printed=None),
    "capacity_edof": Metric("EDoF approximation", RATE, printed=None),
    "capacity_random": Metric("Capacity of random phases", RATE, printed=None),
    "sum_rate": Metric("Sum rate", RATE, printed=_matters("sum_rate")),
    "min_rate": Metric("Minimum user rate", RATE, printed=_matters("min_rate")),
    "user_rate": Metric("User rate", RATE, pools=("rate", "sum_rate")),
    "net_rate": Metric("Net rate", RATE, printed=lambda run: run.data_share < 1 or not run.modem.is_ideal),
    "rate_mbps": Metric("Rate", "Mbit/s", printed=_has_real_band),
    "min_mbps": Metric(
        "Weakest user's rate", "Mbit/s", printed=lambda run: _has_real_band(run) and run.system.tx.users > 1
    ),
    "user_mbps": Metric("User rate", "Mbit/s", pools=("mbps", "rate_mbps")),
    "in_band": Metric("Share of the power in the channel", "", (DOWNLINK,)),
    "aclr_db": Metric("ACLR", "dB", (DOWNLINK,), printed=lambda run: run.system.agility > 1),
    "iot_db": Metric("Interference over thermal noise", "dB", (NEIGHBOURS,), less_is_better=True),
    "full_power": Metric("Share of users at full power", "", (POWER_CONTROL,), less_is_better=True),
    "eavesdropper_rate": Metric("Eavesdropper's rate", RATE, (EAVESDROPPER,), less_is_better=True),
    "secrecy_rate": Metric("Secrecy rate", RATE, (EAVESDROPPER,)),
    "nmse_db": Metric("Estimation error", "dB", (PILOTS,), less_is_better=True),
    "angle_error_deg": _ANGLE._replace(name="Angle error", theory="angle_bound_deg"),
    "angle_bound_deg": _ANGLE._replace(name="Cramér-Rao bound"),
    "power_w": Metric("Power consumption", "W", less_is_better=True),
    "efficiency": Metric("Energy efficiency", "Mbit/J", printed=_has_real_band),
    "ber_zf": _BER._replace(name="Bit error rate, zero forcing"),
    "ber_lmmse": _BER._replace(name="Bit error rate, LMMSE"),
    "ber_eavesdropper": _BER._replace(
        name="Eavesdropper's bit error rate", needs=(EAVESDROPPER, BITS), less_is_better=False
    ),
    "element_snr_db": Metric("SNR per element", "dB", printed=None),
    "dof_theory": Metric("DoF, Theorem 1"),
    "dof_ceiling": Metric("EDoF ceiling"),
    "seconds": Metric("Solve time", "s", less_is_better=True, logarithmic=True),
    "rank": Metric("Rank of $H_C$", printed=None, theory="dof_theory"),
    "channel_rank": Metric("Rank of $H_w$", printed=None),
    "channel_dof": Metric("Eigenvalues of $H_w$ with 99% of the energy", printed=None),
    "channel_dof_theory": Metric("DoF of $H_w$, Lemma 1", printed=None),
    "eigenvalues": Metric("Eigenvalue of $H_C^H H_C$, relative", "dB", is_spectrum=True),
    "channel_eigenvalues": Metric("Eigenvalue of $H_w H_w^H$, relative", "dB", is_spectrum=True),
}
SPECTRA = {column for column, metric in METRICS.items() if metric.is_spectrum}
POOLED = {column: metric.pools for column, metric in METRICS.items() if metric.pools}


# The columns that name a realization or its place, and so have no mean.
LABELS = re.compile(r"realization|status|link(_\d+)?|[xy]_m(_\d+)?|(true|found)_[xy]_\d+")
NUMBERED = re.compile(r"(rate|mbps|eigenvalue)_\d+")
SOLVER_DETAILS = ("edof_target", "relaxed_edof", "relaxed_value")


def is_ours(column: str) -> bool:
    """Whether any run of the toolkit can have this column without a user's function."""
    is_listed = column in METRICS or column in (*SOLVER_DETAILS, "link_bits")
    return is_listed or bool(LABELS.fullmatch(column) or NUMBERED.fullmatch(column))


def metric_of(column: str) -> Metric:
    """The entry of one of our metrics. A user's own is labelled by its name, and more of it is better."""
    return METRICS.get(column) or Metric(column, needs=(OWN_FUNCTION,))


def sign_of(column: str) -> int:
    """+1 if more of this column is better, and −1 if less is."""
    return -1 if metric_of(column).less_is_better else 1


def main_metric(run: Scenario) -> str:
    """The column that a run is most likely about."""
    if run.budget.is_on or not run.modem.is_ideal or run.scheduler != "none":
        return "rate_mbps"
    return run.optimizer.metric if run.optimizer else "edof"


def numbered(columns: Container[str], stem: str) -> list[str]:
    """The names `stem`_1, `stem`_2 and so on, as far as these columns have them."""
    return list(takewhile(columns.__contains__, (f"{stem}_{number}" for number in count(1))))
