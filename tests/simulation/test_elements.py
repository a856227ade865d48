from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import config_of, gaussian_problem, optimizer_named, run
from scipy.io import loadmat
from scipy.spatial.transform import Rotation

import darisa
from darisa.experiments.results.export import export
from darisa.model.propagation.rays import project
from darisa.model.surfaces.element import Element, power_gain
from darisa.readers.antennas.unit_cells import read_cell
from darisa.solvers.searches.grid_search import search

LOSSY = "code;Amplitude (dB);Phase (°)\n0;0;10\n1;-6,5;200\n2;-1;75\n3;-3;-80\n"
STATES = 10 ** (np.array([0, -6.5, -1, -3]) / 20) * np.exp(1j * np.radians([10, 200, 75, -80]))
TABLE = {"element": {"response": "table", "path": "states.csv"}, "scheme": "quantized"}
QUICK = {"realizations": 3, "optimizer": "capacity"}
RAY = """realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg
0,-70,0,0,90,60,90
1,-70,0,0,90,170,90
"""
RESPONSES = {
    "practical": lambda x: (0.8 * ((np.sin(x - 0.43 * np.pi) + 1) / 2) ** 1.6 + 0.2) * np.exp(1j * x),
    "lorentzian": lambda phases: (1j + np.exp(1j * phases)) / 2,
    "table": lambda phases: STATES[np.rint(phases / (np.pi / 2)).astype(int) % 4],
}


@pytest.mark.parametrize("optimizer", ["capacity", "sum_rate", "min_rate", "sdr", "direct"])
@pytest.mark.parametrize(("count", "elements"), [(2, 5), (4, 3)])
def test_search_reaches_the_exhaustive_optimum_on_small_lossy_tables(optimizer, count, elements):
    rng, shares = np.random.default_rng(0), []
    every = np.array(list(product(range(count), repeat=2 * elements))).reshape(-1, 2, elements)
    for seed in range(8):
        element = Element(
            response="table", states=np.c_[rng.uniform(0.2, 1, count), rng.uniform(0, 7, count)].tolist()
        )
        ideal = replace(gaussian_problem(seed, 2, elements, 2), users=2, stream_snr=5)
        problem, options = (
            replace(ideal, element=element),
            optimizer_named(optimizer, **{"edof_fraction": 0.7} if optimizer == "direct" else {}),
        )
        goal = options.goal(problem)
        found = search(problem, goal, options.optimize(ideal, rng).phases, count // 2, rng)
        rows = np.einsum(
            "abi,bim->abm",
            element.by_code(count // 2)[
                np.vstack([every, [np.rint(found * count / (2 * np.pi)).astype(int)]])
            ],
            problem.blocks,
        )
        grams = rows.conj().mT @ rows
        trace, errors = np.einsum("amm->a", grams).real, np.linalg.inv(np.eye(2) + 5 * grams)
        edof, rates = (
            (trace / np.linalg.norm(grams, axis=(1, 2))) ** 2,
            -np.log(np.einsum("amm->am", errors).real),
        )
        scores = {
            "capacity": -np.linalg.slogdet(errors)[1],
            "sum_rate": rates.sum(1),
            "min_rate": rates.min(1),
            "sdr": edof,
            "direct": trace * (edof >= 1.4) if edof.max() >= 1.4 else edof,
        }[optimizer]
        shares.append(scores[-1] / scores.max())
    assert np.mean(shares) >= 0.99


@pytest.mark.parametrize(
    ("more", "within"), [({}, 1e-9), ({"scheme.method": "search"}, 0.01), ({"estimation": "pilots"}, 0.05)]
)
def test_an_ideal_table_gives_the_ideal_results(more, within):
    Path("states.csv").write_text("amplitude,phase_deg\n1,0\n1,90\n1,180\n1,270\n")
    ideal, table = (
        darisa.run(QUICK | more | each).table["capacity"] for each in ({"scheme": "quantized"}, TABLE)
    )
    np.testing.assert_allclose(table, ideal, rtol=within)


@pytest.mark.parametrize(
    "more", [{}, {"estimation": "pilots"}, {"system.tx.phases": "optimized", "system.rx.elements": [2, 4]}]
)
def test_searching_the_true_states_beats_rounding(more):
    Path("states.csv").write_text(LOSSY)
    table = darisa.sweep({"scheme.method": ["nearest", "search"]}, QUICK | TABLE | more)
    assert table.groupby("scheme.method")["capacity"].mean().diff()["search"] > 0.3


def test_pilots_pass_through_the_true_response():
    errors = darisa.sweep({"element.response": ["ideal", "lorentzian"]}, QUICK | {"estimation": "pilots"})
    assert errors.groupby("element.response")["nmse_db"].mean().diff()["lorentzian"] > 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("amplitude,phase_deg\n1,0\n", "has 1 state,"),
        ("amplitude,phase_deg\n1,0\n1,90\n", "has 2 states, not 4; set scheme.bits=1"),
        ("amplitude,phase_deg\n1,0\n1.2,90\n", "line 3: amplitude is 1.2, outside 0 to 1"),
        ("amplitude_db,phase_rad\n0.5,0\n0,1\n", "line 2: amplitude_db is 0.5"),
        ("code,amplitude,phase_deg\n1,1,0\n0,1,90\n", "its rows should be in the order"),
        ("amplitude\n1\n1\n", "line 1: the header should give each state"),
    ],
)
def test_a_bad_table_is_refused_by_its_name(text, message):
    Path("states.csv").write_text(text)
    with pytest.raises(ValueError, match=f"^states.csv: {message}"):
        darisa.run(TABLE)


