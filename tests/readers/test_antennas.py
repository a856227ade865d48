"""Networks, patterns and unit cells, as field solvers write them."""

import os
import pickle
import shlex
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import (
    DARISA,
    FILES,
    REFERENCE,
    ROOT,
    command,
    config_of,
    loaded,
    needs_files,
    run,
)
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat

import darisa
from darisa.cli import inspect
from darisa.experiments.results.export import export
from darisa.experiments.results.run_folder import read_results
from darisa.experiments.results.summary import summarize
from darisa.model.surfaces.hull import longest_perimeter
from darisa.readers.antennas import touchstone
from darisa.readers.antennas.patterns import read_patterns

EXAMPLE = ROOT / "docs/example"
ONE = {"count": 1, "elements": [1, 1]}
FOUR = {"system": {"rx": {"count": 1, "elements": [2, 2]}, "tx": ONE}, "scheme": "random", "realizations": 1}
# Not reciprocal, so that a transposed reading shows.
IMPEDANCES = np.diag([70, 60, 80, 75]) + np.random.default_rng(0).normal(size=(4, 4, 2)) @ [6, 12j]
RAYS = "realization,gain_re,gain_im,aod_deg,zod_deg,aoa_deg,zoa_deg\n"


def by_definition(impedances, ohms):
    loads = np.broadcast_to(ohms, len(impedances))
    inverse = np.linalg.inv(impedances + np.diag(loads))
    return 2 * np.sqrt(loads)[:, None] * inverse * np.sqrt(impedances.diagonal().real)


def write_network(name, by_ghz, kind="S", ohms=50, version=1):
    ports = len(next(iter(by_ghz.values())))
    identity, roots = np.eye(ports), np.sqrt(np.broadcast_to(ohms, ports))
    lines = [f"# GHz {kind} RI R {np.ravel(ohms)[0]}"]
    if version == 2:
        references = " ".join(f"{each**2:.9g}" for each in roots)
        lines = ["[Version] 2.0", *lines, f"[Number of Ports] {ports}", f"[Reference] {references}"]
        lines += [f"[Number of Frequencies] {len(by_ghz)}", "[Network Data]"]
    for ghz, impedances in by_ghz.items():
        normalized = impedances / np.outer(roots, roots)
        stated = impedances if version == 2 else normalized
        scattering = (normalized - identity) @ np.linalg.inv(normalized + identity)
        matrix = {"S": scattering, "Z": stated, "Y": np.linalg.inv(stated)}[kind]
        rows = [matrix.T.ravel()] if ports == 2 else matrix
        lines.append(f"{ghz} " + "\n".join(" ".join(f"{x.real} {x.imag}" for x in row) for row in rows))
    Path(name).write_text("\n".join(lines) + "\n")


def channels(name, settings=(), **keys):
    """Without and with the coupling of this file."""
    chosen = FOUR | dict(settings)
    coupled = chosen | {"impairments.rx_coupling": {"path": name, **keys}}
    return darisa.run(chosen).channel(0), darisa.run(coupled).channel(0)


@pytest.mark.parametrize("kind", "SYZ")
@pytest.mark.parametrize(("version", "ohms"), [(1, 50), (1, 75), (2, [50, 75, 30, 100])])
def test_every_form_of_a_network_gives_the_coupling_of_its_impedances(kind, version, ohms):
    write_network(name := "a.s4p" if version == 1 else "a.ts", {3.5: IMPEDANCES}, kind, ohms, version)
    plain, coupled = channels(name)
    np.testing.assert_allclose(coupled, by_definition(IMPEDANCES, ohms) @ plain, rtol=1e-6)


@pytest.mark.parametrize("kind", "SY")
def test_a_file_of_one_darisa_serves_each_of_them(kind):
    write_network("a.s2p", {3.5: IMPEDANCES[:2, :2]}, kind)
    plain, coupled = channels("a.s2p", {"system": {"rx": {"count": 2, "elements": [2, 1]}, "tx": ONE}})
    np.testing.assert_allclose(coupled, np.kron(np.eye(2), by_definition(IMPEDANCES[:2, :2], 50)) @ plain)


