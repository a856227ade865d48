from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, config_of, needs_reference, run
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from darisa.model.sampling import complex_normal
from darisa.pipeline import single
from darisa.pipeline.tasks import run_task
from darisa.readers.ray_list import read_rays
from darisa.validation import InputError

SYSTEM = ("system.rx.count=2", "system.rx.elements=[2,4]", "system.tx.count=4", "system.tx.elements=[2,4]")
TRUTH = complex_normal(np.random.default_rng(0), (3, 16, 32))
RAYS = (
    "realization,gain_re,gain_im,aod_deg,zod_deg,aoa_deg,zoa_deg\n"
    "0,1.5e-06,-2.25e-06,30.5,90,-10,80.25\n"
    "1,0.5,0,12,45.5,170,100\n"
    "0,3e-07,0,-60,100,20,95\n"
)


def loaded(path, *overrides, kind="file", system=SYSTEM):
    chosen = (f"channel={kind}", f"channel.path={path}", "channel.normalize=false", "save_channel=true")
    return np.load(single.run(config_of(*chosen, *system, "scheme=random", *overrides)) / "channel.npy")


def save_v73(path, **variables):
    """As MATLAB writes it: HDF5 behind a text header, axes reversed, complex as a compound type."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in variables.items():
            stored = np.rec.fromarrays([array.T.real, array.T.imag], names="real,imag")
            file.create_dataset(name, data=stored).attrs["MATLAB_class"] = np.bytes_("double")
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def last(array):
    return np.moveaxis(array, 0, -1) if array.ndim == 3 else array


WRITERS = {
    "h.npy": np.save,
    "h.npz": lambda path, array: np.savez_compressed(path, H=array, note="text", carrier=3.5e9),
    "v6.mat": lambda path, array: savemat(path, {"H": last(array), "note": "text"}),
    "v7.mat": lambda path, array: savemat(path, {"H": last(array), "carrier": 3.5e9}, do_compression=True),
    "v73.mat": lambda path, array: save_v73(path, H=last(array), other=np.ones((2, 2), complex)),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("array", [TRUTH, TRUTH[0]], ids=["stack", "single"])
def test_every_format_gives_all_its_realizations(name, array):
    WRITERS[name](name, array)
    np.testing.assert_array_equal(loaded(name), array.reshape(-1, 16, 32))


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("keep", [0, 0.01, 0.6])
def test_a_cut_off_file_is_refused_by_name(name, keep):
    WRITERS[name](name, TRUTH)
    data = Path(name).read_bytes()
    Path(name).write_bytes(data[: int(keep * len(data))])
    with pytest.raises(InputError, match=f"^{name}: .*cut off"):
        loaded(name)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (
            TRUTH.mT,
            r"holds \(3, 32, 16\); expected \(16, 32\) or \(realizations, 16, 32\), as system.rx has 2",
        ),
        (TRUTH * [[[1]], [[1]], [[np.nan]]], "realization 2: contains NaN"),
        (TRUTH * [[[1]], [[0]], [[1]]], "realization 1: is all zeros"),
        (TRUTH.astype(object), "not a numeric array"),
        (None, "No such file"),
    ],
)
def test_a_bad_file_is_refused_before_any_work(array, message):
    if array is not None:
        np.save("h.npy", array)
    with pytest.raises(InputError, match=f"^h.npy.*{message}"):
        config_of("channel=file", "channel.path=h.npy", *SYSTEM)


def test_two_fitting_variables_are_listed_until_one_is_named():
    np.savez("h.npz", up=TRUTH, down=2 * TRUTH)
    with pytest.raises(InputError, match=r"up \(3, 16, 32\), down \(3, 16, 32\)"):
        loaded("h.npz")
    np.testing.assert_array_equal(loaded("h.npz", "channel.variable=down", "realizations=2"), 2 * TRUTH[:2])
    with pytest.raises(InputError, match="realizations: 4 is more than the 3 in"):
        loaded("h.npz", "channel.variable=up", "realizations=4")


@pytest.mark.parametrize(
    ("order", "axes"), [("rows", (0, 2, 1, 3, 5, 4, 6)), ("columns", (0, 1, 3, 2, 4, 6, 5))]
)
def test_whole_surface_numbering(order, axes):
    by_darisa_row_column = TRUTH.reshape(3, 2, 4, 2, 4, 4, 2)
    np.save("h.npy", by_darisa_row_column.transpose(axes).reshape(3, 16, 32))
    np.testing.assert_array_equal(loaded("h.npy", f"channel.order={order}"), TRUTH)


def test_both_kinds_are_scaled_to_unit_power_by_default():
    np.save("h.npy", TRUTH * [[[1e-6]], [[1]], [[50]]])
    Path("rays.csv").write_text(RAYS)
    for path, kind in (("h.npy", "file"), ("rays.csv", "paths")):
        powers = (np.abs(loaded(path, "channel.normalize=true", kind=kind)) ** 2).mean(axis=(1, 2))
        np.testing.assert_allclose(powers, 1)


def test_a_changed_file_changes_every_stage():
    def digests(array):
        np.save("h.npy", array)
        job = run_task(config_of("channel=file", "channel.path=h.npy", *SYSTEM))
        return {job.digest, *(need.digest for need in job.needs.values())}

    assert digests(TRUTH) == digests(TRUTH.copy())
    assert not digests(TRUTH) & digests(TRUTH[::-1])


@needs_reference
@pytest.mark.parametrize("name", ["channel_v6.mat", "channel_v7.mat", "channel_truth.npy"])
def test_octaves_files(name):
    np.testing.assert_array_equal(loaded(REFERENCE / name), np.load(REFERENCE / "channel_truth.npy"))


@needs_reference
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
    first, second = read_rays("saved.csv")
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
        (RAYS.replace("1,0.5", "1,0"), "realization 1 are all zeros"),
        (RAYS.replace("zoa_deg", "elevation"), "should have zoa_deg once"),
        (RAYS.replace("gain_re,gain_im", "power_db,phase"), "power_db and phase_deg"),
        ("", "no header"),
    ],
)
def test_a_bad_ray_list_is_refused_with_its_cause(text, message):
    Path("bad.csv").write_text(text)
    with pytest.raises(InputError, match=f"^bad.csv: .*{message}"):
        read_rays("bad.csv")
