import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import (
    CITY,
    FILES,
    REFERENCE,
    SYSTEM,
    config_of,
    loaded,
    needs_files,
    results,
    run,
)
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import loadmat, savemat

import darisa
from darisa.readers import csv_table, text
from darisa.readers.rays import ray_csv, ray_files
from darisa.support.errors import InputError

RAYS = (
    "realization,gain_re,gain_im,aod_deg,zod_deg,aoa_deg,zoa_deg\n"
    "0,1.5e-06,-2.25e-06,30.5,90,-10,80.25\n"
    "1,0.5,0,12,45.5,170,100\n"
    "0,3e-07,0,-60,100,20,95\n"
)


def links(path, **options):
    return ray_files.read_links(ray_files.RayFileKeys(path=str(path), **options))


def test_paths_give_the_matrices_of_sionna_rt():
    system = ("system.rx.count=1", "system.tx.count=1", "system.tx.size=[2,4]")
    expected = np.load(REFERENCE / "paths_a_channel.npz")["H"]
    ours = loaded(REFERENCE / "paths_a.csv", kind="paths", system=system)
    assert np.abs(ours - expected).max() < 1e-5 * np.abs(expected).max()


def test_one_ray_is_a_product_of_steering_vectors():
    Path("one.csv").write_text(
        "realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg\n0,20,90,30,90,0,60"
    )
    system = config_of(*SYSTEM).system
    expected = 10j * np.exp(1j * np.pi * np.add.outer(system.rx.positions[:, 1], system.tx.positions[:, 0]))
    np.testing.assert_allclose(loaded("one.csv", kind="paths")[0], expected)
    table = pd.read_csv(run("channel=paths", "channel.path=one.csv", "realizations=1") / "results.csv")
    assert table[["edof", "dof_theory", "dof_ceiling"]].iloc[0].tolist() == pytest.approx([1, 1, 1])


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), (" ", ".")]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    st.sampled_from(["", "Liaisons mesurées; été, 2026\n\n", "sep=;\n"]),
    st.booleans(),
)
def test_a_ray_list_as_people_save_it_reads_like_the_clean_one(encoding, marks, ending, title, loose_header):
    header, body = RAYS.split("\n", 1)
    if loose_header and marks[0] != " ":
        header = " Realization ,Gain Re,GAIN IM,AoD (deg),ZoD (°),aoa deg,ZOA_DEG"
    text = title + f"{header}\n{body},,,,,,\n".translate(str.maketrans(",.", "".join(marks)))
    Path("saved.csv").write_bytes(text.replace("\n", ending).encode(encoding))
    first, second = (np.delete(each, 1, axis=0) for each in (links("saved.csv")[0], links("saved.csv")[1]))
    np.testing.assert_array_equal(
        first, [[1.5e-6 - 2.25e-6j, 3e-7], [30.5, -60], [90, 100], [-10, 20], [80.25, 95]]
    )
    np.testing.assert_array_equal(second, [[0.5], [12], [45.5], [170], [100]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RAYS[:-10], "line 4: .* cut off"),
        (RAYS.replace("30.5", "nan"), "line 2: aod_deg is 'nan'"),
        (RAYS.replace("45.5", "245.5"), "line 3: zod_deg is 245.5, outside 0 to 180"),
        (RAYS.replace(".", ","), "line 2: has more cells"),
        (RAYS.replace(",", ";").replace("0.5;0", "1,234;0"), "line 3: gain_re is 1,234, which is ambiguous"),
        (RAYS.replace("45.5", "-45.5"), "line 3: zod_deg is -45.5.* if these are elevations"),
        (RAYS.replace("\n", "\n-,V,V,rad,rad,rad,rad\n", 1), "set channel.angle_unit=rad"),
        (RAYS.replace("zoa_deg", "elevation"), "should have zoa_deg once"),
        (RAYS.replace("gain_re,gain_im", "power_db,phase"), "power_db and phase_deg"),
        (RAYS.replace("\n1,", "\n#DIV/0!,"), "line 3: realization is '#DIV/0!'"),
        ("", "no header"),
    ],
)
def test_a_bad_ray_list_is_refused_with_its_cause(text, message):
    Path("bad.csv").write_text(text)
    with pytest.raises(InputError, match=f"^bad.csv: .*{message}"):
        links("bad.csv")