def test_an_export_has_each_codes_amplitude_and_phase_and_millimetres():
    Path("states.csv").write_text(LOSSY, encoding="utf-16")
    assert len(read_cell("states.csv")[0]) == 4
    folder = run(
        "scheme=quantized",
        "element={response:table,path:states.csv}",
        "band.carrier_ghz=28",
        "system.rx.size_mm=[20,40]",
    )
    Path("states.csv").unlink()
    table, matlab = (
        read(path) for read, path in zip((pd.read_csv, loadmat), export(folder, folder), strict=True)
    )
    rx = table[table["side"] == "rx"]
    np.testing.assert_allclose(
        rx["amplitude"] * np.exp(1j * rx["true_phase_rad"]), STATES[rx["code"].astype(int)]
    )
    np.testing.assert_allclose(matlab["rx_states"].ravel(), STATES)
    assert [rx["x_mm"].max(), rx["y_mm"].max(), matlab["rx_positions_mm"].max()] == pytest.approx([17.5] * 3)


def test_the_carrier_turns_millimetres_into_wavelengths():
    for carrier, size in ((2.99792458, (0.5, 1)), (29.9792458, (5, 10))):
        assert config_of(
            "system.rx.size_mm=[50,100]", f"band.carrier_ghz={carrier}"
        ).system.rx.size == pytest.approx(size)


def test_the_patterns_have_their_defining_values():
    sphere = np.random.default_rng(0).normal(size=(400_000, 3))
    assert power_gain(
        "cosine", sphere / np.linalg.norm(sphere, axis=1, keepdims=True)
    ).mean() == pytest.approx(1, abs=0.01)
    directions = project(np.array([0, 32.5, 0, 180]), np.array([90, 90, 57.5, 90]), (0, 0, 0))
    np.testing.assert_allclose(10 * np.log10(power_gain("3gpp", directions)), [8, 5, 5, -22])


def test_the_boresight_turns_with_the_surface():
    x, y, z = Rotation.from_euler("ZYX", (40, 25, 70), degrees=True).apply([1, 0, 0])
    np.testing.assert_allclose(
        project(np.degrees([np.arctan2(y, x)]), np.degrees([np.arccos(z)]), (40, 25, 70)),
        [[0, 0, 1]],
        atol=1e-12,
    )


@pytest.mark.parametrize(
    "more",
    [{}, {"optimizer": "sdr"}, {"estimation": "pilots", "scheme": "quantized", "scheme.method": "search"}],
)
def test_a_pattern_weights_each_ray_after_normalizing_and_none_comes_from_behind(more):
    Path("rays.csv").write_text(RAY)
    unturned = {"channel.rx_orientation_deg": [0, 0, 0], "system.rx.pattern": "cosine"}
    found = darisa.run({"channel": "paths", "channel.path": "rays.csv"} | unturned | more)
    np.testing.assert_allclose(np.abs(found.channel(0)) ** 2, 4 * np.cos(np.radians(60)))
    assert not found.channel(1).any() and found.table.loc[1, ["capacity", "status"]].tolist() == [
        0,
        "no signal",
    ]