@pytest.mark.parametrize("motion", [{}, {"motion": {"speed_mps": 5, "delay_ms": 2}}])
def test_each_subcarrier_gets_its_own_coupling_in_any_order_of_ports(motion):
    by_ghz = {3.4: IMPEDANCES, 3.5: IMPEDANCES + 20j, 3.6: IMPEDANCES.T}
    down_columns = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])
    write_network("a.s4p", {ghz: each[down_columns] for ghz, each in by_ghz.items()})
    band = {"band": {"carrier_ghz": 3.5, "subcarriers": 3, "width_mhz": 300}}
    plain, coupled = channels("a.s4p", band | motion, order="columns")
    np.testing.assert_allclose(coupled, [by_definition(each, 50) for each in by_ghz.values()] @ plain)


def test_the_coupling_of_dipoles_is_that_of_a_full_wave_solver():
    system = ("system.rx.elements=[4,1]", "system.rx.size=[1,0.5]", "system.tx.count=1")
    keys = (f"impairments.rx_coupling.path={REFERENCE / 'dipoles.s8p'}", "band.carrier_ghz=3.5")
    found = loaded(
        REFERENCE / "dipoles_rays.csv", *keys, "system.tx.elements=[1,1]", kind="paths", system=system
    )
    expected = np.load(REFERENCE / "dipoles_channel.npy")
    assert np.linalg.norm(found - expected) < 0.1 * np.linalg.norm(expected)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "choose one with band.carrier_ghz"),
        ({"band.carrier_ghz": 28}, "from 3.4 to 3.6 GHz, and band.carrier_ghz asks for 28"),
        ({"band": {"carrier_ghz": 3.6, "subcarriers": 2}}, "asks for 3.5975 to 3.6025"),
        ({"band.carrier_ghz": 3.5, "system": {"rx.elements": [3, 1]}}, "has 4 ports, but this end has 6"),
        ({"channel": "file", "channel.path": "a.s4p"}, "give it as impairments.rx_coupling.path"),
    ],
)
def test_a_network_that_does_not_fit_is_refused(settings, message):
    write_network("a.s4p", {3.4: IMPEDANCES, 3.6: IMPEDANCES})
    with pytest.raises(ValueError, match=f"^a.s4p: .*{message}"):
        darisa.run(FOUR | {"impairments.rx_coupling.path": "a.s4p"} | settings)


class Trap:
    def __reduce__(self):
        return Path("sprung").touch, ()


def test_a_pickle_a_cut_off_file_and_a_huge_one_are_refused(monkeypatch):
    write_network("a.s4p", {3.5: IMPEDANCES})
    Path("cut.s4p").write_text("".join(Path("a.s4p").read_text().splitlines(True)[:-1]))
    Path("trap.s4p").write_bytes(pickle.dumps(Trap()))
    for name, message in (("cut.s4p", "cut off"), ("trap.s4p", "pickle")):
        with pytest.raises(ValueError, match=message):
            channels(name)
    assert not Path("sprung").exists()
    monkeypatch.setattr(touchstone, "MAX_BYTES", 100)
    with pytest.raises(ValueError, match="past the limit"):
        channels("a.s4p")


def test_an_active_network_and_an_s_matrix_are_refused():
    write_network("a.s4p", {3.5: 100 * np.ones((4, 4)) - 90 * np.eye(4)[::-1] - 60 * np.eye(4)})
    np.save("s.npy", np.full((4, 4), 0.2j))
    for name, cause in (("a.s4p", "is not passive"), ("s.npy", "like an S matrix")):
        with pytest.raises(ValueError, match=cause):
            channels(name)
        channels(name, {"accept": ["passivity", "gains"]})


def test_show_draws_the_coupled_beams_and_does_without_a_lost_file(capsys):
    np.save("c.npy", 2 * np.eye(4))
    plain, coupled = (darisa.run(FOUR | each) for each in ({}, {"impairments.rx_coupling.path": "c.npy"}))

    def beam(found):
        return next(image for axes in darisa.show(found).axes[1:] for image in axes.images).get_array()

    assert np.ma.median(beam(coupled) - beam(plain)) == pytest.approx(6.02, abs=0.01)
    Path("c.npy").unlink()
    assert beam(coupled).max() == beam(plain).max() and "c.npy: is gone" in capsys.readouterr().err


def received_dbi(name, directions, **settings):
    """From these azimuths and zeniths."""
    Path("rays.csv").write_text(
        RAYS + "".join(f"{n},1,0,0,90,{a},{z}\n" for n, (a, z) in enumerate(directions))
    )
    system = {"rx": ONE | {"pattern": "table", "pattern_path": str(name)}, "tx": ONE}
    rays = {"channel": "paths", "channel.path": "rays.csv", "scheme": "random", "system": system}
    rays |= {"channel.rx_orientation_deg": [0, 0, 0], "system.rx.pattern_boresight": "+z"}
    return darisa.run(rays | settings).table["gain_db"].to_numpy()