# Three links, of which the second has no rays. A ray is dB, degrees, seconds, then AoD, ZoD, AoA and ZoA.
LINKS = [
    np.array(each).reshape(-1, 7).T
    for each in (
        [[-80, 10, 1e-7, 20, 80, -30, 95], [-90, -50, 3e-7, 100, 70, 150, 110]],
        [],
        [[-85, 170, 2e-7, -5, 60, 45, 120]],
    )
]


def insite():
    lines = ["# <Transmitter Set: Tx: 1>", "3"]
    for number, link in enumerate(LINKS, 1):
        lines += [f"{number} {link.shape[1]}"] + ["-80 1e-7 0"] * bool(link.size)
        for ray in link[[0, 1, 2, 6, 5, 4, 3]].T:
            lines += ["1 1 " + " ".join(map(str, ray)), "Tx-R-Rx", "0 0 0", "1 1 1", "2 2 2"]
    Path("rays").write_text("\n".join(lines) + "\n")


def qd_rows(link):
    """With the path length in the phase, as Q-D signs it."""
    return [link[2], link[0], np.radians(-link[1]), *link[[4, 3, 6, 5]]]


def qd_text():
    steps = [[[link.shape[1]], *(qd_rows(link) if link.size else [])] for link in LINKS]
    Path("rays").write_text("".join(",".join(map(str, row)) + "\n" for step in steps for row in step))


def qd_json():
    names = ("Delay", "Gain", "Phase", "AODEL", "AODAZ", "AOAEL", "AOAAZ")
    two = {name: [qd_rows(link)[row].tolist() for link in LINKS[:2]] for row, name in enumerate(names)}
    one = {name: row.item() for name, row in zip(names, qd_rows(LINKS[2]), strict=True)}
    Path("rays").write_text(
        f"{json.dumps({'TX': 0, 'RX': 1} | two)}\n{json.dumps({'TX': 1, 'RX': 0} | one)}\n"
    )


def deepmimo_v3():
    cells = np.empty((1, 3), object)
    cells[0] = [{"p": link[[1, 2, 0, 5, 6, 3, 4, 4]]} for link in LINKS]
    savemat("rays", {"channels": cells}, appendmat=False)


def deepmimo_v4(ending="_t001_tx000_r000"):
    Path("rays").mkdir(exist_ok=True)
    sets = {name: {"id": number, "name": name} for number, name in enumerate(("grid", "north", "south"))}
    Path("rays/params.json").write_text(json.dumps({"txrx_sets": sets}))
    padded = np.array(
        [np.pad(link, ((0, 0), (0, 3 - link.shape[1])), constant_values=np.nan) for link in LINKS]
    )
    for row, key in enumerate(("power", "phase", "delay", "aod_az", "aod_el", "aoa_az", "aoa_el")):
        np.savez(f"rays/{key}{ending}.npz", **{key: padded[:, row]})


def table():
    rows = [(place, *ray) for place, link in enumerate(LINKS) for ray in link.T] + [(1, *[np.nan] * 7)]
    header = "realization,power,phase,delay,AoD,ZoD,AoA,ZoA\n-,dB,deg,s,°,°,(deg),[deg]"
    np.savetxt("rays", rows[::-1], delimiter=",", header=header, comments="", encoding="utf-8")


WRITERS = [insite, qd_text, qd_json, deepmimo_v3, deepmimo_v4, table]


