"""The clusters of TR 38.901, against Sionna's statistics and against the standard's tables."""

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE

from darisa.model.propagation.clusters import ClusterModel
from darisa.model.propagation.hexagons import Sightings
from darisa.model.signals.band import Band
from darisa.model.surfaces.geometry import Array
from darisa.simulation.choices.channels.cell import UrbanCell

COUNT = 3000
# The median DS in ns, and the median spreads in azimuth at the station and the user, at 3.5 GHz.
TABLES = {
    ("umi", "sight"): (50, 15.0, 47.6),
    ("umi", "blocked"): (103, 24.0, 57.2),
    ("uma", "sight"): (93, 14.0, 64.6),
    ("uma", "blocked"): (364, 25.8, 74.1),
    ("umi", "indoors"): (240, 17.8, 57.5),
    ("uma", "indoors"): (240, 17.8, 57.5),
}


def users_in(state, rng):
    same = (100 + 0j, 95.0, 1.0, state == "sight", state == "indoors", 1.5)
    return Sightings(*(np.full(COUNT, value) for value in same), rng.standard_normal(COUNT))


def rms(powers, values):
    return np.sqrt((powers * values**2).sum(axis=1) - (powers * values).sum(axis=1) ** 2)


def angle_spread(powers, degrees):
    """The standard's circular spread, of its Annex A."""
    return np.degrees(np.sqrt(-2 * np.log(np.abs((powers * np.exp(1j * np.radians(degrees))).sum(axis=1)))))


@pytest.mark.parametrize(("scenario", "state"), TABLES)
def test_the_rays_have_the_spreads_of_the_tables(scenario, state):
    rng = np.random.default_rng(0)
    clusters = ClusterModel(scenario, 3.5).draw(users_in(state, rng), rng)
    delay_ns, at_station, at_user = TABLES[scenario, state]
    for rays in (clusters.all_rays(rng), clusters.some_rays(48, rng)):
        powers = np.abs(rays.gains) ** 2
        np.testing.assert_allclose(powers.sum(axis=1), 1)
        assert np.median(rms(powers, 1e9 * rays.delays)) == pytest.approx(delay_ns, rel=0.15)
        assert np.median(angle_spread(powers, rays.aoa)) == pytest.approx(at_station, rel=0.25)
        if state != "sight":  # around which the standard's scaling wraps, and falls short of its table
            assert np.median(angle_spread(powers, rays.aod)) == pytest.approx(at_user, rel=0.25)


def test_the_large_scale_parameters_are_correlated_with_each_other_and_with_the_shadowing():
    rng = np.random.default_rng(1)
    users = users_in("sight", rng)
    drawn = ClusterModel("umi", 3.5).large_scale(users, rng)
    found = np.corrcoef([users.shadowing, drawn["K"], np.log(drawn["DS"]), np.log(drawn["ASA"])])
    np.testing.assert_allclose(found[np.triu_indices(4, 1)], [0.5, -0.4, -0.4, -0.7, -0.3, 0.8], atol=0.05)
    assert (drawn["K"].mean(), drawn["K"].std()) == pytest.approx((9, 5), abs=0.3)


def spreads_of(scenario, indoor, count):
    """Each user's strongest share of its covariance along either axis, and its correlation in frequency."""
    rx = Array(count=1, elements=(8, 8), size=(4, 4), pattern="3gpp")
    handset = Array(count=1, elements=(1, 1), size=(0.5, 0.5))
    band = Band(subcarriers=32, width_mhz=100.0, carrier_ghz=3.5)
    draw = UrbanCell(scenario=scenario, indoor=indoor).source(rx, handset, band)
    rng = np.random.default_rng(2)
    fields = np.array([draw(0, rng).matrix().reshape(32, 8, 8) for _ in range(count)])
    found = {}
    for name, pattern in (("vertical", "ufrc,ufsc->urs"), ("horizontal", "ufrc,ufrd->ucd")):
        powers = np.linalg.eigvalsh(np.einsum(pattern, fields, fields.conj()))
        found[name] = powers[:, -1] / powers.sum(axis=1)
    flat = fields.reshape(count, 32, -1)
    neighbouring = np.abs((flat[:, 1:] * flat[:, :-1].conj()).mean(axis=(1, 2)))
    return found | {"frequency": neighbouring / (np.abs(flat) ** 2).mean(axis=(1, 2))}


@pytest.mark.slow
def test_indoor_users_have_sionnas_covariances():
    medians = pd.read_csv(REFERENCE / "cell_spreads.csv").query("indoor == 1").set_index("statistic")["p50"]
    found = spreads_of("umi", 1.0, 400)
    for name, tolerance in (("vertical", 0.04), ("horizontal", 0.07), ("frequency", 0.1)):
        assert np.median(found[name]) == pytest.approx(medians[name], abs=tolerance)


@pytest.mark.slow
@pytest.mark.parametrize("indoor", [0, 1])
@pytest.mark.parametrize("scenario", ["umi", "uma"])
def test_the_users_of_our_drop_have_the_covariances_that_sionna_gives_them(scenario, indoor):
    medians = pd.read_csv(REFERENCE / "cell_medians.csv", index_col=[0, 1]).loc[scenario, indoor]
    found = spreads_of(scenario, float(indoor), 600)
    for name, tolerance in (("vertical", 0.02), ("horizontal", 0.07), ("frequency", 0.08)):
        assert np.median(found[name]) == pytest.approx(medians[name], abs=tolerance)
