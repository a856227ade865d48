"""A further interferer changes nothing else in a realization, so the points of a sweep are paired."""

import pandas as pd
import pytest
from helpers import ROOT

import darisa

USERS = {"system.tx": {"count": 2, "users": 2, "elements": [1, 1]}, "system.rx.elements": [2, 2]}
USERS |= {"band.carrier_ghz": 3.5, "band.subcarriers": 2, "realizations": 2, "scheme": "random"}
NEIGHBOURS = {
    "model": {"interference.iot_db": 6},
    "cdl": {"channel": "cdl", "interference.iot_db": 6},
    "file": {"channel": "paths", "channel.path": ROOT / "docs/example/munich.csv", "interference.iot_db": 6},
    "cell": {"channel": "cell", "budget.tx_power_dbm": 23},
}
MOTION = {"motion.speed_mps": 10, "motion.delay_ms": 2}
SLANTS = {"system.rx.slants_deg": [45, -45], "system.tx.slants_deg": [0], "system.tx.random_slant": True}
DESIGNED = {"scheme": "continuous", "optimizer": "sum_rate", "interference.known": False}
CASES = [(name, more) for name in NEIGHBOURS for more in (MOTION, {"link.modulation": "qpsk"})]
CASES += [("cdl", SLANTS), ("cell", SLANTS), ("model", DESIGNED | {"estimation": "statistics"})]
CASES += [
    ("model", DESIGNED | {"estimation": "pilots"}),
    ("model", DESIGNED | {"impairments.csi_nmse_db": -10}),
]
CASES += [("model", {"link.modulation": "16qam", "link.waveform": "ofdm"})]
CASES += [("model", {"eavesdropper.antennas": 2}), ("model", {"frontend.adc_bits": 4})]


@pytest.mark.parametrize(("neighbours", "more"), CASES)
def test_an_interferer_without_power_changes_no_result(neighbours, more):
    settings = USERS | NEIGHBOURS[neighbours] | more
    without = {key: value for key, value in settings.items() if key != "interference.known"}
    alone = darisa.run(without).table.drop(columns="seconds")
    beside = darisa.run(settings | {"interference.count": 1, "interference.inr_db": -150}).table
    pd.testing.assert_frame_equal(beside[alone.columns], alone, rtol=1e-3, atol=1e-6)