@pytest.mark.parametrize("write", WRITERS)
def test_every_format_gives_the_same_rays_and_counts_what_it_skips(write):
    write()
    found = links("rays")
    assert found.link_indices.tolist() == [0, 2] and "skipped 1 link without rays" in found.read
    for index, link in enumerate(LINKS[::2]):
        order = np.argsort(found[index].delays)
        np.testing.assert_allclose(
            found[index].gains[order], 10 ** (link[0] / 20) * np.exp(1j * np.radians(link[1]))
        )
        np.testing.assert_allclose(np.array(found[index][1:])[:, order], link[2:])
    assert results(run("channel=paths", "channel.path=rays", "realizations=2"))["link"].tolist() == [0, 2]


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("keep", [0.3, 0.85])
def test_a_cut_off_copy_of_each_format_is_refused_by_name(write, keep):
    write()
    file = Path("rays/phase_t001_tx000_r000.npz" if write is deepmimo_v4 else "rays")
    os.truncate(file, int(keep * file.stat().st_size))
    with pytest.raises(InputError, match=r"^rays: .*cut off"):
        links("rays")


def test_several_transmitters_are_listed_until_one_is_chosen():
    deepmimo_v4()
    deepmimo_v4("_t002_tx000_r000")
    with pytest.raises(InputError, match=r"channel.transmitter from north \(number 1\), south \(number 2\)"):
        links("rays")
    assert all("south to grid" in links("rays", transmitter=each).read for each in ("south", 2))
    shutil.rmtree("rays")
    qd_json()
    assert "channel.transmitter=0|1" in links("rays").read
    assert links("rays", transmitter=1).link_indices.tolist() == [2]


def test_reverse_transposes_the_channel():
    insite()
    same = [f"system.{side}.{key}" for side in ("rx", "tx") for key in ("count=1", "elements=[2,3]")]
    forward, backward = (
        loaded("rays", f"channel.reverse={each}", kind="paths", system=same) for each in ("false", "true")
    )
    np.testing.assert_allclose(backward, forward.mT)


def test_radians_are_refused_and_can_be_read(capsys):
    Path("deg.csv").write_text(RAYS)
    frame = pd.read_csv("deg.csv")
    frame.assign(**np.radians(frame.filter(like="_deg"))).to_csv("rad.csv", index=False)
    with pytest.raises(InputError, match=r"rad\.csv: every angle is below 6\.3°.*channel\.angle_unit"):
        loaded("rad.csv", kind="paths")
    loaded("rad.csv", "channel.angle_unit=deg", kind="paths")
    np.testing.assert_allclose(
        loaded("rad.csv", "channel.angle_unit=rad", kind="paths"), loaded("deg.csv", kind="paths")
    )
    assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize("marks", [",.", ";,", " ."])
def test_the_quick_and_the_careful_reading_agree_across_blocks(marks, monkeypatch):
    monkeypatch.setattr(text, "BLOCK", 300)
    header, body = RAYS.split("\n", 1)
    content = f"{header},note\n" + (body.replace("\n", ',"a\nb"\n') * 9 + "# remark\n") * 3
    Path("rays.csv").write_text(content.translate(str.maketrans(",.", marks)))
    quick, careful = (
        csv_table.read_table(Path("rays.csv"), ray_csv.SCHEMA, each)[0] for each in (True, False)
    )
    np.testing.assert_equal(quick, careful)
    assert len(quick["realization"]) == 81


def test_a_file_past_the_limit_is_refused_without_reading_it():
    with Path("huge.csv").open("wb") as file:
        file.truncate(10**11)
    with pytest.raises(InputError, match=r"^huge.csv: .* past the limit of 2 GB"):
        config_of("channel=paths", "channel.path=huge.csv")


def test_what_a_build_has_parsed_is_not_parsed_again(monkeypatch, capsys):
    monkeypatch.setattr("darisa.readers.cache._enabled", True)
    Path("kept.csv").write_text(RAYS)
    first = links("kept.csv")
    ray_files._links.cache_clear()
    with monkeypatch.context() as patch:
        patch.delattr(ray_files, "_parse")
        np.testing.assert_equal(links("kept.csv").rays, first.rays)
    ray_files._links.cache_clear()
    os.truncate(next(Path(".darisa/rays").iterdir()), 100)
    np.testing.assert_equal(links("kept.csv").rays, first.rays)
    assert "damaged" in capsys.readouterr().err