def write_pattern(name, thetas, phis, header="theta_deg,phi_deg,gain_dbi"):
    """A gain of 2 + x + y/2 towards (x, y, z)."""
    theta, phi = (each.ravel() for each in np.meshgrid(thetas, phis))
    gain = 2 + np.sin(np.radians(theta)) * (np.cos(np.radians(phi)) + np.sin(np.radians(phi)) / 2)
    np.savetxt(
        name, np.column_stack([theta, phi, 10 * np.log10(gain)]), "%g", ",", header=header, comments=""
    )


@needs_files
@pytest.mark.parametrize("name", ["reflector.ffd", "reflector_cst.txt"])
def test_a_solvers_pattern_has_its_known_gains(name):
    found = received_dbi(FILES / name, [(0, 90), (0, 50), (0, 130), (60, 90), (180, 90)])
    np.testing.assert_allclose(found, [5.14, 5.65, 2.73, -3.91, -4.90], atol=0.05)


@pytest.mark.parametrize(
    ("thetas", "phis"), [(range(0, 181, 5), range(-180, 181, 5)), (range(-180, 180, 5), range(0, 180, 5))]
)
def test_a_pattern_is_interpolated_under_either_convention_of_angles(thetas, phis):
    write_pattern("p.csv", thetas, phis, "θ (°),φ (°),Gain (dBi)")
    azimuth, zenith = directions = np.random.default_rng(0).uniform([-180, 0], 180, (20, 2)).T
    expected = 2 + np.sin(np.radians(zenith)) * np.sin(np.radians(azimuth)) + np.cos(np.radians(zenith)) / 2
    found = received_dbi("p.csv", directions.T, accept="passivity")
    np.testing.assert_allclose(found, 10 * np.log10(expected), atol=0.02)


def test_fields_are_scaled_to_their_directivity_and_interpolated_at_the_carrier():
    sines = np.sin(np.radians(np.arange(0, 181, 5))).repeat(12)
    blocks = {"3e9": 7 * sines, "4e9": np.full(len(sines), 0.1)}  # a short dipole along z, and isotropic
    body = "".join(f"Frequency {hz}\n" + "".join(f"0 {e} 0 0\n" for e in each) for hz, each in blocks.items())
    Path("p.ffd").write_text("0 180 37\n0 330 12\nFrequencies 2\n" + body)
    assert read_patterns("p.ffd").at(3).gain.max() == pytest.approx(1.5, rel=0.002)
    assert 10 ** (received_dbi("p.ffd", [(90, 90)], band={"carrier_ghz": 3.5}) / 10) == pytest.approx(
        1.25, 0.002
    )


def test_a_cut_is_refused_and_a_half_sphere_hears_nothing_from_behind(capsys):
    write_pattern("cut.csv", range(-180, 180, 5), [90])
    with pytest.raises(ValueError, match=r"cut\.csv: holds only a cut, at φ = 90°"):
        received_dbi("cut.csv", [(0, 90)])
    write_pattern("half.csv", range(0, 91, 5), range(0, 360, 5))
    gains = received_dbi("half.csv", [(0, 90), (170, 90)], output_dir="half", tracking={"enabled": False})
    assert np.isnan(gains[1]) and "leaves out 1 of 2 realizations" in capsys.readouterr().err
    table = pd.read_csv("half/results.csv")
    for silent in (np.nan, -3076.5):  # as formats 1 and 2 stored it
        table.assign(gain_db=[gains[0], silent]).to_csv("half/results.csv", index=False)
        mean = summarize(read_results(Path("half")))["gain_db"].mean
        assert mean == pytest.approx(10 * np.log10(2), abs=1e-3)
    assert not darisa.load("half").channel(1).any()


def perimeter(points):
    """By Cauchy's formula: π times the mean width."""
    shadows = (points[:, None] * np.exp(1j * np.linspace(0, np.pi, 720, endpoint=False))).real
    return np.pi * np.ptp(shadows, axis=0).mean()


@given(st.integers(0, 999), st.sampled_from([2, 4, 8]), st.sampled_from([0.0, 0.8]), st.integers(1, 7))
def test_the_kept_states_have_the_longest_perimeter(seed, count, weakest, spare):
    rng, total = np.random.default_rng(seed), min(count + spare, 11)
    states = rng.uniform(weakest, 1, total) * np.exp(1j * rng.uniform(0, 5, total))
    best = max(perimeter(states[list(each)]) for each in combinations(range(total), count))
    kept = longest_perimeter(states, count)
    assert len(set(kept)) == count and perimeter(states[kept]) == pytest.approx(best, rel=1e-4)


