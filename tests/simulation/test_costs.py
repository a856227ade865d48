import numpy as np
import pytest

import darisa
from darisa.simulation.choices.modems.nr import mcs_table


def row(settings):
    return darisa.run({"realizations": 1} | settings).table.iloc[0]


def test_the_digital_capacity_is_the_formula():
    run = darisa.run({"receiver": "digital", "realizations": 1})
    received = (run.channel(0).reshape(64, 6, 32) * np.exp(1j * run.tx_phases[0, 0])).sum(axis=2) / np.sqrt(
        32
    )
    expected = np.log2(np.linalg.det(np.eye(6) + 10 / 6 * received.conj().T @ received).real)
    assert run.table["capacity"][0] == pytest.approx(expected)


ONE_BIT = {"scheme": "quantized", "scheme.bits": 1, "system.rx": {"count": 1, "elements": [2, 4]}}


@pytest.mark.parametrize(
    ("settings", "milliwatts"),
    [
        *(
            (ONE_BIT | {"system.agility": agility}, total)
            for agility, total in ((2, 562), (3, 662), (4, 762))
        ),
        ({"receiver": "digital", "system.rx.elements": [1, 2]}, 2032),
        ({"receiver": "digital", "system.rx.elements": [2, 2]}, 4064),
        ({"system.agility": 1, "system.rx.elements": [1, 2]}, 1056),
    ],
)
def test_greenmos_totals(settings, milliwatts):
    found = row(settings | {"power.adc_w_per_mhz": 0.01})  # what its table charges
    assert found["power_w"] == pytest.approx(milliwatts / 1000)
    assert found["efficiency"] == pytest.approx(found["capacity"] * 10_000 / milliwatts)


@pytest.mark.parametrize(
    ("keys", "spent"), [({}, 18), ({"scheme": "random"}, 6), ({"receiver": "digital"}, 6)]
)
def test_the_net_rate_pays_for_the_pilots(keys, spent):
    found = row(keys | {"estimation": "pilots", "estimation.symbols": 12, "coherence_symbols": 100})
    assert found["net_rate"] == pytest.approx(found["capacity"] * (1 - spent / 100))


@pytest.mark.parametrize(("agility", "share"), [(1, 1), (4, 0.2)])
def test_settling_costs_snr_only_when_switching(agility, share):
    system = {"system.agility": agility, "scheme": "random", "band.width_mhz": 20}
    settled, weaker = (
        row(system | {"impairments.settling_ns": 10}),
        row(system | {"snr_db": 10 * np.log10(10 * share)}),
    )
    assert settled["capacity"] == pytest.approx(weaker["capacity"])


@pytest.mark.parametrize("receiver", ["darisa", "hybrid", "selection", "digital"])
def test_insertion_loss_lowers_signal_interferers_and_pilots_alike(receiver):
    shared = {
        "receiver": receiver,
        "estimation": "pilots",
        "estimation.patterns": "random",
        "realizations": 1,
    }
    loss = 0 if receiver == "digital" else 4
    lossy = darisa.run(shared | {"impairments.insertion_loss_db": 4, "interference.count": 1})
    weaker = darisa.run(shared | {"snr_db": 10 - loss, "interference": {"count": 1, "inr_db": 10 - loss}})
    same = weaker.evaluate(0, (lossy.selected if lossy.rx_phases is None else lossy.rx_phases)[0])
    assert lossy.table["capacity"][0] == pytest.approx(same["capacity"])
    assert lossy.table["gain_db"][0] == pytest.approx(same["gain_db"] - loss)
    assert list(lossy.table.get("nmse_db", [])) == pytest.approx(list(weaker.table.get("nmse_db", [])))


@pytest.mark.parametrize(
    ("optimizer", "detector", "rate"),
    [
        ("sum_rate", "lmmse", "sum_rate"),
        ("sum_rate", "joint", "capacity"),
        ("capacity", "lmmse", "sum_rate"),
        ("direct", "lmmse", "sum_rate"),
    ],
)
def test_the_net_rate_is_the_detectors(optimizer, detector, rate):
    found = row({"optimizer": optimizer, "detector": detector, "coherence_symbols": 60})
    assert found["net_rate"] == pytest.approx(0.9 * found[rate])
    assert found["efficiency"] == pytest.approx(9 * found[rate] / found["power_w"])


def test_more_bandwidth_never_takes_a_weak_users_rate_away():
    np.save("h.npy", np.ones((1, 1)) * 1j)
    lone = {f"system.{end}": {"count": 1, "elements": [1, 1]} for end in ("rx", "tx")}
    lone |= {"channel": "file", "channel.path": "h.npy", "receiver": "digital", "modem": "nr"}

    def mbps(width_mhz, loss_db, **keys):
        budget = {"budget.tx_power_dbm": 23, "budget.path_loss_db": loss_db, "band.width_mhz": width_mhz}
        return darisa.run(lone | budget | keys).table["rate_mbps"].item()

    table = mcs_table()
    usable_mhz = 10 ** ((23 - 130 + 174 - 7 - table["snr_db_at_10_percent"][0]) / 10) / 1e6
    expected = 0.87 * table["bit_per_symbol"][0] * usable_mhz
    assert [mbps(width, 130) for width in (20, 100, 400)] == pytest.approx([expected] * 3, rel=0.01)
    assert mbps(100, 130, **{"modem.narrowest_mhz": None}) == 0
    assert mbps(100, 130 + 10 * np.log10(usable_mhz / 0.3)) == 0
