"""A cell with neighbours: against 3GPP's calibration, Sionna's path loss, and the formulas."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import REFERENCE, ROOT
from helpers import darisa as command

import darisa
from darisa.experiments.config.expansion import load_config
from darisa.experiments.config.keys import flatten
from darisa.model.propagation.hexagons import COPIES, OMEGA, POSITIONS, HexagonalLayout
from darisa.model.propagation.rays import project, ray_channel, single_antenna_channels
from darisa.model.propagation.urban_loss import SCENARIOS
from darisa.model.signals.band import Band
from darisa.model.surfaces.element import power_gain
from darisa.model.surfaces.geometry import Array
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.settings.channel_config import ChannelConfig

HANDSET = {"count": 1, "elements": [1, 1]}
CELL = {"channel": "cell", "band.carrier_ghz": 3.5, "budget.tx_power_dbm": 23, "receiver": "digital"}
CELL |= {
    "system.tx": HANDSET,
    "system.rx": {"count": 2, "elements": [1, 2], "size": [0.5, 1], "pattern": "3gpp"},
}
NOISE_DBM = -174 + 70 + 7


def column_pattern(directions):
    """Ten 3GPP elements above each other, half a wavelength apart and steered to a zenith of 102°."""
    turns = np.exp(1j * np.pi * (directions[..., 1] - np.cos(np.radians(102))))
    return power_gain("3gpp", directions) * np.abs(np.polyval(np.ones(10), turns)) ** 2 / 10


def layout(name, carrier_ghz=3.5, pattern=column_pattern):
    scenario = SCENARIOS[name]
    return HexagonalLayout(scenario, scenario.site_distance_m, carrier_ghz, 0.8, 0.5, pattern)


@pytest.mark.parametrize("name", SCENARIOS)
@pytest.mark.parametrize("carrier_ghz", [6, 30])
def test_the_layout_meets_3gpps_calibration(name, carrier_ghz):
    table = pd.read_csv(REFERENCE / "cell_calibration.csv")
    expected = table[(table["scenario"] == name) & (table["carrier_ghz"] == carrier_ghz)]
    drop = layout(name, carrier_ghz).drop(30_000, np.random.default_rng(0))
    geometry = drop.serving_gains / drop.other_gains
    for ours, column, tolerance in (
        (drop.serving_gains, "coupling_gain_db", 2),
        (geometry, "geometry_db", 0.6),
    ):
        errors = np.percentile(10 * np.log10(ours), expected["percentile"]) - expected[column]
        assert errors.abs().max() < tolerance


@pytest.mark.parametrize("name", SCENARIOS)
def test_path_loss_and_the_chance_of_a_line_of_sight_are_sionnas(name):
    table = pd.read_csv(REFERENCE / "urban_loss.csv").query("scenario == @name")
    scenario = SCENARIOS[name]
    level, height, carrier = (table[column].to_numpy() for column in ("level_m", "height_m", "carrier_ghz"))
    np.testing.assert_allclose(
        scenario.sight_probability(level, height), table["sight_probability"], rtol=1e-4
    )
    for has_sight, column in ((True, "sight_db"), (False, "blocked_db")):
        ours = scenario.path_loss_db(level, height, carrier, np.array(has_sight))
        is_fixed = table[column].notna()  # on a high floor of UMa, Sionna draws the breakpoint
        np.testing.assert_allclose(ours[is_fixed], table[column][is_fixed], atol=1e-3)


def test_each_step_leads_to_the_sector_that_lies_so_far_from_the_users_own():
    steps = np.arange(1, 57).repeat(4)
    drop = layout("umi").drop(len(steps), np.random.default_rng(1))
    (sites, sectors), (others, other_sectors) = drop.serving(), drop.other_sectors(steps)
    apart = POSITIONS[others] - POSITIONS[sites] - OMEGA**sectors * POSITIONS[steps // 3]
    assert np.abs(apart[:, None] - COPIES).min(axis=1).max() < 1e-9
    assert np.array_equal((other_sectors - sectors) % 3, steps % 3) and len(set(sites)) > 1


@pytest.mark.slow
def test_the_neighbours_interference_is_the_sum_over_all_other_sectors():
    """At full power, 3 users in each other sector are heard as one user is in all other sectors, thrice."""
    loud = {"channel.active": 3, "channel.high_loss": 0.5, "budget.p0_dbm": None}
    table = darisa.run(CELL | loud | {"realizations": 300}).table
    drop = layout("umi", pattern=partial(power_gain, "3gpp")).drop(168 * 300, np.random.default_rng(2))
    sites, sectors = drop.other_sectors(np.tile(np.arange(1, 57), 900))
    heard = drop.gains[np.arange(len(sites)), sites, sectors].reshape(300, -1).sum(axis=1)
    expected_db = 10 * np.log10(1 + heard * 10 ** ((23 - NOISE_DBM) / 10))
    assert 0 < table["iot_db"].median() - np.median(expected_db) < 5  # scattered rays fill the pattern's back
    assert (table["full_power"] == 1).all()
    assert (darisa.run(CELL | {"realizations": 2, "channel.active": 0}).table["iot_db"] == 0).all()


@pytest.mark.parametrize("squint", [False, True])
def test_many_senders_at_once_are_the_senders_one_by_one(squint):
    rng = np.random.default_rng(3)
    rx = Array(count=2, elements=(3, 2), size=(1.2, 1.0))
    lone = Array(count=1, elements=(1, 1), size=(1, 1))
    band = Band(subcarriers=3, width_mhz=400.0, carrier_ghz=3.5, squint=squint)
    gains, delays = rng.random((2, 2, 5)) * [[[1]], [[1e-7]]]
    arrivals = project(*rng.uniform(0, 180, (2, 10)), (0, 0, 0)).reshape(2, 5, 3)
    doppler = np.exp(1j * rng.random((2, 2, 5)))
    found = single_antenna_channels(rx, band, gains, delays, arrivals, doppler)
    expected = ray_channel(rx, lone, band, gains[1], delays[1], arrivals[1], arrivals[1], 1, doppler[:, 1])
    np.testing.assert_allclose(found[..., 1:], expected.matrix())


@pytest.mark.parametrize("more", [{}, {"budget.path_loss_db": 7.0, "budget.traced_dbm": 4.0}])
def test_power_control_follows_its_formula(more):
    alone = (
        CELL
        | {"channel.active": 0, "realizations": 40, "channel.high_loss": 1.0, "channel.scenario": "uma"}
        | more
    )
    full = darisa.run(alone | {"budget.p0_dbm": None}).table["element_snr_db"]
    controlled = darisa.run(alone | {"budget.p0_dbm": -80, "budget.alpha": 0.7}).table
    loss_db = 23 - NOISE_DBM - full
    sent_dbm = np.minimum(23, -80 + 10 * np.log10(52) + 0.7 * loss_db)
    np.testing.assert_allclose(controlled["element_snr_db"], sent_dbm - loss_db - NOISE_DBM)
    assert np.array_equal(controlled["full_power"], sent_dbm == 23) and 0 < (sent_dbm == 23).sum() < 40


@pytest.mark.parametrize(
    "channel",
    [
        {},
        {"channel": "cdl", "system.rx.pattern": "3gpp"},
        {"channel": "paths", "channel.path": ROOT / "docs/example/munich.csv", "budget.tx_power_dbm": 0},
    ],
)
def test_neighbours_raise_one_elements_noise_by_iot_db(channel):
    lone = {"receiver": "digital", "system.rx": HANDSET, "system.tx": HANDSET, "realizations": 3} | channel
    lone["band.subcarriers"] = 1
    table = darisa.run(lone | {"interference": {"iot_db": 6, "count": 1, "offset": 1}}).table
    np.testing.assert_allclose(table["capacity"], np.log2(1 + 10 ** ((table["element_snr_db"] - 6) / 10)))
    np.testing.assert_allclose(table["iot_db"], 6)


def test_neighbours_in_a_ray_file_are_its_weakest_links():
    rows = [f"{link},{-80 - link},0,0,90,{10 * link},90" for link in range(6)]
    Path("rays.csv").write_text(
        "\n".join(["realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg", *rows])
    )
    pair = {"count": 2, "elements": [1, 1], "size": [0.5, 0.5]}
    settings = {
        "channel": "paths",
        "channel.path": "rays.csv",
        "system.rx.count": 2,
        "interference.iot_db": 3,
    }
    config = load_config(settings | flatten({"system.rx": pair, "system.tx": HANDSET}))
    columns = ChannelSource(ChannelConfig.of(config))(0).interferers[0]
    assert set(np.degrees(np.arcsin(np.angle(columns[1] / columns[0]) / np.pi)).round()) == {40, 50}


@pytest.mark.slow
def test_choose_asks_for_a_cell_and_names_its_neighbours():
    quick = {"realizations": 4, "workers": 1, "tracking.enabled": False}
    asked = {
        "users": 2,
        "total": 1,
        "surface": "2x1",
        "kinds": "digital",
        "confidence": 50,
        "settings": quick,
    }
    answer = darisa.choose(cell="uma", carrier=3.5, name="choose", **asked).attrs["answer"]
    assert "56 other sectors has 2 users" in answer and "from neighbours" not in answer
    assert "urban macro" in Path("reports/choose.html").read_text()
    assert "3 dB of interference from neighbours" in darisa.choose(**asked).attrs["answer"]
    with pytest.raises(ValueError, match=r"^carrier: "):
        darisa.choose(cell="umi", **asked)


@pytest.mark.slow
def test_a_map_has_each_user_of_a_cell_at_its_place():
    settings = flatten(CELL) | {"system.tx.count": 2, "system.tx.users": 2, "realizations": 30}
    Path("map.yaml").write_text(yaml.safe_dump({"settings": settings, "metrics": ["user_mbps"], "map": True}))
    command("figure", "map", "tracking.enabled=false")
    users = pd.read_csv("reports/map.csv").query("metric == 'user_mbps'")
    assert len(users) == 60 and (users["x"] >= 0.499 * np.hypot(users["x"], users["y"])).all()
