"""Random combinations of all keys, against what must always hold. A new key joins FEATURES and NEUTRAL."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from hypothesis import HealthCheck, assume, example, given, settings
from hypothesis import strategies as st

import darisa
from darisa.experiments.config.combinations import RULES
from darisa.simulation.measure.columns import is_ours

EXAMPLE = ROOT / "docs/example"
SMALL = {"realizations": 1, "system.tx.count": 4, "system.tx.elements": [2, 1], "system.rx.elements": [2, 2]}
CHANNELS = [
    {},
    {"channel": "cluster", "channel.spread_deg": 60},
    {"channel": "planewave"},
    {"channel": "cdl", "system.rx.pattern": "3gpp"},
    {"channel": "cdl", "system.tx.pattern": "table", "system.tx.pattern_path": str(EXAMPLE / "dipole.csv")},
    {"channel": "paths", "channel.path": str(EXAMPLE / "rays.csv")},
    {"channel": "paths", "channel.path": str(EXAMPLE / "rays.csv"), "budget.tx_power_dbm": -10},
    {"channel": "paths", "channel.path": str(EXAMPLE / "munich_polarized.csv"), "channel.links": "sample"},
    {"channel": "nearfield", "channel.rice_db": 10, "band.carrier_ghz": 3.5},
    {"channel": "cell", "band.carrier_ghz": 3.5, "budget.tx_power_dbm": -10, "system.rx.pattern": "cosine"},
    {"channel": "file", "channel.links": "sample", "channel.path": "h.npy"},
    {"channel": "custom", "channel.function": f"{EXAMPLE}/near_field.py:draw"},
]
RECEIVERS = ["darisa", "darisa", "hybrid", "selection", "columns"]
LOADED = [
    {"receiver": "dma"},
    {"receiver": "parasitic", "impairments.rx_coupling.path": "array.s4p", "band.carrier_ghz": 3.5},
]
SCHEMES = [
    {"scheme": "random"},
    {"scheme": "continuous"},
    {"scheme": "quantized", "scheme.bits": 1},
    {"scheme": "quantized", "scheme.method": "search"},
]
OPTIMIZERS = [
    *({"optimizer": name} for name in ("direct", "sdr", "capacity", "sum_rate", "min_rate")),
    *({"optimizer": name, "optimizer.starts": 2} for name in ("elementwise", "gradient")),
    {"optimizer": "custom", "optimizer.function": f"{EXAMPLE}/ascent.py:solve"},
]
FEATURES = [
    {"system.tx.users": 2, "system.tx.power_db": [0, -6]},
    {"system.tx.phases": "optimized"},
    {"system.tx.phases": "agile"},
    {"interference.count": 2, "interference.inr_db": 15},
    {"interference.count": 1, "interference.offset": 1, "interference.known": False},
    {"interference.iot_db": 6, "interference.neighbours": 3},
    {"adjacent.channels": [1, 2], "adjacent.activity": 0.7, "frontend.rejection_db": 10},
    {"system.rx.per_row": 1},
    {"budget.tx_power_dbm": -10, "budget.p0_dbm": -90},
    {"band.time_share": 0.5},
    {"system.rx.slants_deg": [45, -45], "system.rx.count": 2},
    {"system.tx.slants_deg": [0, 90], "system.tx.random_slant": True},
    {"band.subcarriers": 3},
    {"band.subcarriers": 2, "band.design": "centre"},
    {"estimation": "pilots", "coherence_symbols": 200},
    {"estimation": "pilots", "estimation.patterns": "random"},
    {"estimation": "statistics", "estimation.draws": 3},
    {"impairments.coupling_loss": 0.1},
    {"impairments.coupling_loss": 0.1, "impairments.coupling_known": False},
    {"impairments.coupling_loss": 0.1, "impairments.coupling_ends": "rx"},
    {"impairments.insertion_loss_db": 3},
    {"detector": "lmmse"},
    {"modem": "nr"},
    {"scheduler": "sum"},
    {"scheduler": "proportional", "system.tx.users": 4},
    {"frontend.sampling": "filter"},
    {"frontend.amplifiers": "element"},
    {"frontend.adc_bits": 6},
    {"estimation": "pilots", "estimation.prior": "rays"},
    {"eavesdropper.antennas": 3},
    {"impairments.rx_coupling.path": "array.s4p", "band.carrier_ghz": 3.5},
    {"motion.speed_mps": 10, "motion.delay_ms": 2, "band.carrier_ghz": 3.5},
    {"motion.speed_mps": 3, "motion.hold_ms": 5, "motion.instants": 2, "band.carrier_ghz": 3.5},
    {"element.response": "practical", "element.known": False},
    {"impairments.csi_nmse_db": -10},
    {"impairments.phase_error_deg": 10, "impairments.stuck_fraction": 0.1},
    {"impairments.settling_ns": 5},
    {"element.response": "practical"},
    {"element.response": "lorentzian"},
    {"element.response": "table", "element.path": "states.csv"},
    {"link.modulation": "qpsk", "link.symbols": 20, "link.waveform": "ofdm"},
]
# Each is on, and must change nothing.
NEUTRAL = [
    {"impairments.phase_error_deg": 1e-12},
    {"impairments.settling_ns": 1e-12},
    {"impairments.coupling_loss": 1e12},
    {"interference.count": 1, "interference.inr_db": -250},
    {"interference.iot_db": 1e-12},
    {"coherence_symbols": 10**12},
    {"band.carrier_ghz": 3.5},
    {"impairments.insertion_loss_db": 1e-12},
    {"element.known": False},
    {"eavesdropper.antennas": 2},
    {"power.switching_pj": 5},
    {"motion.speed_mps": 1e-9, "motion.delay_ms": 1e-3, "band.carrier_ghz": 3.5},
]
# Random combinations take four features at most, so these cases have many at once.
UPLINK = SMALL | {
    "system.rx.count": 2,
    "system.tx.users": 2,
    "interference": {"count": 1, "offset": 1},
    "band.subcarriers": 3,
    "estimation": "pilots",
    "impairments.coupling_loss": 0.1,
    "link": {"modulation": "qpsk", "waveform": "ofdm", "symbols": 60},
}
FAULTY = SMALL | {
    "system.rx.count": 2,
    "impairments": {"coupling_loss": 0.1, "csi_nmse_db": -10, "phase_error_deg": 5, "stuck_fraction": 0.1},
    "link.modulation": "16qam",
}
PLAIN = SMALL | {"system.rx.count": 2, "system.agility": 3, "snr_db": 10}
RATES = ["capacity", "sum_rate", "min_rate", "net_rate"]


def for_random(*strategies, count=40):
    """Like `given`, with `count` examples in the slow set of tests and a tenth of them in the quick."""

    def decorate(check):
        @pytest.mark.parametrize("examples", [count // 10, pytest.param(count, marks=pytest.mark.slow)])
        def test(examples):
            limits = settings(max_examples=examples, suppress_health_check=list(HealthCheck))
            limits(given(*strategies)(check))()

        return test

    return decorate


@st.composite
def combinations(draw):
    chosen = SMALL | {
        "seed": draw(st.integers(0, 999)),
        "snr_db": draw(st.sampled_from([-40, -10, 10, 30, 60])),
        "system.agility": draw(st.integers(1, 3)),
        "system.rx.count": draw(st.integers(1, 3)),
        "receiver": draw(st.sampled_from(RECEIVERS)),
    }
    parts = [draw(st.sampled_from(each)) for each in (CHANNELS, SCHEMES, OPTIMIZERS)]
    for part in parts + draw(st.lists(st.sampled_from(FEATURES), max_size=4)):
        chosen = (without(chosen, "estimation") if "estimation" in part else chosen) | part
    return chosen


def run(chosen):
    """Skips what is refused by its keys. Any other failure is a fault."""
    matrices = np.random.default_rng(0).normal(size=(4, 4 * chosen["system.rx.count"], 8, 2)) @ [1, 1j]
    np.save("h.npy", matrices)
    Path("states.csv").write_text("amplitude,phase_deg\n1,0\n0.8,-90\n0.5,-180\n0.9,-270\n")
    Path("array.s4p").write_text("# GHz S RI R 50\n3" + " 0.1 0.1" * 16 + "\n4" + " 0 -0.2" * 16)
    if chosen.get("direction") == "downlink" and "budget.tx_power_dbm" in chosen:
        chosen = chosen | {"budget.station_dbm": 0}
    try:
        # As in a stored config, which has `inputs`, a key may be idle beside the others.
        replaced = {"budget.tx_power_dbm": "snr_db", "direction": "detector"}
        kept = without(chosen, *(idle for key, idle in replaced.items() if key in chosen))
        return darisa.run(kept | {"inputs": [], "accept": ["gains", "prior"]})
    except ValueError as error:
        by_keys = [f"{rule.key}: {rule.cause}" for rule in RULES] + [
            "subcarriers",
            "slants",
            "set scheme.bits=",
            "takes the number of an",
            "receiver=dma",
            "receiver=parasitic",
        ]
        assume(not any(each in str(error) for each in by_keys))
        raise


def without(chosen, *prefixes):
    return {key: value for key, value in chosen.items() if not key.startswith(prefixes)}


@for_random(combinations())
@example(UPLINK | CHANNELS[1] | {"optimizer": "sdr", "band.design": "centre"})
@example(UPLINK | CHANNELS[3] | SCHEMES[3] | {"optimizer": "min_rate"})
@example(UPLINK | CHANNELS[5] | OPTIMIZERS[-1] | {"estimation.prior": "learned"})
@example(FAULTY | CHANNELS[2] | {"optimizer": "sdr"})
@example(FAULTY | CHANNELS[3] | {"optimizer": "capacity"})
def test_no_receiver_beats_the_digital_array_and_the_rates_keep_their_order(chosen):
    row = run(chosen).table.iloc[0]
    users = chosen.get("system.tx.users", 1)
    assert all(map(is_ours, row.index))  # or a user's metric could take the name of one
    assert 0 <= users * row["min_rate"] <= row["sum_rate"] + 1e-9 <= row["capacity"] + 2e-9
    assert row["edof"] <= row["dof_ceiling"] + 1e-6 and row["net_rate"] <= row["capacity"]
    assert 0 <= row.get("ber_lmmse", 0) < 0.7
    assert row.filter(regex=r"mbps_\d").sum() == pytest.approx(row["rate_mbps"])
    if "scheduler" not in chosen:  # under which each receiver has its own groups
        assert row["capacity"] <= run(chosen | {"receiver": "digital"}).table["capacity"][0] + 1e-9


def informed(chosen):
    """Without all that the designer does not know."""
    unknown = (
        "estimation",
        "band.design",
        "interference.known",
        "system.tx.phases",
        "motion",
        "element.known",
    )
    return without(
        chosen, *unknown, *(f"impairments.{each}" for each in ("coupling_known", "csi", "phase", "stuck"))
    )


def without_neighbours(chosen):
    """An optimizer takes them for white noise, so it does not know their effect."""
    alone = {"channel.active": 0} if chosen.get("channel") == "cell" else {}
    return (
        without(chosen, "interference.iot_db", "interference.neighbours", "adjacent", "frontend.rej") | alone
    )


@for_random(combinations(), st.sampled_from(["sum", "proportional"]), st.sampled_from([1, 2, 4]))
def test_a_scheduler_never_loses_in_its_own_objective(chosen, goal, users):
    chosen = without(informed(chosen), "scheduler", "system.tx.power_db") | {"system.tx.users": users}
    plain, scheduled = run(chosen), run(chosen | {"scheduler": goal})
    before, after = (each.table.filter(regex=r"mbps_\d").iloc[0].to_numpy() for each in (plain, scheduled))
    assert (
        scheduled.shares.sum() == pytest.approx(1)
        and scheduled.groups[scheduled.shares > 0].any(axis=1).all()
    )
    if goal == "sum":
        assert after.sum() >= before.sum() * (1 - 1e-6)
    else:
        assert np.log(after + 1e-200).sum() >= np.log(before + 1e-200).sum() - 1e-3


@for_random(combinations(), st.sampled_from([{}, *LOADED]), count=80)
def test_a_downlink_takes_every_feature_and_stays_below_its_capacity(chosen, receiver):
    chosen = without(chosen, "interference.c", "frontend.adc", "frontend.samp", "link", "eaves") | receiver
    chosen |= {"direction": "downlink"} | ({"optimizer": "sum_rate"} if receiver else {})
    found = run(without(chosen, "optimizer.") if receiver else chosen)
    row = found.table.iloc[0]
    assert (
        0 <= row["net_rate"] <= row["sum_rate"] * (1 + 1e-9) <= row["capacity"] * (1 + 1e-3) + 1e-9 < np.inf
    )
    assert 0 < row["in_band"] <= 1 + 1e-9 or not row["capacity"]
    assert found.evaluate(0)["sum_rate"] == pytest.approx(row["sum_rate"])


@for_random(combinations())
@example(PLAIN)
def test_a_modem_never_passes_shannon_and_comes_within_4_db_of_it(chosen):
    def backed_off(link):
        """Shannon's rate 4 dB lower on the worst subcarrier, between the lowest and the highest MCS."""
        bits = np.log2(1 + np.atleast_2d(link.sinr).min(axis=0) / 10**0.4)
        return {"least": np.where(bits > 0.25, bits.clip(max=7.4), 0).sum()}

    keys = {"modem": "nr", "modem.overhead": 0.0, "metrics": backed_off}
    row = run(without(chosen, "band.time_share", "coherence", "motion.hold") | keys).table.iloc[0]
    assert row["least"] <= row["net_rate"] + 1e-9
    assert row["net_rate"] <= row["sum_rate" if "detector" in chosen else "capacity"]


