from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import pytest
from helpers import REFERENCE, literal_composite, loaded
from scipy.special import j0

import darisa

WAVELENGTH_M = 0.299792458 / 3.5
SMALL = {
    "system": {
        "rx": {"count": 1, "elements": [2, 2], "size": [1, 1]},
        "tx": {"count": 2, "elements": [1, 1]},
    },
    "band.carrier_ghz": 3.5,
    "scheme": "random",
    "realizations": 1,
}
TWO_RAYS = {"channel": "paths", "channel.path": "two.csv"}
MODELS = [{}, {"channel": "cluster"}, {"channel": "planewave"}, {"channel": "cdl"}, {"channel": "nearfield"}]


@pytest.fixture(autouse=True)
def two_rays(own_folder):
    header = "realization,gain_re,gain_im,aod_deg,zod_deg,aoa_deg,zoa_deg,delay_ns,doppler_hz\n"
    Path("two.csv").write_text(header + "0,1,0,10,90,40,80,0,100\n0,0,0.7,-50,70,-30,100,30,-60\n")


def channels(settings, count):
    stored = {"output_dir": mkdtemp(dir="."), "save_channel": True, "tracking.enabled": False}
    return np.load(darisa.run(SMALL | settings | stored | {"realizations": count}).folder / "channel.npy")


@pytest.mark.parametrize("step", [0, 1])
def test_moving_rays_give_sionnas_matrices(step):
    reference = np.load(REFERENCE / "moving_channel.npz")
    delay = f"motion.delay_ms={reference['time_ms'][step]}"
    found, expected = loaded(REFERENCE / "moving_rays.csv", delay, kind="paths", system=()), reference["H"]
    assert np.abs(found - expected[:, step]).max() < 2e-3 * np.abs(expected).max()


@pytest.mark.parametrize("model", MODELS[:3] + MODELS[4:])
@pytest.mark.slow
def test_the_correlation_in_time_is_j0(model):
    """A line of sight has it too, as its heading is random."""

    def moved_by(wavelengths):
        delay_ms = 1000 * wavelengths * WAVELENGTH_M / 10
        return channels(model | {"motion": {"speed_mps": 10, "delay_ms": delay_ms}}, 500)

    before = moved_by(1e-9)
    for wavelengths in (0.2, 0.6):
        after = moved_by(wavelengths)
        correlation = np.vdot(before, after) / np.vdot(before, before)
        assert correlation == pytest.approx(j0(2 * np.pi * wavelengths), abs=0.13)
        assert np.mean(np.abs(after) ** 2) == pytest.approx(np.mean(np.abs(before) ** 2), rel=0.15)


def test_a_ray_that_leaves_straight_up_has_no_doppler():
    Path("up.csv").write_text(
        "realization,gain_re,gain_im,aod_deg,zod_deg,aoa_deg,zoa_deg\n0,1,0,0,0,30,90\n"
    )
    rays = {"channel": "paths", "channel.path": "up.csv"}
    moved = channels(rays | {"motion": {"speed_mps": 30, "delay_ms": 7}}, 1)
    np.testing.assert_allclose(moved, channels(rays, 1), atol=1e-9)


@pytest.mark.parametrize("band", [{}, {"band.subcarriers": 3}])
def test_a_hold_is_the_mean_over_its_instants_under_the_phases_of_time_zero(band):
    designed = SMALL | TWO_RAYS | band | {"scheme": "continuous", "optimizer": "capacity"}
    held, still = (darisa.run(designed | each) for each in ({"motion": {"hold_ms": 4, "instants": 2}}, {}))
    np.testing.assert_array_equal(held.rx_phases, still.rx_phases)
    rates = []
    for delay in (1, 3):
        for matrix in channels(TWO_RAYS | band | {"motion.delay_ms": delay}, 1).reshape(-1, 4, 2):
            composite = literal_composite(matrix, held.rx_phases[0], held.tx_phases[0])
            rates.append(np.log2(np.linalg.det(np.eye(2) + 10 / 6 * composite.conj().T @ composite).real))
    row, symbols = held.table.iloc[0], 4e-3 * 10e6 / band.get("band.subcarriers", 1)
    assert row["capacity"] == pytest.approx(np.mean(rates)) and row["capacity"] < still.table["capacity"][0]
    assert row["net_rate"] == pytest.approx((1 - 2 / symbols) * row["capacity"], rel=1e-9)
    assert row["rate_mbps"] == pytest.approx(10 * row["net_rate"])


@pytest.mark.parametrize("model", MODELS)
def test_motion_starts_from_the_channel_at_rest(model):
    crawling = channels(model | {"motion": {"speed_mps": 1e-6, "delay_ms": 1}}, 2)
    np.testing.assert_allclose(crawling, channels(model, 2), atol=1e-5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"motion.hold_ms": 1}, "motion.speed_mps: a value is required"),
        ({"motion": {"speed_mps": 1, "hold_ms": 1}, "band.carrier_ghz": None}, "needs band.carrier_ghz"),
        ({"motion": {"speed_mps": 1, "hold_ms": 1e-5}}, "motion.hold_ms: should last longer than the pilots"),
        ({"motion.speed_mps": -1}, "motion.speed_mps"),
    ],
)
def test_motion_that_cannot_be_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        darisa.run(SMALL | settings)
