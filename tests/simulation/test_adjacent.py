"""Other operators' channels, which switching folds into ours."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, config_of

import darisa
from darisa.experiments.config.expansion import load_config
from darisa.experiments.config.keys import flatten
from darisa.model.performance.rates import lmmse_sinrs
from darisa.simulation.measure.bit_check import _as_measured, waveforms
from darisa.simulation.measure.reception import at_elements, receive
from darisa.simulation.realization import Simulation

SMALL = {"system.tx": {"count": 3, "users": 3, "elements": [1, 1]}, "realizations": 3}
SMALL |= {"system.rx": {"count": 2, "elements": [3, 3]}, "band.subcarriers": 2, "band.carrier_ghz": 3.5}
BUDGET = {"budget.tx_power_dbm": 23}
CHANNELS = {
    "isotropic": {},
    "cdl": {"channel": "cdl"},
    "nearfield": {"channel": "nearfield"},
    "paths": {"channel": "paths", "channel.path": str(ROOT / "docs/example/munich.csv")} | BUDGET,
    "cell": {"channel": "cell"} | BUDGET,
}
LOADED = {"adjacent.channels": 2}


def table(*settings):
    merged = flatten(SMALL)
    for each in settings:
        merged |= each
    return darisa.run(merged).table.drop(columns="seconds")


def reception(settings, index=0):
    simulation = Simulation(load_config(flatten(SMALL) | settings))
    design, _ = simulation.realize(index)
    channel = at_elements(simulation.scenario, simulation.draw(index))
    return receive(simulation.scenario, index, channel, design.rx_phases, design.tx_phases)


@pytest.mark.parametrize("name", ["isotropic", "cdl", "cell"])
def test_ofdm_through_the_switches_gives_the_models_sinrs(name):
    """The integrator droops off the centre, and the model does not, so this is on the centre tone."""
    settings = CHANNELS[name] | {
        "adjacent.channels": [2, 3],
        "frontend.rejection_db": 10,
        "band.subcarriers": 1,
    }
    found = reception(settings | {"impairments.settling_ns": 3})
    assert set(found.channel.among("adjacent").interferer_offsets) == {-2, -1, 1, 2, 3}
    in_time = _as_measured(found, *waveforms(found))
    model, measured = (lmmse_sinrs(each.whitened, each.stream_snr) for each in (found.samples, in_time))
    assert np.abs(10 * np.log10(measured / model)).max() < 0.3


@pytest.mark.parametrize("name", CHANNELS)
def test_more_rejection_never_lowers_a_fixed_designs_rate_and_enough_empties_the_band(name):
    fixed = CHANNELS[name] | {"scheme": "random"}
    rates = [table(fixed, LOADED, {"frontend.rejection_db": db})["sum_rate"] for db in (0, 10, 30, 100)]
    assert (np.diff(rates, axis=0) > 0).all()
    np.testing.assert_allclose(rates[-1], table(fixed, {"adjacent.channels": 0})["sum_rate"], rtol=1e-4)


@pytest.mark.parametrize(
    "receiver", [{"system.agility": 1}, {"receiver": "digital"}, {"receiver": "columns"}]
)
def test_a_receiver_that_does_not_switch_draws_nobody(receiver):
    pd.testing.assert_frame_equal(table(receiver, LOADED), table(receiver))
    assert Simulation(load_config(flatten(SMALL) | receiver | LOADED)).draw(0).interferers is None


def test_their_users_have_our_rule_for_their_power_and_send_with_their_activity():
    controlled = CHANNELS["paths"] | {
        "budget.tx_power_dbm": 100,
        "budget.target_snr_db": 5,
        "scheme": "random",
    }
    found = reception(controlled | LOADED)
    powers = (np.abs(found.channel.interferers) ** 2).mean(axis=(0, 1))
    np.testing.assert_allclose(powers, np.full(12, (np.abs(found.channel.matrix()) ** 2).mean()))
    simulation = Simulation(load_config(flatten(SMALL) | {"adjacent.channels": 8, "adjacent.activity": 0.25}))
    are_sending = [simulation.draw(index).interferers.any(axis=(0, 1)) for index in range(20)]
    assert np.mean(are_sending) == pytest.approx(0.25, abs=0.05)


def test_in_a_cell_each_channel_has_the_power_of_our_own():
    """With sector elements, a site hears about as much in another channel as from all users in its own."""
    settings = flatten(SMALL) | CHANNELS["cell"] | {"system.rx.elements": [1, 1], "adjacent.channels": 1}
    simulation = Simulation(load_config(settings | {"band.subcarriers": 8}))
    ours, theirs = [], []
    for index in range(150):
        channel = at_elements(simulation.scenario, simulation.draw(index))
        powers = (np.abs(channel.interferers) ** 2).mean(axis=(0, 1))
        ours.append(3 * channel.power() + powers[channel.interferer_offsets == 0].sum())
        theirs.append(powers[channel.interferer_offsets == 1].sum())
    assert 10 * np.log10(np.median(theirs) / np.median(ours)) == pytest.approx(0, abs=1)


@pytest.mark.parametrize("name", ["isotropic", "paths", "cell"])
@pytest.mark.parametrize("more", [{}, {"scheme": "quantized", "frontend.sampling": "filter"}])
def test_a_scheduled_darisa_is_no_worse_than_with_its_phases_held(name, more):
    scheduled = CHANNELS[name] | {"scheduler": "sum", "adjacent.channels": 4, "realizations": 6} | more
    switching, held = (table(scheduled, {"system.agility": agility})["sum_rate"] for agility in (3, 1))
    assert (switching > (1 - 1e-3) * held).all()
    assert switching.mean() > table(scheduled, {"scheduler": "none"})["sum_rate"].mean()


@pytest.mark.parametrize(
    "more",
    [
        {"estimation": "pilots"},
        {"estimation": "statistics"},
        {"motion.speed_mps": 10, "motion.hold_ms": 2, "motion.instants": 2},
        {"system.rx.slants_deg": [45, -45], "system.tx.random_slant": True},
        {"frontend.adc_bits": 4, "frontend.amplifiers": "element"},
        {"impairments.coupling_loss": 0.1, "system.tx.elements": [2, 1]},
        {
            "optimizer": "custom",
            "optimizer.function": f"{ROOT}/docs/example/ascent.py:solve",
            "scheduler": "sum",
        },
    ],
)
@pytest.mark.parametrize("name", ["cdl", "cell"])
def test_they_cost_rate_beside_any_feature_unless_they_are_filtered_out(name, more):
    settings = CHANNELS[name] | more
    empty = table(settings, {"adjacent.channels": 0})["sum_rate"].mean()
    assert table(settings, LOADED)["sum_rate"].mean() < empty
    if "scheduler" not in more:  # which would also try held phases
        filtered = table(settings, LOADED, {"frontend.rejection_db": 100})["sum_rate"].mean()
        assert filtered == pytest.approx(empty, rel=0.02)


def test_a_matrix_file_lends_them_its_other_realizations():
    matrices = np.random.default_rng(0).normal(size=(2, 18, 3, 2)) @ [1, 1j]
    file = {"channel": "file", "channel.path": "h.npy", "band.subcarriers": 1, "channel.normalize": False}
    np.save("h.npy", matrices)
    found = reception(file | {"adjacent.channels": [0, 1], "realizations": 2})
    np.testing.assert_allclose(np.abs(found.channel.interferers[0]), np.abs(matrices[1]))
    Path("h.npy").unlink()
    np.save("h.npy", matrices[:1])
    with pytest.raises(ValueError, match=r"^adjacent\.channels: other operators' users need links"):
        table(file, LOADED, {"realizations": 1})


def test_a_cells_uplink_is_loaded_by_default_and_its_sectors_are_as_busy_as_ours():
    cell = ("channel=cell", "band.carrier_ghz=3.5", "system.tx.users=2")
    uplink = config_of(*cell, "budget.tx_power_dbm=23")
    assert (uplink.adjacent.channels, uplink.channel.active) == (2, 2)
    assert config_of(*cell, "direction=downlink", "budget.station_dbm=40").adjacent.channels == 0
    assert config_of().adjacent.channels == 0
