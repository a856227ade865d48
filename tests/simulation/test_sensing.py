from pathlib import Path

import numpy as np
import pytest
from helpers import FILES, ROOT, needs_files

import darisa
from darisa.model.estimation.ray_search import RayEstimator
from darisa.model.signals.noise import complex_normal
from darisa.model.surfaces.geometry import Array

RAYS = {"estimation": {"name": "pilots", "prior": "rays"}}
SIX = {
    "system": {"rx": {"elements": [8, 8], "size": [4, 4]}, "tx": {"elements": [1, 1], "users": 6}},
    "optimizer": "capacity",
    "realizations": 15,
}


def test_the_bound_is_that_of_finite_differences():
    array, rng = Array(count=2, elements=(3, 4), size=(1.5, 2)), np.random.default_rng(0)
    rows, at = complex_normal(rng, (1, 10, 24)), np.array([0.3, -0.4, 0.8, 0.5])

    def observations(values):
        return (values[2] + 1j * values[3]) * rows[0] @ np.exp(2j * np.pi * array.positions @ values[:2])

    slopes = np.transpose(
        [(observations(at + step) - observations(at - step)) / 2e-6 for step in 1e-6 * np.eye(4)]
    )
    variances = np.linalg.inv(2 / 0.7 * (slopes.conj().T @ slopes).real).diagonal()
    bound = RayEstimator(array, rows, 0.7, np.ones(1)).variance_bound(at[:2], 0.8**2 + 0.5**2)
    assert bound == pytest.approx(variances[:2].sum(), rel=1e-6)


def test_the_bound_of_a_line_has_its_closed_form():
    line = RayEstimator(Array(count=1, elements=(9, 1), size=(4.5, 0.5)), np.eye(9)[None], 0.1, np.ones(1))
    assert line.variance_bound(np.array([0.2, 0.5]), 2) == pytest.approx(6 / (20 * np.pi**2 * 9 * (81 - 1)))


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"system.tx.power_db": [0, 10, 0, -5, 0, 5], "impairments.insertion_loss_db": 3},
        {"band": {"subcarriers": 2, "carrier_ghz": 3.5, "width_mhz": 400, "squint": True}},
    ],
)
def test_above_its_threshold_the_estimator_meets_the_bound(more):
    far = {"channel": {"name": "nearfield", "distance": 1e6}, "snr_db": 20, "realizations": 30}
    table = darisa.run(SIX | RAYS | far | more).table
    assert ((table["angle_error_deg"] / table["angle_bound_deg"]) ** 2).mean() ** 0.5 == pytest.approx(
        1, abs=0.2
    )


@pytest.mark.parametrize(
    "path", [ROOT / "docs/example/munich.csv", pytest.param(FILES / "BS1_UE_0-5148.mat", marks=needs_files)]
)
def test_24_pilots_keep_most_of_a_citys_capacity(path):
    city = SIX | {"channel": {"name": "paths", "path": str(path), "reverse": True}}
    known, sensed = (darisa.run(city | each).table["capacity"].mean() for each in ({}, RAYS))
    assert sensed > 0.95 * known


@pytest.mark.parametrize(
    "more",
    [
        {"band.subcarriers": 3},
        {"impairments.coupling_loss": 0.1},
        {"element.response": "practical", "scheme": "quantized"},
        {"interference": {"count": 1, "inr_db": 40}, "band.subcarriers": 2},
        {"receiver": "hybrid"},
        {"receiver": "selection"},
        {"budget": {"tx_power_dbm": -57, "traced_dbm": 0, "aperture_limit": False}},
    ],
)
def test_two_rays_are_recovered_through_any_hardware(more):
    rows = [f"{n},1,0,0,90,{40 * n - 40},80,0\n{n},0,0.5,30,90,{45 - 45 * n},130,70\n" for n in range(3)]
    Path("rays.csv").write_text(
        "realization,gain_re,gain_im,aod_deg,zod_deg,aoa_deg,zoa_deg,delay_ns\n" + "".join(rows)
    )
    system = {"rx": {"elements": [4, 4], "size": [1.6, 1.6]}, "tx": {"count": 2, "elements": [1, 1]}}
    chosen = {"channel": {"name": "paths", "path": "rays.csv"}, "system": system}
    chosen |= {} if "budget" in more else {"snr_db": 40}
    table = darisa.run(chosen | RAYS | {"estimation.symbols": 16, "optimizer": "capacity"} | more).table
    assert table["nmse_db"].max() < -20 and table["angle_error_deg"].max() < 1
    assert table["true_y_1"][0] == pytest.approx(np.cos(np.radians(80)))


def test_a_rich_channel_still_beats_random_phases_and_is_warned_of(capsys):
    table = darisa.run(RAYS | {"optimizer": "capacity", "realizations": 5}).table
    assert table["capacity"].mean() > table["capacity_random"].mean() and "angle_error_deg" not in table
    assert "estimation.prior=isotropic" in capsys.readouterr().err


def test_show_marks_the_true_and_the_found_directions():
    found = darisa.run(SIX | RAYS | {"channel": "nearfield", "realizations": 1})
    true, estimated = next(axes.lines for axes in darisa.show(found).axes if len(axes.lines) == 2)
    assert true.get_xdata().tolist() == found.table.filter(regex="^true_x").iloc[0].tolist()
    assert len(estimated.get_xdata()) == 6


def test_no_angle_is_claimed_from_one_element_or_for_a_user_who_is_not_heard():
    behind = RAYS | {"channel": {"name": "nearfield", "azimuth_deg": 180}, "realizations": 1}
    assert "angle_error_deg" not in darisa.run(behind | {"system.rx": {"count": 1, "elements": [1, 1]}}).table
    row = darisa.run(behind | {"system.rx.pattern": "cosine"}).table.iloc[0]
    assert row["angle_error_deg"] == row["angle_bound_deg"] == pytest.approx(np.degrees(2))