@for_random(
    combinations(), st.sampled_from(LOADED), st.sampled_from(["capacity", "sum_rate", "min_rate"]), count=80
)
def test_a_loaded_receiver_takes_every_feature_and_its_search_beats_rounding(chosen, receiver, rate):
    chosen = (
        without(chosen, "optimizer", "impairments.coupling_loss", "frontend.amp")
        | receiver
        | {"optimizer": rate}
    )
    row = run(chosen).table.iloc[0]
    assert 0 <= row["min_rate"] <= row["sum_rate"] + 1e-9 <= row["capacity"] + 2e-9 < np.inf
    on_grid = without(without_neighbours(informed(chosen)), "sche", "frontend") | {"scheme": "quantized"}
    rounded, searched = (
        run(on_grid | {"scheme.method": each}).table[rate][0] for each in ("nearest", "search")
    )
    assert searched >= rounded - 1e-6


INTERFERENCE = [
    *({"count": 1, "offset": offset} for offset in range(3)),
    {"iot_db": 3},
    {"iot_db": 9, "count": 1},
]


@for_random(combinations(), st.sampled_from(INTERFERENCE))
def test_interference_never_helps(chosen, interference):
    chosen = without(chosen, "scheduler", "modem")  # whose choices change with it
    alone = {"channel.active": 0} if chosen.get("channel") == "cell" else {}
    quiet = run(without(chosen, "interference") | alone)
    loud = run(without(chosen, "interference") | {"interference": interference})
    assume(np.array_equal(quiet.tx_phases, loud.tx_phases))
    among = loud.evaluate(0, quiet.selected[0] if quiet.rx_phases is None else quiet.rx_phases[0])
    assert all(among[name] <= quiet.table[name][0] + 1e-9 for name in RATES)


