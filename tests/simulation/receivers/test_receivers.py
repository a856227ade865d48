from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import config_of, run
from scipy.io import loadmat
from scipy.spatial.distance import cdist

import darisa
from darisa.experiments.results.export import export
from darisa.model.surfaces.wiring import Wiring
from darisa.simulation.choices.receivers.darisa import Darisa
from darisa.simulation.realization import Simulation

TINY = {"realizations": 8, "system.tx": {"count": 2, "elements": [1, 1]}, "system.rx.elements": [1, 2]}


def received(found, index):
    """X, (F, E, M)."""
    return found.channel(index).reshape(-1, *found.channel(index).shape[-2:]) * np.exp(
        1j * found.tx_phases[index, 0, :, 0]
    )


def rates(composites, snr):
    """Of each H_C, (count, F, K·N, M), by the definitions."""
    errors = np.linalg.inv(np.eye(2) + snr * composites.conj().mT @ composites)
    streams = -np.log2(np.einsum("afmm->afm", errors).real).mean(axis=1)
    capacity = -np.log2(np.linalg.det(errors).real).mean(axis=1)
    return {"capacity": capacity, "sum_rate": streams.sum(axis=1), "min_rate": streams.min(axis=1)}


@pytest.mark.parametrize("rate", ["capacity", "sum_rate", "min_rate"])
@pytest.mark.parametrize("subcarriers", [1, 2])
def test_selection_and_the_hybrid_array_reach_the_best_of_every_setting(rate, subcarriers):
    settings = TINY | {"optimizer": rate, "system.tx.users": 2, "band.subcarriers": subcarriers}
    selected = darisa.run(settings | {"receiver": "selection", "system.agility": 2})
    signed = {
        "receiver": "hybrid",
        "system.agility": 1,
        "scheme": {"name": "quantized", "bits": 1, "method": "search"},
    }
    hybrid = darisa.run(settings | signed)
    slots = [[*first, *second] for first, second in product(combinations(range(4), 2), repeat=2)]
    signs = np.array(list(product((1, -1), repeat=8))).reshape(-1, 1, 2, 4) / np.sqrt(2 * 4)
    for found, every, snr in ((selected, np.eye(4)[slots][:, None], 10 / 4), (hybrid, signs, 10 / 2)):
        shares = found.table[rate] / [
            rates(every @ received(found, index), snr)[rate].max() for index in range(8)
        ]
        assert shares.max() <= 1 + 1e-9 and shares.mean() >= 0.98


def test_selection_avoids_an_interferer_as_well_as_any_setting():
    found = darisa.run(
        TINY
        | {"receiver": "selection", "system.agility": 1, "optimizer": "capacity", "interference.count": 1}
    )
    best = [
        max(found.evaluate(index, [pair])["capacity"] for pair in combinations(range(4), 2))
        for index in range(8)
    ]
    assert 0.98 <= (found.table["capacity"] / best).mean() <= 1 + 1e-9


@pytest.mark.parametrize(
    ("receiver", "power_w"), [("hybrid", 2 * 0.5355 + 128 * 0.002), ("selection", 2 * 0.5355 + 0.064)]
)
def test_the_parts_consume_their_power(receiver, power_w):
    table = darisa.run({"receiver": receiver, "scheme": "quantized", "realizations": 1}).table
    assert table["power_w"][0] == pytest.approx(power_w)


@pytest.mark.parametrize("receiver", ["hybrid", "selection"])
def test_pilots_have_the_error_of_the_closed_form_and_designed_ones_less(receiver):
    expected = {}
    for patterns in ("designed", "random"):
        overrides = (
            f"receiver={receiver} estimation=pilots estimation.patterns={patterns} system.rx.elements=[2,4]"
        )
        simulation, errors, theory = Simulation(config_of(*overrides.split())), [], []
        prior = np.sinc(2 * cdist(*[simulation.scenario.system.rx.positions] * 2))
        for index in range(60):
            settings = simulation.acquire_csi.pilot_estimator.plan(index).phases
            observations = (
                np.exp(1j * settings).reshape(-1, 16) / 32**0.5
                if receiver == "hybrid"
                else np.eye(16)[settings.ravel()]
            )
            seen = observations @ prior
            theory.append(
                1
                - np.trace(
                    seen.conj().T @ np.linalg.solve(seen @ observations.conj().T + 0.3 * np.eye(24), seen)
                ).real
                / 16
            )
            errors.append(10 ** (simulation.acquire_csi(index, simulation.draw(index))[1]["nmse_db"] / 10))
        expected[patterns] = np.mean(theory)
        assert np.mean(errors) == pytest.approx(expected[patterns], rel=0.1)
    assert expected["designed"] < 0.9 * expected["random"]