def cell(path, **settings):
    chosen = FOUR | {"scheme": "quantized", "element": {"response": "table", "path": str(path)}} | settings
    element = darisa.run(chosen).config["element"]
    return [amplitude * np.exp(1j * phase) for amplitude, phase in element["states"]], element["sources"]


def test_phases_alone_are_read_in_either_unit_and_an_export_names_each_codes_row():
    for name, scale in (("degrees.csv", 1), ("radians.csv", np.pi / 180)):
        Path(name).write_text("phase\n" + "".join(f"{scale * each}\n" for each in (0, 10, 90, 100, 180, 270)))
        states, sources = cell(name)
        np.testing.assert_allclose(states, [1, 1j, -1, -1j], atol=1e-9)
    assert sources == ["row 2", "row 4", "row 6", "row 7"]
    folder = run("scheme=quantized", "element={response:table,path:degrees.csv}")
    table, matlab = export(folder, folder)
    rows = pd.read_csv(table).query("side == 'rx'")
    assert rows["state"].tolist() == [sources[int(code)] for code in rows["code"]]
    assert [each.item() for each in loadmat(matlab)["rx_state_sources"].ravel()] == sources


def test_states_are_interpolated_at_the_carrier_and_their_drift_is_refused():
    Path("c.csv").write_text("frequency_ghz,amplitude,phase_deg\n3,1,0\n4,0.6,0\n3,1,120\n4,1,-120\n")
    one_bit = {"scheme": {"name": "quantized", "bits": 1}}
    states, _ = cell("c.csv", band={"carrier_ghz": 3.5, "width_mhz": 100}, **one_bit)
    with pytest.raises(ValueError, match="drift by 24°"):
        cell("c.csv", band={"carrier_ghz": 3.5, "width_mhz": 200}, **one_bit)
    np.testing.assert_allclose(states, [0.8, -1], atol=1e-9)


def test_a_folder_gives_a_state_for_each_file_in_the_order_of_their_numbers():
    Path("cell").mkdir()
    Path("cell/bias10.s2p").write_text("# GHz S MA R 50\n3.5 0.1 0 0.5 180 0.2 0 0.1 0\n")
    Path("cell/bias2.s1p").write_text("# GHz S DB R 50\n3.5 -20 90\n")
    Path("cell/bias2.5.s1p").write_text("# GHz S RI R 50\n3.5 0.9 0\n")
    states, sources = cell("cell")
    np.testing.assert_allclose(states, [0.1j, 0.9, -0.5, 0.1j], atol=1e-9)
    assert sources[:3] == ["bias2.s1p", "bias2.5.s1p", "bias10.s2p"]


@pytest.mark.parametrize(
    ("path", "fact"),
    [
        (EXAMPLE / "array.s8p", "8 ports, 5 frequencies from 3.4 to 3.6 GHz"),
        (EXAMPLE / "dipole.csv", "peak gain: 2.1"),
        (EXAMPLE / "cell.csv", "12 states"),
        pytest.param(FILES / "hfss_2x2_patch_26GHz_excerpt.s4p", "match: -11.9 dB", marks=needs_files),
        pytest.param(FILES / "phase_against_size.csv", "8 states", marks=needs_files),
        pytest.param(FILES / "reflector.ffd", "HFSS far field, 3.5 GHz", marks=needs_files),
    ],
)
def test_inspect_describes_and_draws_an_antennas_file_and_its_command_is_valid(path, fact, capsys):
    inspect.main([str(path), "--output", "picture.png"])
    shown = capsys.readouterr().out
    assert fact in shown and Path("picture.png").read_bytes().startswith(b"\x89PNG")
    assert str(path) in dict(config_of(*shlex.split(shown.splitlines()[-1])[2:]).inputs)


def test_a_total_under_a_table_of_states_is_refused():
    Path("cell.csv").write_text("code,amplitude,phase_deg\n0,0.5,0\n1,0.5,180\nTotal,1,180\n")
    with pytest.raises(ValueError, match="if it is a total, delete it"):
        cell("cell.csv")


@pytest.mark.slow
def test_inspect_prints_in_a_locale_without_greek():
    done = command(
        [*DARISA, "inspect", ROOT / "docs/example/dipole.csv"], env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert "peak gain: 2.1" in done.stdout
