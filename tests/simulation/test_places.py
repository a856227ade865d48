"""Which links are taken, their budget in dBm, and their map."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import CITY, FILES, ROOT, needs_files
from helpers import darisa as darisa_command

import darisa
from darisa.readers.rays.ray_files import RayFileKeys, read_links

ONE = {"count": 1, "elements": [1, 1]}
STREET = {"channel": "paths", "channel.path": "street.csv", "scheme": "random"}
SINGLE = STREET | {"system": {"agility": 1, "rx": ONE, "tx": ONE}}
PAIR = STREET | {"system": {"rx.elements": [2, 2], "tx": ONE | {"count": 2, "users": 2}}, "realizations": 1}
NOISE_DBM = -174 + 70 + 7


@pytest.fixture(autouse=True)
def street(own_folder):
    """Link n stands at x = 5n with a gain of −80 − n dB. Every fourth is unreached."""
    rows = ["realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg,x_m,y_m,station_x_m,station_y_m"]
    for link in range(40):
        ray = "nan," * 6 if link % 4 == 3 else f"{-80 - link},20,10,90,{3 * link - 60},90,"
        rows.append(f"{link},{ray}{5 * link},2,-10,7")
    Path("street.csv").write_text(
        "\n".join(f"{row},{3.5 if n else 'carrier_ghz'}" for n, row in enumerate(rows))
    )


def links(**settings):
    return darisa.run(SINGLE | {"channel.links": "sample"} | settings).table["link"].tolist()


def test_a_sample_takes_no_link_twice_and_more_realizations_extend_it():
    few, every = links(realizations=8), links(realizations=30)
    assert few == every[:8] != links(realizations=8, seed=1)
    assert sorted(every) == [link for link in range(40) if link % 4 != 3] != every


def test_listed_links_are_taken_in_their_order():
    table = darisa.run(SINGLE | {"channel.links": [9, 0, 4]}).table
    assert table[["link", "x_m", "y_m"]].to_numpy().tolist() == [[9, 45, 2], [0, 0, 2], [4, 20, 2]]
    assert darisa.run(PAIR | {"channel.links": [9, 0]}).table[["link_1", "link_2"]].iloc[0].tolist() == [9, 0]
    with pytest.raises(ValueError, match=r"channel\.links: .* has no link 3"):
        darisa.run(SINGLE | {"channel.links": [3]})


def test_matrices_are_sampled_too():
    np.save("h.npy", np.arange(1, 21).reshape(20, 1, 1) + 0j)
    chosen = {
        "channel": "file",
        "channel.path": "h.npy",
        "channel.normalize": False,
        "channel.links": "sample",
    }
    found = darisa.run(SINGLE | chosen | {"realizations": 6})
    assert (
        [found.channel(index)[0, 0] - 1 for index in range(6)] == found.table["link"].tolist() != [*range(6)]
    )


def test_some_links_are_a_sample_and_a_contradicted_carrier_is_refused():
    assert darisa.run(SINGLE | {"realizations": 5}).table["link"].max() > 5
    assert darisa.run(SINGLE).table["link"].is_monotonic_increasing
    with pytest.raises(ValueError, match=r"was traced at 3\.5 GHz, and band\.carrier_ghz is 28"):
        darisa.run(SINGLE | {"band.carrier_ghz": 28})


def test_the_budget_gives_shannons_rate_at_the_files_gain():
    budget = {"tx_power_dbm": 23, "traced_dbm": 10, "target_snr_db": 20}
    table = darisa.run(SINGLE | {"budget": budget}).table
    snr_db = np.minimum(23 - 10 - 80 - table["link"] - NOISE_DBM, 20)
    assert 0 < (snr_db == 20).sum() < len(table)
    np.testing.assert_allclose(table["rate_mbps"], 10 * np.log2(1 + 10 ** (snr_db / 10)), rtol=1e-6)


def test_each_user_sends_the_whole_power_and_controls_it_alone():
    chosen = {"channel.links": [0, 30], "budget": {"tx_power_dbm": 20, "target_snr_db": 12}}
    found = darisa.run(PAIR | chosen | {"receiver": "digital"})
    rays = found.channel(0) / np.abs(found.channel(0))
    received = rays * 10 ** (np.array([12, 20 - 110 - NOISE_DBM]) / 20)
    expected = np.log2(np.linalg.det(np.eye(2) + received.conj().T @ received).real)
    assert found.table["capacity"][0] == pytest.approx(expected)


def test_pilots_under_a_budget_err_as_they_do_at_the_same_snr():
    pilots = PAIR | {"scheme": "continuous", "estimation": "pilots", "channel.links": [0, 8]}
    controlled = darisa.run(pilots | {"budget": {"tx_power_dbm": 30, "target_snr_db": 10}}).table
    levelled = darisa.run(pilots | {"snr_db": 10 + 10 * np.log10(2)}).table
    assert controlled["nmse_db"][0] == pytest.approx(levelled["nmse_db"][0], abs=0.1)


@pytest.mark.slow
def test_a_map_has_each_link_the_unreached_places_and_the_station():
    Path("street.yaml").write_text(
        "settings: {channel: paths, channel.path: street.csv, budget.tx_power_dbm: 20}\n"
        "curves: {Digital: {receiver: digital}}\nmetrics: [rate_mbps]\nmap: true\n"
    )
    done = darisa_command("figure", "street", *CITY, "tracking.enabled=false")
    assert "No ray reaches 25% of the file's 40 links" in done.stdout + done.stderr
    rows = dict(list(pd.read_csv("reports/street.csv").groupby("metric")))
    assert rows["unreached"]["x"].tolist() == [*range(15, 200, 20)]
    assert rows["base station"][["x", "y"]].to_numpy().tolist() == [[-10, 7]]
    assert rows["rate_mbps"]["x"].tolist() == [5 * link for link in range(40) if link % 4 != 3]
    assert (rows["rate_mbps"]["mean"] > 0).all() and Path("reports/street.png").exists()


@pytest.mark.slow
def test_inspect_gives_the_carrier_and_the_gains_and_suggests_a_sample():
    assert "path gain: -118 to -80 dB" in darisa_command("inspect", "street.csv").stdout
    shown = darisa_command("inspect", ROOT / "docs/example/munich.csv").stdout
    assert "carrier: 3.5 GHz" in shown and "realizations=100" in shown


@needs_files
def test_three_formats_of_one_city_give_the_same_positions():
    sources = [
        {"path": str(FILES / "city.paths.t001_01.r004.p2m")},
        {"path": str(FILES / "BS1_UE_0-5148.mat")},
        {"path": str(FILES / "deepmimo_v4"), "transmitter": "BS1"},
    ]
    reached = np.load(FILES / "city_channel.npz")["link"]
    surveys = [read_links(RayFileKeys.parse(each)).sites for each in sources]
    first, *others = (each.positions[np.isin(each.link_indices, reached)] for each in surveys)
    assert len(np.unique(first, axis=0)) == 1014
    for other in others:
        np.testing.assert_allclose(other, first, atol=0.01)
    np.testing.assert_allclose(surveys[2].stations, surveys[0].stations, atol=0.01)