@pytest.mark.parametrize("receiver", ["hybrid", "selection"])
def test_an_export_and_a_picture_show_what_each_chain_takes(receiver):
    folder = run(f"receiver={receiver}", "scheme=quantized", "optimizer=capacity", "system.rx.elements=[2,3]")
    found, positions = darisa.load(folder), config_of("system.rx.elements=[2,3]").system.rx.positions
    table, matlab = (
        read(path) for read, path in zip((pd.read_csv, loadmat), export(folder, folder), strict=True)
    )
    rows, weights = table.query("realization == 1 and side == 'rx'"), np.zeros((3, 2, 12), complex)
    weights[rows["slot"], rows["darisa"], rows["element"]] = np.exp(1j * rows["phase_rad"])
    np.testing.assert_allclose(rows[["x", "y"]], positions[rows["element"]])
    streams = (
        np.einsum("emj,mj->em", found.channel(1).reshape(12, 6, 32), np.exp(1j * found.tx_phases[1, 0]))
        / 32**0.5
    )
    power = np.mean(np.abs(weights @ streams) ** 2) / (24 if receiver == "hybrid" else 1)
    assert 10 * np.log10(power) == pytest.approx(found.table["gain_db"][1])
    stored, drawn = np.load(folder / "phases.npz"), darisa.show(found, 1).axes
    if receiver == "hybrid":
        assert stored["rx"].shape == (3, 3, 2, 12) and matlab["rx_codes"].shape == (3, 2, 12, 3)
        assert [axes.get_ylabel().splitlines()[0] for axes in drawn[:2]] == [
            "Phases, RF chain 0",
            "Phases, RF chain 1",
        ]
    else:
        np.testing.assert_array_equal(np.moveaxis(matlab["rx_selected"], -1, 0), stored["selected"])
        np.testing.assert_allclose(
            [text.get_position() for text in drawn[0].texts], positions[found.selected[1, 0]]
        )


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([0, 1, 2, 3, 0, 9], None),
        ([0, 0, 1, 2, 3, 4], "the same element"),
        ([0, 1, 2, 3, 4, 64], "from 0 to 63"),
        ([0.5] * 6, "the number of an element"),
    ],
)
def test_an_own_optimizer_selects_by_number(answer, message):
    def solve(problem, rng):
        assert problem.picks == 2 and problem.blocks.shape == (6, 64, 6)
        return answer

    settings = {"receiver": "selection", "optimizer": solve, "realizations": 1}
    if message is None:
        assert darisa.run(settings).selected.ravel().tolist() == answer
    else:
        with pytest.raises(ValueError, match=message):
            darisa.run(settings)


def test_a_digital_array_has_no_scheme_and_is_named_by_its_receiver():
    assert run("receiver=digital", "scheme=quantized") == run("receiver=digital")
    assert not list(Path().glob("runs/quantized*"))
    with pytest.raises(ValueError, match=r"^scheme: .* set receiver=digital"):
        config_of("scheme=digital")


class Amplified(Wiring):
    def weights(self, settings, element, errors=None):
        return 10 * super().weights(settings, element, errors)


def test_a_new_network_is_measured_and_exported_on_one_path_and_no_optimizer_ignores_it(monkeypatch):
    settings = {"realizations": 1, "scheme": "random", "element.response": "lorentzian"}
    plain = darisa.run(settings).table["gain_db"][0]
    monkeypatch.setattr(Darisa, "wiring", lambda _, rx: Amplified.subarrays(rx.count, rx.total))
    for error in (0, 1e-9):
        found = darisa.run(settings | {"impairments.phase_error_deg": error})
        assert found.table["gain_db"][0] == pytest.approx(plain + 20)
    stored = darisa.run(settings | {"output_dir": "out", "tracking.enabled": False})
    expected = 5 * np.abs(1j + np.exp(1j * stored.rx_phases[0]))
    table, matlab = export(stored.folder, stored.folder)
    np.testing.assert_allclose(loadmat(matlab)["rx_amplitudes"][..., 0], expected)
    np.testing.assert_allclose(pd.read_csv(table).query("side == 'rx'")["amplitude"], expected.ravel())
    with pytest.raises(ValueError, match=r"optimizer: direct .* cannot design for receiver=darisa"):
        darisa.run({"realizations": 1})
