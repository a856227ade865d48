"""Solvers' exports in their less usual forms, and files that are damaged."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import FILES, REFERENCE, config_of, needs_files, run
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import darisa
from darisa.cli import inspect
from darisa.experiments.results.export import export
from darisa.model.hardware.impairments import CouplingFile
from darisa.model.signals.band import NARROW
from darisa.model.surfaces.geometry import Array
from darisa.readers.antennas.coupling import read_coupling
from darisa.readers.antennas.patterns import read_patterns
from darisa.readers.antennas.touchstone import read_network
from darisa.readers.antennas.unit_cells import read_cell
from darisa.readers.rays.ray_files import RayFileKeys, read_links
from darisa.simulation.common.ray_sums import pattern_of
from darisa.support.errors import InputError

EXPORTS = FILES / "exports"
GRID = [(theta, phi) for theta in range(0, 181, 15) for phi in range(0, 360, 45)]
RAYS = "realization,aod_deg,zod_deg,aoa_deg,zoa_deg,power_db,phase_deg"
TWO_PORT = "3.5 0.1 0 0.6 0 0.6 0 0.2 0\n"


def dipole(theta):
    """The directivity of a short dipole along z."""
    return 1.5 * np.sin(np.radians(theta)) ** 2 * (theta % 180 > 0)


def level(theta, null=-999.99):
    return 10 * np.log10(dipole(theta)) if dipole(theta) else null


def rows(line):
    return "".join(line(theta, phi) + "\n" for theta, phi in GRID)


PATTERNS = {
    "a.ffd": "% by hand\n0;180;13\n0, 315, 8\n" + rows(lambda t, p: f"{dipole(t) ** 0.5}; 0; 0; 0"),
    "a.ffs": "// CST Farfield Source File\n3.0\nFarfield\n1\n0 0 0\n0 0 1\n1 0 0\n2\n2\n3\n3.5e9\n8 13\n"
    + rows(lambda t, p: f"{p} {t} 0 {dipole(t) ** 0.5} 0 0"),
    "a.ffe": "##File Type: Far field\n#Frequency: 3.5E9\n#No. of Theta Samples: 13\n#No. of Phi Samples: 8\n"
    + '# "Theta" "Phi" "Directivity(Total)"\n'
    + rows(lambda t, p: f"{t} {p} {level(t)}"),
    "a.out": "FREQUENCY= 3.5000E+03 MHZ\n - - - RADIATION PATTERNS - - -\nTHETA PHI\n"
    + rows(lambda t, p: f"{t:8.2f}{p:9.2f} -999.99-999.99{level(t):8.2f} 0.0 LINEAR"),
    "a.txt": "// note\nTheta [deg.] Phi [deg.] Abs(Gain)[dBi]\n---\n"
    + rows(lambda t, p: f"{t} {p} {level(t, '-inf')}"),
    "a.csv": "# theta_deg,phi_deg,gain_dbi of a dipole\nf_MHz,Theta [rad],phi_deg,gain_dbi\n"
    + rows(lambda t, p: f"3500,{np.radians(t)},{p},{level(t, '-inf')}"),
    "wide.csv": '"Theta [deg]",'
    + ",".join(f"\"GainTotal [] - Freq='3500MHz' Phi='{p}deg'\"" for p in range(0, 360, 45))
    + "".join(f"\n{t}" + f",{dipole(t)}" * 8 for t in range(0, 181, 15)),
}
NETWORKS = {
    "bare.s2p": "3.5 0.1 0 0.6 0 0.6 0 0.2 0\n",
    "order.s2p": "! Gamma is not given\n! Port impedance 50 ohm\n# R 50 ri\n" + TWO_PORT,
    "noise.s2p": "#RI\n" + TWO_PORT + "3.5 1 0.1 30 0.2\n",
    "lower.ts": "[Version] 2.1\n# RI\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n[Begin Information]\n"
    "any 1 text\n[End Information]\n[Matrix Format] Lower\n[Network Data]\n3.5 0.1 0 0.6 0 0.2 "
    "0\n[End]\nmore\n",
}
OTHERS = {
    "cell.csv": "bias_v,Freq [GHz],mag(S11),ang_deg(S11)\n-1,3.5,0.9,0\n2,3.5,1.0002,170\n",
    "rays.csv": f"{RAYS},x_m,y_m,delay_us\n0,10,90,20,80,-80,30,22 m,0.1km,0.3\n",
    "Tx0Rx1.txt": "2\n1.0103e-8,2.0302e-8\n-80,-90\n0,0\n90,90\n0,10\n90,90\n0,10\n",
}


def written(name, text=None):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text((PATTERNS | NETWORKS | OTHERS)[name] if text is None else text)
    return name


def dbi(name, theta, phi):
    table = read_patterns(str(name)).at(None)
    return 10 * np.log10(table.gain[table.theta == theta][0, table.phi == phi % 360][0])


def coupling(name, ports, **keys):
    array = Array(count=1, elements=(ports, 1), size=(ports / 4, 0.5))
    return read_coupling(str(name), CouplingFile(**keys), array, NARROW)


@pytest.mark.parametrize("name", PATTERNS)
def test_every_layout_gives_the_short_dipole(name, capsys):
    assert dbi(written(name), 60, 90) == pytest.approx(level(60), abs=0.03)
    assert read_patterns(name).at(3.5).gain[0].max() < 1e-30 and not capsys.readouterr().err


@pytest.mark.parametrize("name", NETWORKS)
def test_legal_touchstone_opens(name):
    np.testing.assert_allclose(read_network(Path(written(name))).scattering, [[[0.1, 0.6], [0.6, 0.2]]])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.s2p", "# RI\n4" + TWO_PORT[3:] + TWO_PORT, "do not rise"),
        ("a.s2p", "! <Sdd11, Sdc11>\n# RI\n" + TWO_PORT, "mixed-mode"),
        ("a.msi", "NAME a\nHORIZONTAL 360\n0 0\n", "MSI"),
        ("a.cut", "A title\n-180.0 1.0 361 0.0 3 1 2\n1 0 0 0\n", "GRASP"),
        ("a.csv", PATTERNS["a.csv"] + "3500,1.5707963,360,-9\n", "twice, with different gains"),
        ("a.csv", "Theta [deg],Phi [deg],rEPhi [V]\n0,0,1\n", "the direction and its gain"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(name, text, message):
    with pytest.raises(InputError, match=message):
        inspect.main([written(name, text)])


@pytest.mark.parametrize("header", ["Freq [MHz]", "frequency_mhz", "f_MHz", "Frequency in MHz"])
def test_a_frequency_is_read_in_the_unit_of_its_header(header):
    written("c.csv", f"{header},phase_deg\n3000,0\n3000,90\n4000,20\n4000,130\n")
    assert np.degrees([state.at(3.5)[1] for state in read_cell("c.csv")[0]]) == pytest.approx([10, 110])


def test_cells_keep_their_units_and_no_doubtful_column_is_dropped_in_silence():
    links = read_links(RayFileKeys(path=written("rays.csv")))
    assert [*links.position_of(0), links.rays.delays[0]] == pytest.approx([22, 100, 3e-7])
    written("b.csv", f"{RAYS},x_m,y_m,Freq\n0,10,90,20,80,-80,30,far,1,3.5\n")
    first, second = (doubt.message for doubt in read_links(RayFileKeys(path="b.csv")).doubts)
    assert "'Freq' is not read" in first and "line 2: x_m is 'far'" in second


def test_q_d_phases_that_are_all_0_are_doubted():
    for phases, is_doubted in (("0,0", True), ("0,3.14159", False)):
        name = written(f"{is_doubted}.txt", OTHERS["Tx0Rx1.txt"].replace("0,0", phases))
        assert ("enablePhaseOutput" in str(read_links(RayFileKeys(path=name), 60).doubts)) == is_doubted


def test_loads_follow_the_closed_form_of_one_port(capsys):
    written("a.s1p", "# Z RI R 1\n3.5 400 30\n")
    assert abs(coupling("a.s1p", 1, load_ohm="matched")) == pytest.approx(1) and not capsys.readouterr().err
    for ohms, keys in ((50, {}), (75, {"load_ohm": 75})):
        assert coupling("a.s1p", 1, **keys) == pytest.approx(2 * (400 * ohms) ** 0.5 / (400 + ohms + 30j))
    assert "lose 4.1 dB to mismatch" in capsys.readouterr().err


def test_a_patterns_loss_lowers_it_and_an_impossible_pattern_is_doubted():
    keys = {"count": 1, "elements": (1, 1), "size": (1.0, 1.0), "pattern": "table"}
    lossy = pattern_of(Array(**keys, pattern_path=written("a.ffd"), pattern_loss_db=10), NARROW)
    assert lossy(np.array([[1.0, 0, 0]])) == pytest.approx(0.15, rel=0.01)
    found = read_patterns(written("b.csv", "theta_deg,phi_deg,gain_dbi\n" + rows(lambda t, p: f"{t},{p},10")))
    assert "radiates 10 times" in dict(found.doubts)["passivity"]


def test_the_modes_of_a_floquet_port_mean_its_reflection(capsys):
    for volts in (5, -10, -5):
        names = "! Port[1] = FloquetPort1:1\n! Port[2] = FloquetPort1:2\n"
        written(f"cell/bias_{volts}V.s2p", f"{names}3.5 0.9 {volts} 0.001 0 0.001 0 0.9 0\n")
    assert np.degrees([state.at(None)[1] for state in read_cell("cell")[0]]) == pytest.approx([-10, -5, 5])
    config = config_of("scheme=quantized", "element={response:table,path:cell,parameter:S21}")
    assert config.element.states[0][0] == pytest.approx(0.001)


def test_an_export_has_the_cells_own_columns_and_a_spreadsheets_rows():
    written("c.csv", "# made up\nbias_v,=x,phase_deg\n-5,@a,0\n\n2.5,0101,180\n")
    folder = run("scheme=quantized", "scheme.bits=1", "element={response:table,path:c.csv}")
    table = pd.read_csv(export(folder, folder)[0], dtype=str).query("side == 'rx'")
    found = table[["code", "state", "bias_v", "'=x"]].drop_duplicates().sort_values("code")
    assert found.to_numpy().tolist() == [["0", "row 3", "-5.0", "'@a"], ["1", "row 5", "2.5", "0101"]]


@settings(max_examples=250, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from([*PATTERNS, *NETWORKS, *OTHERS]), st.integers(0, 10**6))
@pytest.mark.slow
def test_a_damaged_file_gives_a_result_or_one_line(name, seed):
    rng, text = np.random.default_rng(seed), (PATTERNS | NETWORKS | OTHERS)[name]
    start = int(len(text) * rng.random() ** 3)  # headers most often
    stop = len(text) if rng.random() < 0.3 else start + rng.integers(12)
    junk = rng.choice(["", "\n", "nan", "-inf", "1e999", '"', ",", "#", "[", "\0", "-", "0", "999999999"])
    try:
        inspect.main([written(f"{seed}{name}", text[:start] + junk + text[stop:])])
    except InputError as error:
        assert str(error).startswith(f"{seed}{name}: ") and "\n" not in str(error)


@needs_files
@pytest.mark.parametrize("name", ["commas.ffd", "feko.ffe", "hfss_wide.csv", "hfss_long.csv", "source.ffs"])
def test_each_export_of_the_reflector_has_its_known_gains(name):
    found = [dbi(EXPORTS / name, *each) for each in ((0, 0), (40, 90), (40, -90), (60, 0), (180, 0))]
    loss = 0.51 * (name == "source.ffs")
    np.testing.assert_allclose(found, np.array([5.14, 5.65, 2.73, -3.91, -4.90]) - loss, atol=0.05)


@needs_files
@pytest.mark.parametrize(
    ("name", "fact"),
    [
        ("nec2.out", "peak gain: 2.12 dBi"),
        ("patch.ffd", "peak directivity: 5.52 dBi"),
        ("ohms.s8p", "Z parameters; reference impedance, and so the default load: 50 Ω"),
        ("below_cutoff.s4p", "4 frequencies from 23.5"),
        ("cell_mhz.csv", "2 states, 3 frequencies"),
        ("cell_hfss.csv", "5 states"),
        ("floquet", "S11; element.parameter chooses another\n  order: bias_-10V.s2p, bias_-5V.s2p, bias_0V"),
        ("cells_with_units.csv", "positions: yes"),
    ],
)
def test_inspect_tells_what_an_export_holds(name, fact, capsys):
    inspect.main([str(EXPORTS / name)])
    assert fact in capsys.readouterr().out


@needs_files
def test_the_exported_networks_have_their_known_values(capsys):
    dipoles = read_network(REFERENCE / "dipoles.s8p")
    for name in ("ohms.s8p", "option_order.s8p"):
        found = read_network(EXPORTS / name).scattering
        np.testing.assert_allclose(found, dipoles.scattering[dipoles.frequencies_ghz == 3.5], atol=1e-6)
    for name in ("upper.ts", "information.ts"):
        np.testing.assert_allclose(read_network(EXPORTS / name).scattering, [[[0.1, 0.6], [0.6, 0.2]]])
    crossed = read_network(EXPORTS / "two_references.s2p").scattering[0, [0, 1], [1, 0]]
    np.testing.assert_allclose(abs(crossed), 0.137, atol=5e-4)
    np.testing.assert_allclose(
        abs(coupling(EXPORTS / "horns.s4p", 4, load_ohm="matched").diagonal()), 1, atol=1e-3
    )
    coupling(EXPORTS / "horns.s4p", 4)
    assert "load_ohm=matched" in capsys.readouterr().err
    with pytest.raises(InputError, match="no passive array"):
        darisa.run({"impairments.rx_coupling.path": EXPORTS / "impedance.mat", "system.rx.elements": [4, 1]})
    with pytest.raises(InputError, match="mixed-mode"):
        coupling(EXPORTS / "mixed_mode.s4p", 4)
    with pytest.raises(InputError, match="path losses"):
        darisa.run({"channel": "paths", "channel.path": EXPORTS / "path_loss.csv", "budget.tx_power_dbm": 20})
