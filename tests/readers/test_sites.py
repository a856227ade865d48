"""What ray files and patterns say about their own meaning, and what is made of it."""

import shlex
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import FILES, ROOT, needs_files, sionna_stand_in
from scipy.io import savemat

import darisa
from darisa.cli import inspect
from darisa.experiments.config.overrides import parse_overrides
from darisa.readers.antennas.patterns import read_pattern, read_patterns
from darisa.readers.rays.evidence import evidence_of
from darisa.readers.rays.ray_files import RayFileKeys, read_links
from darisa.support.errors import InputError

SITES = FILES / "sites"
ONE = {
    f"system.{end}.{key}": value
    for end in ("rx", "tx")
    for key, value in (("count", 1), ("elements", [1, 1]))
}
ONE |= {"receiver": "digital", "channel": "paths"}
QUICK = {"realizations": 10, "workers": 1, "tracking.enabled": False}


def free_space(name, bearings, stations=((0, 0),), extra_db=0.0, uplink=False, sign=1):
    """Lines of sight of 100 m at 3.5 GHz, whose gain is −83.3 dB."""
    rows = []
    for station in stations:
        for bearing in bearings:
            x, y = np.add(station, 100 * np.array([np.cos(np.radians(bearing)), np.sin(np.radians(bearing))]))
            there, back = (bearing, bearing - 180)[:: -1 if uplink else 1]
            ray = {"power_db": sign * (extra_db - 83.33), "phase_deg": 40, "delay_ns": 333.6}
            angles = {"aod_deg": there, "zod_deg": 90, "aoa_deg": back, "zoa_deg": 90}
            places = {"x_m": x, "y_m": y, "station_x_m": station[0], "station_y_m": station[1]}
            rows.append({"realization": len(rows)} | ray | angles | places | {"carrier_ghz": 3.5})
    pd.DataFrame(rows).to_csv(name, index=False)
    return name


def suggested(name, capsys):
    inspect.main([str(name)])
    return parse_overrides(shlex.split(capsys.readouterr().out.splitlines()[-1])[2:])


def chosen(name, settings=None, **flags):
    flags = {"each": 10, "users": 2, "surface": "2x2", "kinds": "digital"} | flags
    return darisa.choose(name, **flags, settings=QUICK | (settings or {}))


@pytest.mark.parametrize("uplink", [False, True])
@pytest.mark.slow
def test_the_station_receives_whichever_way_the_file_was_traced(uplink, capsys):
    name = free_space("rays.csv", range(10, 70, 10), uplink=uplink)
    assert (
        darisa.run(suggested(name, capsys) | {"realizations": 1}).config["channel"]["reverse"] is not uplink
    )
    capsys.readouterr()
    winner = darisa.load(chosen(name).query("cheapest")["folder"].item())
    assert winner.config["channel"]["rx_orientation_deg"][0] in (30, 40)
    assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize("columns", [[], ["x_m", "y_m"], ["delay_ns"]])
def test_gains_above_free_space_are_seen_from_the_positions_or_the_delays(columns, capsys):
    pd.read_csv(free_space("rays.csv", [0, 20], extra_db=30)).drop(columns=columns).to_csv("rays.csv")
    assert suggested("rays.csv", capsys)["budget.traced_dbm"] == 30
    budget = ONE | {"channel.path": "rays.csv", "budget.tx_power_dbm": 0}
    with pytest.raises(InputError, match=r"budget\.traced_dbm=30"):
        darisa.run(budget)
    as_written, mended = (darisa.run(budget | {"budget.traced_dbm": dbm}).config["snr_db"] for dbm in (0, 30))
    assert as_written - mended == pytest.approx(30)
    pd.read_csv("rays.csv").drop(columns="carrier_ghz").to_csv("rays.csv")
    with pytest.raises(InputError, match=r"has no carrier.*band\.carrier_ghz"):
        darisa.run(budget)