@needs_files
@pytest.mark.parametrize("name", ["city.paths.t001_01.r004.p2m", "BS1_UE_0-5148.mat", "deepmimo_v4"])
def test_the_city_gives_its_links_and_matrices_in_each_format(name):
    expected, chosen = np.load(FILES / "city_channel.npz"), {"transmitter": "BS1"} if "v4" in name else {}
    np.testing.assert_array_equal(links(FILES / name, **chosen).link_indices, expected["link"])
    more = [f"channel.{key}={value}" for key, value in chosen.items()]
    ours = loaded(FILES / name, "realizations=40", *more, kind="paths", system=CITY)
    assert (
        np.abs(ours - expected["H"]).max(axis=(1, 2)) < 1e-4 * np.abs(expected["H"]).max(axis=(1, 2))
    ).all()


@needs_files
def test_the_two_forms_of_q_d_agree():
    whole, cut = links(FILES / "qdOutput.json"), links(FILES / "Tx0Rx1.txt")
    assert (len(whole), cut.link_indices.tolist()) == (6, [0, 2])
    np.testing.assert_allclose(cut[0][1:], np.array(whole[0])[1:, :6], rtol=1e-4)
    np.testing.assert_allclose(
        cut[0].gains, whole[0].gains[:6], rtol=0.03
    )  # the text has six digits of delay


def qd_link(delays, phases, **more):
    flat = dict.fromkeys(("AODEL", "AODAZ", "AOAEL", "AOAAZ"), [90] * len(delays))
    return json.dumps(
        {"TX": 0, "RX": 1, "Gain": [0] * len(delays), "Delay": [*delays], "Phase": [*phases]} | flat | more
    )


@pytest.mark.parametrize("carrier", [28, 60])
def test_both_kinds_of_q_d_phase_give_the_same_physical_gains(carrier):
    # The first path is whole wavelengths long, so its phase is 0 in either kind.
    delays, bounces = np.array([1e-8, 1.12345e-8, 1.91957e-8]), np.array([0, 1, 2])
    expected = (-1.0) ** bounces * np.exp(-2j * np.pi * carrier * 1e9 * delays)
    for name, length in (("lack", 0), ("have", 2 * np.pi * carrier * 1e9 * delays)):
        Path(name).write_text(qd_link(delays, np.round((np.pi * bounces + length) % (2 * np.pi), 5)))
        found = ray_files.read_links(ray_files.RayFileKeys(path=name), carrier)
        np.testing.assert_allclose(found[0].gains, expected, atol=1e-4)
        assert f"its phases {name} the path length" in found.read and not found.warnings
    one = [f"system.{side}.{key}" for side in ("rx", "tx") for key in ("count=1", "elements=[1,1]")]
    given = [f"band.carrier_ghz={carrier}"]
    assert loaded("lack", *given, kind="paths", system=one).item() == pytest.approx(expected.sum(), abs=1e-4)
    with pytest.raises(InputError, match=r"its phases need the carrier.*set band\.carrier_ghz"):
        loaded("lack", kind="paths", system=one)


@needs_files
@pytest.mark.parametrize("name", ["qdOutput.json", "qd_sensing.json", "Tx0Rx1.txt"])
def test_nists_specular_rays_turn_with_their_length(name):
    rays = links(FILES / name)[0]
    reflections = rays.gains[:6] * np.exp(2j * np.pi * 60e9 * rays.delays[:6])
    np.testing.assert_allclose(np.sin(np.angle(reflections)), 0, atol=1e-3)


def test_the_arrays_of_a_q_d_node_are_not_mixed_in_silence():
    Path("rays").write_text("\n".join(qd_link([1e-8], [1], PAA_TX=array, PAA_RX=0) for array in (0, 1)))
    assert "choose channel.transmitter=0/0|0/1" in links("rays").doubts[0].message
    chosen = links("rays", transmitter="0/1")
    assert chosen.link_indices.tolist() == [1] and not chosen.doubts


