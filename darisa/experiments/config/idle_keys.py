"""The reasons for which a real key can change nothing in a run."""

from collections.abc import Callable
from typing import NamedTuple

from darisa.experiments.config.keys import is_within
from darisa.experiments.config.schema import Config


class Idle(NamedTuple):
    """These `keys`, and all below them, change nothing `when` the run is as the `reason` says."""

    keys: str
    reason: str
    when: Callable[[Config], object]


def _couples(run: Config) -> bool:
    return run.impairments.couples("rx") or run.impairments.couples("tx")


def _is_designed(run: Config) -> bool:
    return run.scheme.optimizes or run.scheduler != "none" or run.system.tx.scrambles


# Parts that a receiver or a scheme lacks. Their keys lapse, so that one set of keys serves every receiver.
LACKING = [
    Idle(
        "system.agility scheme receiver impairments.insertion_loss_db",
        "it has no phases and no network of switches",
        lambda run: not run.receiver.switched,
    ),
    Idle("optimizer estimation", "it designs no phases", lambda run: not run.scheme.optimizes),
    Idle("impairments.csi_nmse_db", "it designs nothing from the CSI", lambda run: not _is_designed(run)),
    Idle("element scheme", "it has no phase shifters", lambda run: not run.receiver.has_phases),
    Idle(
        "frontend.sampling frontend.amplifiers frontend.rejection_db",
        "it has no analog network",
        lambda run: not run.receiver.has_network,
    ),
    Idle(
        "frontend.sampling frontend.rejection_db impairments.settling_ns power.switching_pj adjacent",
        "it does not switch",
        lambda run: run.system.agility == 1,
    ),
]
# Keys that the completed config holds with another value.
REPLACED = [
    Idle("system.rx.size", "system.rx.size_mm replaces it", lambda run: run.system.rx.size_mm),
    Idle("system.tx.size", "system.tx.size_mm replaces it", lambda run: run.system.tx.size_mm),
    Idle("detector", "each of a downlink's users detects only its own streams", lambda run: run.is_downlink),
    Idle("snr_db channel.normalize", "the link budget sets the SNR", lambda run: run.budget.is_on),
    Idle("budget.station_dbm", "it is for direction=downlink", lambda run: not run.is_downlink),
    Idle(
        "estimation.patterns",
        "the patterns are random for rays, and for elements that load each other",
        lambda run: run.estimation.finds_rays or run.receiver.is_loaded,
    ),
]
# Keys that the config holds as they were given, and that nothing reads.
IGNORED = [
    Idle("metrics.options", "metrics.function is not set", lambda run: not run.metrics.function),
    Idle(
        "budget.user_noise_figure_db power.pa_efficiency",
        "it is for direction=downlink",
        lambda run: not run.is_downlink,
    ),
    Idle("adjacent.activity", "adjacent.channels is 0", lambda run: not run.adjacent.offsets.size),
    Idle("adjacent", "channel.active is 0", lambda run: not run.channel.adjacent_senders(1)),
    Idle(
        "frontend.rejection_db",
        "nobody sends in another channel; see adjacent.channels",
        lambda run: (
            not (run.is_downlink or run.adjacent_senders or run.interference.count * run.interference.offset)
        ),
    ),
    Idle(
        "budget.p0_dbm budget.alpha budget.target_snr_db interference.neighbours",
        "only the station sends in a downlink",
        lambda run: run.is_downlink,
    ),
    Idle(
        "budget power.pa_efficiency",
        "there is no link budget without budget.tx_power_dbm, or in a downlink budget.station_dbm",
        lambda run: not run.budget.is_on,
    ),
    Idle(
        "budget.tx_power_dbm budget.noise_figure_db",
        "in a downlink it is only for the users' pilots, and there are none",
        lambda run: run.is_downlink and run.scheme.optimizes and not run.estimation.sends_pilots,
    ),
    Idle(
        "element.known",
        "the elements are ideal",
        lambda run: run.element.is_ideal and not run.receiver.is_loaded,
    ),
    Idle("power.adc_reference_bits", "frontend.adc_bits is not set", lambda run: not run.frontend.adc_bits),
    Idle(
        "interference.inr_db interference.offset interference.known",
        "interference.count is 0",
        lambda run: not run.interference.count,
    ),
    Idle(
        "interference.neighbours", "interference.iot_db is not set", lambda run: not run.interference.iot_db
    ),
    Idle("channel.xpr_db", "no element has a slant", lambda run: not run.system.is_polarized),
    Idle(
        "channel.xpr_db channel.delay_spread_ns",
        "there is no scatter without channel.rice_db",
        lambda run: getattr(run.channel, "rice_db", 0) is None,
    ),
    Idle("budget.alpha", "budget.p0_dbm is not set", lambda run: run.budget.p0_dbm is None),
    Idle("channel.high_loss", "channel.indoor is 0", lambda run: getattr(run.channel, "indoor", 1) == 0),
    Idle("link", "link.modulation is not set", lambda run: not run.link.modulation),
    Idle(
        "band.design band.squint",
        "the run has one subcarrier; give band.width_mhz or band.subcarriers",
        lambda run: run.band.subcarriers == 1,
    ),
    Idle(
        "channel.delay_spread_ns",
        "the run has one subcarrier; for sdr and elementwise, set band.design=centre",
        lambda run: run.band.subcarriers == 1 and not ("band.subcarriers" in run.unset and run.takes_a_band),
    ),
    Idle("motion.instants", "motion.hold_ms is 0", lambda run: not run.motion.hold_ms),
    Idle(
        "motion.speed_mps",
        "there is no motion.delay_ms or motion.hold_ms",
        lambda run: run.motion.speed_mps and not run.motion.is_on,
    ),
    Idle(
        "impairments.coupling_ends impairments.coupling_known",
        "the elements do not couple",
        lambda run: not _couples(run),
    ),
    Idle("impairments.rx_coupling", "it has no path", lambda run: not run.impairments.rx_coupling.path),
    Idle("impairments.tx_coupling", "it has no path", lambda run: not run.impairments.tx_coupling.path),
]


def reason_in(table: list[Idle], key: str, run: Config) -> str | None:
    """The first reason of this table that holds for the dotted key in this run."""
    covering = (idle for idle in table if any(is_within(key, parent) for parent in idle.keys.split()))
    return next((idle.reason for idle in covering if idle.when(run)), None)