def test_stations_are_counted_in_the_files_order(capsys):
    name = free_space("rays.csv", [0, 20, 40], stations=((500, 0), (-500, 0)))
    assert suggested(name, capsys)["channel.station"] == 0
    assert darisa.run(ONE | {"channel.path": name, "channel.station": 1}).table["link"].tolist() == [3, 4, 5]
    assert "warning" not in capsys.readouterr().err
    with pytest.raises(InputError, match=r"2 stations \(0 at \(500, 0\) m; 1 at \(-500, 0\) m\)"):
        darisa.run(ONE | {"channel.path": name})
    assert len(darisa.run(ONE | {"channel.path": name, "accept": "stations"}).table) == 6
    with pytest.raises(InputError, match=r"channel\.station"):
        chosen(name)
    with pytest.raises(InputError, match="should be below 2"):
        darisa.run(ONE | {"channel.path": name, "channel.station": 2})


def test_losses_are_told_from_gains(capsys):
    name = free_space("rays.csv", [0], sign=-1)
    assert suggested(name, capsys)["channel.losses"] is True
    kept = ONE | {"channel.path": name, "channel.normalize": False}
    with pytest.raises(InputError, match=r"channel\.losses=true"):
        darisa.run(kept)
    assert darisa.run(kept | {"channel.losses": False}).table["gain_db"][0] == pytest.approx(83.33)
    assert darisa.run(kept | {"channel.losses": True}).table["gain_db"][0] == pytest.approx(-83.33)


def test_the_surface_faces_the_listed_links_only():
    name = free_space("rays.csv", [0, 10, 20, 30, *range(150, 220, 10)])
    table = chosen(name, {"channel.links": [0, 1, 2, 3], "realizations": 2})
    assert set(darisa.load(table.query("cheapest")["folder"].item()).table["link_1"]) <= {0, 1, 2, 3}


@pytest.mark.slow
def test_users_behind_the_surface_go_to_the_other_sectors_or_are_named_as_the_limit():
    name = free_space("rays.csv", range(5, 360, 30))
    assert "67% are left to the other sectors" in chosen(name).attrs["answer"]
    answer = chosen(name, sectors=1).attrs["answer"]
    assert "50% of the users lie behind it, and no power helps" in answer and "signal" not in answer


@pytest.mark.parametrize("name", ["munich.csv", "rays.csv", "room.paths.p2m"])
def test_no_example_is_suspected(name):
    evidence = evidence_of(read_links(RayFileKeys(path=str(ROOT / "docs/example" / name))), 3.5)
    assert not evidence.holds_losses and evidence.excess_db() is None and evidence.is_downlink is not False


def directions(theta_deg, phi_deg):
    theta, phi = np.radians([theta_deg, phi_deg])
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)


THETA, PHI = np.mgrid[0:181:10, 0:360:10].reshape(2, -1)


@pytest.mark.parametrize("axis", ["+x", "-x", "+y", "-y", "-z"])
def test_a_beam_along_any_axis_is_noticed_and_turned(axis, capsys):
    along = directions(THETA, PHI)[:, "xyz".index(axis[1])] * (1 if axis[0] == "+" else -1)
    gain = 6 * along.clip(0.01) ** 2
    pd.DataFrame({"theta_deg": THETA, "phi_deg": PHI, "gain_dbi": 10 * np.log10(gain)}).to_csv("beam.csv")
    stored = darisa.run(suggested("beam.csv", capsys) | {"realizations": 1}).config
    assert stored["system"]["rx"]["pattern_boresight"] == axis
    assert read_pattern("beam.csv", 0, None, axis)(directions([0, 60], [0, 0])) == pytest.approx([6, 1.5])
    assert not capsys.readouterr().err


def test_a_turned_pattern_keeps_the_files_z_upwards_and_is_not_mirrored():
    _, y, z = directions(THETA, PHI).T
    pd.DataFrame({"theta_deg": THETA, "phi_deg": PHI, "gain_total": 1 + 0.2 * y + 0.4 * z}).to_csv("lean.csv")
    assert read_pattern("lean.csv", 0, None, "+x")(np.eye(3)) == pytest.approx([1.2, 1.4, 1])