def test_a_surface_turned_away_from_cdl_hears_less_and_show_includes_the_pattern():
    settings = QUICK | {"channel": {"name": "cdl", "model": "D"}, "system.rx.pattern": "3gpp"}
    away, towards = (darisa.run(settings | {"channel.rx_orientation_deg": [turn, 0, 0]}) for turn in (180, 0))
    assert (towards.table["gain_db"] > away.table["gain_db"] + 15).all()
    peaks = [axes.images[0].get_array().max() for axes in darisa.show(towards).axes if axes.images]
    assert max(peaks) == pytest.approx(10 * np.log10(32) + 8, abs=0.5)


@pytest.mark.parametrize("degrees", [(0, -90, -180, -270), (180, 0, 270, 90)])
def test_rounding_goes_by_the_true_states_in_any_order(degrees):
    Path("states.csv").write_text("amplitude,phase_deg\n" + "".join(f"1,{each}\n" for each in degrees))
    ideal, table = (darisa.run(QUICK | each).table["capacity"] for each in ({"scheme": "quantized"}, TABLE))
    np.testing.assert_allclose(table, ideal)


def test_radians_under_phase_deg_are_refused():
    Path("radians.csv").write_text("amplitude,phase_deg\n1,0\n1,1.57\n1,3.14\n1,4.71\n")
    with pytest.raises(ValueError, match=r"radians\.csv: every phase is below 6\.3°"):
        darisa.run({"scheme": "quantized", "element": {"response": "table", "path": "radians.csv"}})


def test_a_first_row_of_ones_is_a_state_and_no_row_of_units():
    Path("states.csv").write_text("amplitude,phase_rad\n1,1\n1,4\n")
    assert [state.at(None).tolist() for state in read_cell("states.csv")[0]] == [[1, 1], [1, 4]]


@pytest.mark.parametrize("response", ["practical", "lorentzian"])
def test_knowing_the_element_no_finer_grid_is_worse_and_blind_designs_are(response):
    lossy = {"optimizer": "capacity", "element.response": response, "realizations": 6}
    continuous, blind = (
        darisa.run(lossy | {"element.known": each}).table["capacity"].mean() for each in (True, False)
    )
    grids = darisa.sweep(
        {"scheme.method": ["nearest", "search"], "scheme.bits": [1, 2, 4]}, lossy | {"scheme": "quantized"}
    )
    for _, means in grids.pivot_table("capacity", "scheme.method", "scheme.bits").iterrows():
        assert (np.diff([*means, continuous]) > -0.1).all()
    assert continuous > blind + 2


def test_a_blind_design_is_the_ideal_elements():
    blind = darisa.run(QUICK | {"scheme": "quantized", "element": {"response": "practical", "known": False}})
    np.testing.assert_array_equal(blind.rx_phases, darisa.run(QUICK | {"scheme": "quantized"}).rx_phases)


@pytest.mark.parametrize("response", ["practical", "lorentzian", "table"])
def test_the_array_api_and_an_own_optimizer_get_the_element(response):
    Path("states.csv").write_text(LOSSY)
    phases, seen = np.radians([[10, 200, 75, -80] * 8] * 6), []

    def solve(problem, rng):
        seen.append(problem.element(phases))
        return phases

    element = TABLE if response == "table" else {"element.response": response}
    found = darisa.run({"realizations": 1, "optimizer": solve} | element)
    expected = np.tile(STATES, (6, 8)) if response == "table" else RESPONSES[response](phases)
    np.testing.assert_allclose(seen[0], expected)
    given = (found.channel(0), found.rx_phases[0], found.tx_phases[0])
    for spelling in (found.config["element"], STATES if response == "table" else response):
        assert darisa.evaluate(*given, element=spelling)["capacity"] == pytest.approx(
            found.table["capacity"][0]
        )
    system = {
        "rx_count": 2,
        "tx_count": 6,
        "agility": 3,
        "optimizer": "capacity",
        "bits": 2 if response == "table" else None,
    }
    aware, unaware = (
        darisa.optimize(given[0], **system, element=spelling),
        darisa.optimize(given[0], **system),
    )
    rival = darisa.evaluate(given[0], unaware.rx_phases, unaware.tx_phases, element=spelling)
    assert aware.metrics["capacity"] > rival["capacity"] + 1