@for_random(combinations(), st.sampled_from(["capacity", "sum_rate", "min_rate"]))
def test_search_is_no_worse_than_rounding_when_the_designer_knows_all(chosen, rate):
    known = without(without_neighbours(informed(chosen)), "sche", "optimizer", "frontend") | {
        "scheme": "quantized",
        "optimizer": rate,
    }
    rounded, searched = (
        run(known | {"scheme.method": each}).table[rate][0] for each in ("nearest", "search")
    )
    assert searched >= rounded - 1e-6


@for_random(combinations(), st.sampled_from(NEUTRAL))
def test_a_neutral_value_equals_off(chosen, neutral):
    assume(not neutral.keys() & chosen.keys())
    random = without(chosen, "scheme") | {"scheme": "random"}
    off, on = (run(each).table[["edof", "gain_db", *RATES]] for each in (random, random | neutral))
    pd.testing.assert_frame_equal(on, off, rtol=1e-6, atol=1e-9)


def literal_weights(found):
    """(K, N, E): what each chain takes of each element, by the manual's equations."""
    if found.selected is not None:
        return np.eye(4 * found.selected.shape[2])[found.selected[0]]
    phases, response = found.rx_phases[0], found.config["element"]["response"]
    weights = {
        "ideal": lambda: np.exp(1j * phases),
        "practical": lambda: (
            (0.8 * ((np.sin(phases - 0.43 * np.pi) + 1) / 2) ** 1.6 + 0.2) * np.exp(1j * phases)
        ),
        "lorentzian": lambda: (1j + np.exp(1j * phases)) / 2,
        "table": lambda: np.array([1, -0.8j, -0.5, 0.9j])[np.rint(phases / (np.pi / 2)).astype(int) % 4],
    }[response]()
    slots, rf_chains, inputs = weights.shape
    if found.config["receiver"]["name"] == "hybrid":
        return weights / np.sqrt(rf_chains * inputs)
    return np.einsum("kni,nm->knmi", weights, np.eye(rf_chains)).reshape(slots, rf_chains, -1) / np.sqrt(
        inputs
    )