def dipole_fields(theta, phi):
    """r·E of a short dipole along y, as x, y and z."""
    unit = directions(theta, phi)
    return (np.eye(3)[1] - unit * unit[:, 1:2]) * np.exp(0.3j)


def palace_table(theta, phi):
    columns = {"f (GHz)": 3.5, "exc": 1, "theta (deg.)": theta, "phi (deg.)": phi}
    for axis, field in zip("xyz", dipole_fields(theta, phi).T, strict=True):
        columns |= {f"r*Re{{E_{axis}}} (V)": field.real, f"r*Im{{E_{axis}}} (V)": field.imag}
    return pd.DataFrame(columns)


def test_tables_of_fields_open_as_patterns():
    theta, phi = np.radians([THETA, PHI])
    parts = {"Theta": np.cos(theta) * np.sin(phi), "Phi": np.cos(phi)}
    total = np.hypot(*parts.values())
    angles = {"Phi[deg]": PHI, "Theta[deg]": THETA}
    complex_parts = {
        f"{part}(rE{name}) [V]": 0.6 * field for name, field in parts.items() for part in ("re", "im")
    }
    spiral = np.degrees(np.arccos(np.linspace(1, -1, 400))), np.arange(400) * 137.508 % 360
    for table in (
        pd.DataFrame(angles | {"mag(rETotal)[mV]": 900 * total}),
        pd.DataFrame(angles | {"dB(rETotal) []": 20 * np.log10(total + 1e-9)}),
        pd.DataFrame(
            angles | {"mag(rETheta)[mV]": 1e3 * abs(parts["Theta"]), "mag(rEPhi)[V]": abs(parts["Phi"])}
        ),
        pd.DataFrame(angles | complex_parts),
        palace_table(THETA, PHI),
        palace_table(*spiral),
    ):
        table.to_csv("field.csv", index=False)
        found = read_pattern("field.csv", 0, None)(directions([0, 60, 60], [0, 0, 90]))
        assert found == pytest.approx([1.5, 1.5, 0.375], abs=0.02)
    palace_table(*spiral)[:300].to_csv("field.csv", index=False)
    with pytest.raises(InputError, match="cut off"):
        read_patterns("field.csv")


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ("Phi[deg],Theta[deg],mag(rEPhi)[mV]", "theta_deg and phi_deg and gain_dbi"),
        ("theta,phi,amplitude,phase", "theta_deg and phi_deg and gain_dbi"),
        ("azimuth,elevation,delay,phase", "aod_deg"),
        ("bias,amplitude,angle", "phase_deg; or phase_rad"),
    ],
)
def test_an_unknown_table_gets_the_columns_of_the_closest_kind(header, named):
    Path("table.csv").write_text(header + "\n" + ",".join("1" * (header.count(",") + 1)) + "\n")
    with pytest.raises(InputError, match=named):
        inspect.main(["table.csv"])


@pytest.mark.parametrize(
    ("names", "content"), [("aoa_az aod_el power inter", "rays"), ("theta phi Etheta E_phi", "far field")]
)
def test_angles_and_fields_are_not_offered_as_a_channel(names, content, capsys):
    others = dict.fromkeys(names.split(), np.ones((12, 2)))
    savemat("study.mat", others)
    with pytest.raises(InputError, match=content):
        inspect.main(["study.mat"])
    savemat("study.mat", others | {"H": np.ones((4, 2), complex)})
    assert suggested("study.mat", capsys)["channel.variable"] == "H"


def nec_output(*tables, comment="a dipole", excitation="--- ANTENNA INPUT PARAMETERS ---"):
    lines = ["NUMERICAL ELECTROMAGNETICS CODE", "--- COMMENTS ---", comment, "1.5 metres long"]
    lines += ["FREQUENCY : 3.5000E+03 MHz", excitation]
    for thetas, phis in tables:
        lines += [
            "--- RADIATION PATTERNS ---",
            "-- ANGLES --  -- POWER GAINS --",
            "THETA PHI VERTC HORIZ TOTAL",
        ]
        lines += [f"{theta:.2f} {phi:.2f} -999.99 -1.00 -1.00" for phi in phis for theta in thetas]
    Path("nec.out").write_text("\n".join(lines))
    return "nec.out"