def test_deepmimo_with_two_polarizations_gives_the_vertical_one():
    deepmimo_v3()
    vertical = loadmat("rays", appendmat=False)["channels"]
    savemat("dual.mat", {"channels_HH": vertical[:, ::-1], "channels_VV": vertical})
    np.testing.assert_equal(links("dual.mat").rays, links("rays").rays)
    assert "polarization VV" in links("dual.mat").read


def test_a_dynamic_deepmimo_folder_points_to_its_first_scene():
    deepmimo_v4()
    Path("moving").mkdir()
    Path("rays/params.json").rename("moving/params.json")
    Path("rays").rename("moving/scene_0")
    with pytest.raises(InputError, match=r"dynamic DeepMIMO .* such as moving/scene_0$"):
        links("moving")
    assert len(links("moving/scene_0")) == 2


@pytest.mark.parametrize("header", ["# <Transmitter Set: Tx: 1>\n", ""])
@pytest.mark.parametrize("body", ["2\n1 0\n2 1\n1 -20.5 1e-7 -80\n", "1 0.0 0.0 1.5 10.0 -60.0 20.0\n"])
def test_insites_other_outputs_are_named_and_not_called_cut_off(header, body):
    Path("city.cir.t001_01.r002.p2m").write_text(header + body)
    with pytest.raises(InputError, match=r"such as `cir`, `doa` or `dod`.* its `paths` file instead$"):
        links("city.cir.t001_01.r002.p2m")


def test_radians_under_phase_deg_are_doubted():
    header = "realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg"
    Path("rays.csv").write_text(f"{header}\n0,0,3.1,30,90,0,60\n0,0,-1.2,10,90,0,60")
    assert "name the column phase_rad" in links("rays.csv").doubts[0].message


@pytest.mark.parametrize(
    ("tracer", "is_stored_with_it"),
    [("Sionna Ray Tracing", False), ("Sionna Ray Tracing", True), ("Remcom Wireless Insite", True)],
)
def test_deepmimo_v4_gets_the_carriers_phase_where_sionna_left_it_out(tracer, is_stored_with_it):
    rng = np.random.default_rng(0)
    delays = np.sort(rng.uniform(1e-7, 2e-6, (20, 2)))
    bounces = np.column_stack([np.zeros(20), rng.uniform(-180, 180, 20)])
    travel = -360 * 3.5e9 * delays
    tables = dict.fromkeys(("aod_az", "aod_el", "aoa_az", "aoa_el"), np.full((20, 2), 60.0))
    tables |= {"power": np.tile([-80.0, -90.0], (20, 1)), "delay": delays}
    tables["phase"] = (bounces + travel * is_stored_with_it) % 360
    Path("scenario").mkdir()
    for key, table in tables.items():
        np.savez(f"scenario/{key}_t000_tx000_r001.npz", **{key: table})
    sets = {"a": {"id": 0, "name": "bs"}, "b": {"id": 1, "name": "ue"}}
    traced = {"raytracer_name": tracer, "frequency": 3.5e9}
    Path("scenario/params.json").write_text(json.dumps({"txrx_sets": sets, "rt_params": traced}))
    expected = 10 ** (tables["power"] / 20) * np.exp(1j * np.radians(bounces + travel))
    np.testing.assert_allclose(links("scenario").rays.gains, expected.ravel(), rtol=1e-6)


def test_deepmimo_v3s_powers_lose_its_transmit_power_and_its_station_receives():
    channels = np.empty((1, 1), object)
    channels[0, 0] = {"p": np.array([[30.0, 1e-6, -70, 10, 90, 20, 90, 1]]).T}
    savemat("BS1_UE_0-1.mat", {"channels": channels})
    one = {"count": 1, "elements": [1, 1]}
    settings = {"channel": {"name": "paths", "path": "BS1_UE_0-1.mat", "normalize": False}}
    settings |= {"receiver": "digital", "system": {"rx": one, "tx": one}}
    for sent_dbm in (30, 20):
        savemat("params.mat", {"carrier_freq": 3.5e9, "transmit_power": sent_dbm})
        run = darisa.run(settings)
        assert run.table["gain_db"][0] == pytest.approx(-70 - sent_dbm) and run.config["channel"]["reverse"]