@for_random(combinations())
@example(PLAIN | SCHEMES[1] | {"element.response": "practical"})
@example(PLAIN | SCHEMES[2] | {"element.response": "lorentzian"})
@example(PLAIN | SCHEMES[3] | {"element.response": "table", "element.path": "states.csv"})
def test_the_metrics_follow_from_the_stored_phases(chosen):
    assume(chosen.get("receiver") != "columns")
    chosen |= {"channel.active": 0} if chosen.get("channel") == "cell" else {}
    found = run(
        without(
            chosen,
            "scheduler",
            "frontend",
            "interference",
            "motion.hold",
            "impairments.phase_error",
            "impairments.stuck",
        )
    )
    tx, agility = np.exp(1j * found.tx_phases[0]) / np.sqrt(2), chosen["system.agility"]
    weights = literal_weights(found) * 10 ** (-chosen.get("impairments.insertion_loss_db", 0) / 20)
    channel = found.channel(0).reshape(-1, weights.shape[2], 4, 2)
    composite = np.einsum("kne,femj,kmj->fknm", weights, channel, tx).reshape(len(channel), -1, 4)
    settled = 1 - agility * chosen.get("impairments.settling_ns", 0) / 100 if agility > 1 else 1
    grams = composite.conj().mT @ composite
    snr = 10 ** (chosen["snr_db"] / 10)
    if "budget.tx_power_dbm" in chosen:
        snr = chosen.get("system.tx.users", 1) * 10 ** ((-10 + 174 - 70 - 7) / 10)
    seen = np.eye(4) + settled * snr / (4 * agility) * grams
    expected = {
        "edof": (np.einsum("fmm->f", grams).real / np.linalg.norm(grams, axis=(1, 2))) ** 2,
        "capacity": np.log2(np.linalg.det(seen).real),
        "sum_rate": -np.log2(np.einsum("fmm->fm", np.linalg.inv(seen)).real).sum(axis=1),
    }
    for name, values in expected.items():
        assert found.table[name][0] == pytest.approx(values.mean(), rel=1e-6)