SPHERE = range(0, 181, 15), range(0, 361, 15)


@pytest.mark.parametrize("comment", ["RADIATION PATTERNS", "- DIRECTIVE GAINS -", "PLANE WAVE - THETA: 0"])
@pytest.mark.parametrize("more", [[], [(range(181), [0])], [(range(0, 30, 2), range(0, 30, 2))]])
def test_necs_comments_and_closer_looks_leave_its_pattern_alone(comment, more):
    found = read_patterns(nec_output(SPHERE, *more, comment=comment))
    assert found.quantity == "gain" and found.tables[0].gain == pytest.approx(np.full((13, 25), 10**-0.1))


def test_necs_answer_to_a_plane_wave_is_refused():
    with pytest.raises(InputError, match="cross-section"):
        read_patterns(nec_output(SPHERE, excitation="PLANE WAVE - THETA:  90.00 deg, PHI:   0.00 deg"))


@pytest.mark.parametrize(("u", "is_turned"), [("(2.0, 0, 0)", False), ("(0, 0, 1.0E+00)", True)])
def test_a_turned_frame_of_feko_gets_a_warning(u, is_turned, capsys):
    keys = f"#Frequency: 1e9\n#U-Vector: {u}\n#No. of Theta Samples: 19\n#No. of Phi Samples: 36\n"
    rows = "".join(f"{theta} {phi} 0\n" for theta, phi in zip(THETA, PHI, strict=True))
    Path("far.ffe").write_text(f'##File Type: Far field\n{keys}#"Theta" "Phi" "Gain(Total)"\n{rows}')
    read_patterns("far.ffe")
    assert ("turned" in capsys.readouterr().err) is is_turned


@pytest.mark.parametrize("has_pattern", [False, True])
def test_save_rays_refuses_a_pattern_in_the_gains(has_pattern):
    class Tensor(np.ndarray):
        array = ()

    def pattern(theta, phi):
        return np.sin(theta) if has_pattern else np.ones(len(theta)), np.zeros(len(theta))

    per_ray = dict.fromkeys(
        ("tau", "phi_t", "theta_t", "phi_r", "theta_r", "valid"), np.ones((1, 1, 1)).view(Tensor)
    )
    scene, paths = sionna_stand_in(per_ray | {"a": np.ones((1,) * 6, complex)})
    scene.tx_array = SimpleNamespace(antenna_pattern=SimpleNamespace(patterns=[pattern]))
    if has_pattern:
        with pytest.raises(InputError, match="tx_array: its antenna is not isotropic"):
            darisa.save_rays(scene, paths, "rays.csv")
    assert not Path("rays.csv").exists()
    darisa.save_rays(scene, paths, "rays.csv", keep_pattern=has_pattern)
    assert Path("rays.csv").exists()


@needs_files
def test_the_shared_sites_give_their_right_answers():
    losses = {"channel.path": SITES / "6_losses.csv", "channel.losses": True, "system.rx.pattern": "cosine"}
    assert darisa.run(ONE | losses).table["capacity"][0] == pytest.approx(5.591, abs=1e-3)
    pattern = {
        "pattern": "table",
        "pattern_path": SITES / "5_sideways_pattern.csv",
        "pattern_boresight": "+x",
    }
    turned = darisa.run(ONE | {"channel.path": SITES / "5_ray.csv", "system.rx": pattern})
    assert turned.table["gain_db"][0] == pytest.approx(7.8, abs=0.1)
    peak = read_patterns(str(SITES / "8_field_report.csv")).tables[0].gain.max()
    assert 10 * np.log10(peak) == pytest.approx(1.76, abs=0.1)


@needs_files
@pytest.mark.parametrize("name", ["city.paths.t001_01.r004.p2m", "BS1_UE_0-5148.mat", "deepmimo_v4"])
def test_no_real_city_is_suspected(name):
    evidence = evidence_of(read_links(RayFileKeys(path=str(FILES / name), station=0)), 3.5)
    assert evidence.is_downlink and evidence.excess_db() is None and not evidence.holds_losses
