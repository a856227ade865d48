import re
import shlex
from pathlib import Path
from uuid import uuid4

import h5py
import numpy as np
import pytest
import scipy.io
from helpers import (
    FILES,
    REFERENCE,
    SYSTEM,
    config_of,
    darisa,
    loaded,
    needs_files,
    results,
)
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import savemat

from darisa.experiments.engine.tasks import run_task
from darisa.model.signals.noise import complex_normal
from darisa.support.errors import InputError

TRUTH = complex_normal(np.random.default_rng(0), (3, 16, 32))


def save_v73(path, **variables):
    """As MATLAB writes it: HDF5 behind a text header, axes reversed, complex as a compound type."""

    def compound(array):
        return np.rec.fromarrays([array.T.real, array.T.imag], names="real,imag")

    def references(values):
        refs = file.require_group("#refs#")
        return np.array([[store(refs, uuid4().hex, each).ref] for each in values], h5py.ref_dtype)

    def store(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for key, each in value.items():
                store(item, key, each)
        elif isinstance(value, tuple):  # a struct array
            item, kind = group.create_group(name), "struct"
            item["H"] = references(value)
        elif isinstance(value, list):
            item, kind = group.create_dataset(name, data=references(value)), "cell"
        elif sparse.issparse(value):
            item, kind = group.create_group(name), "double"
            item.attrs["MATLAB_sparse"] = value.shape[0]
            item["data"], item["ir"], item["jc"] = compound(value.data), value.indices, value.indptr
        else:
            item, kind = group.create_dataset(name, data=compound(value)), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            store(file, name, value)
    with Path(path).open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def save_v7(path, **variables):
    def matlab(value):
        if not isinstance(value, list | tuple):
            return value
        array = np.empty((1, len(value)), object if isinstance(value, list) else [("H", object)])
        for place, each in enumerate(value):
            array[0, place] = each if isinstance(value, list) else (each,)
        return array

    savemat(path, {name: matlab(value) for name, value in variables.items()})


def save_hdf5(path, array):
    with h5py.File(path, "w") as file:
        file["results/H"] = array


def last(array):
    return np.moveaxis(array, 0, -1) if array.ndim == 3 else array


WRITERS = {
    "h.npy": np.save,
    "h.npz": lambda path, array: np.savez_compressed(path, H=array, note="text", carrier=3.5e9),
    "v6.mat": lambda path, array: savemat(path, {"H": last(array), "note": "text"}),
    "v7.mat": lambda path, array: savemat(path, {"H": last(array), "carrier": 3.5e9}, do_compression=True),
    "plain.h5": save_hdf5,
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
        (np.where(TRUTH[2, 3, 4] == TRUTH, np.nan, TRUTH), "realization 2: contains NaN"),
        (TRUTH * 0, "is all zeros"),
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
    Path("rays.csv").write_text(
        "realization,power_db,phase_deg,aod_deg,zod_deg,aoa_deg,zoa_deg\n0,-90,0,9,80,9,80"
    )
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


@pytest.mark.parametrize("name", ["channel_v6.mat", "channel_v7.mat", "channel_truth.npy"])
def test_octaves_files(name):
    np.testing.assert_array_equal(loaded(REFERENCE / name), np.load(REFERENCE / "channel_truth.npy"))


@pytest.mark.parametrize("save", [save_v7, save_v73])
def test_paths_into_structs_cells_and_sparse_matrices(save):
    thin = sparse.csc_array(TRUTH[0] * (TRUTH[0].real > 0))
    save("h.mat", sim={"out": {"H": last(TRUTH)}}, cells=list(TRUTH), users=tuple(TRUTH), thin=thin)
    for variable, expected in {
        "sim.out.H": TRUTH,
        "cells{:}": TRUTH,
        "cells{2}": TRUTH[1:2],
        "cells{1,3}": TRUTH[2:],
        "users(:).H": TRUTH,
        "users(3).H": TRUTH[2:],
        "thin": thin.toarray()[None],
    }.items():
        np.testing.assert_array_equal(loaded("h.mat", f"channel.variable={variable}"), expected)
    for variable, message in (
        ("cells{0}", "count from 1"),
        ("sim.out", "it holds sim.out.H"),
        ("x", "no variable"),
    ):
        with pytest.raises(InputError, match=f"^h.mat: .*{message}"):
            loaded("h.mat", f"channel.variable={variable}")


def test_a_plain_variable_is_still_chosen_over_one_in_a_struct():
    save_v7("h.mat", H=last(TRUTH), old={"H": last(2 * TRUTH)})
    np.testing.assert_array_equal(loaded("h.mat"), TRUTH)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=15)
@given(st.permutations(range(5)), st.sampled_from(["h.npy", "h.mat", "v73.mat"]))
def test_any_order_of_axes_with_a_slice_and_parts(order, name):
    parts = np.stack([TRUTH.real, TRUTH.imag], axis=-1)
    stored = np.stack([0 * parts, parts], axis=-1).transpose(order)
    names = ",".join(["realization", "rx", "tx", "reim", "1"][place] for place in order)
    if name == "v73.mat":
        with h5py.File(name, "w") as file:
            file["H"] = stored.T
    else:
        np.save(name, stored) if name == "h.npy" else savemat(name, {"H": stored})
    np.testing.assert_array_equal(loaded(name, f"channel.axes=[{names}]"), TRUTH)


def test_reverse_swaps_the_ends_and_empty_matrices_are_skipped_and_counted(capsys):
    np.save("h.npy", np.array([0 * TRUTH[0], TRUTH[1], np.nan * TRUTH[0], TRUTH[2]]).mT)
    np.testing.assert_array_equal(loaded("h.npy", "channel.reverse=true", "output_dir=out"), TRUTH[1:])
    assert results("out")["link"].tolist() == [1, 3]
    assert capsys.readouterr().err == (
        "darisa: read h.npy: NumPy, (4, 32, 16) as [realization,rx,tx], reversed, 2 realizations; "
        "skipped 2 that are all zeros or NaN\n"
    )


@pytest.mark.parametrize(
    ("variables", "chosen"),
    [
        ({"H_re": TRUTH[0].real, "H_im": TRUTH[0].imag}, ["channel.variable=H_im"]),
        ({"H": np.stack([TRUTH[0].real, TRUTH[0].imag], axis=-1)}, []),
    ],
)
def test_half_a_matrix_is_refused_with_the_override_that_mends_it(variables, chosen, capsys):
    savemat("h.mat", variables)
    with pytest.raises(InputError, match=r"^h\.mat: ") as refused:
        loaded("h.mat", *chosen)
    remedy = str(refused.value).split(" use ")[1].split(". If")[0]
    np.testing.assert_array_equal(loaded("h.mat", *shlex.split(remedy)), TRUTH[:1])
    assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("stored", "expected"), [(TRUTH.mT, TRUTH), (last(TRUTH), TRUTH), (TRUTH[:, :9, :7],) * 2]
)
def test_a_file_that_does_not_fit_is_answered_with_overrides_that_work(stored, expected):
    np.savez("h.npz", H=stored, **{f"other{number}": np.ones((2, 2)) for number in range(50)})
    with pytest.raises(InputError, match="and 45 more") as refusal:
        loaded("h.npz")
    remedy = shlex.split(str(refusal.value).split("it runs with ")[1])
    np.testing.assert_array_equal(loaded("h.npz", *remedy), expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"! measured\n# GHz S RI R 50\n1 0 0", "Touchstone"),
        (b"\x80\x04\x95abc", "pickle"),
        (b"\x1f\x8b\x08", "compressed archive"),
        (b"# Created by Octave 7", "save -v7"),
    ],
)
@pytest.mark.parametrize("kind", ["file", "paths"])
def test_a_known_format_is_named(content, message, kind):
    Path("data.bin").write_bytes(content)
    with pytest.raises(InputError, match=f"^data.bin: .*{message}") as refusal:
        loaded("data.bin", kind=kind)
    assert "cut off" not in str(refusal.value)


@pytest.mark.slow
def test_inspect_prints_a_command_that_runs():
    save_v7("my file.mat", sim={"H": last(TRUTH)}, carrier=np.ones((1, 1)))
    listing = darisa("inspect", "my file.mat").stdout
    assert "sim.H: (16, 32, 3), complex" in listing
    words = shlex.split(listing.splitlines()[-1])
    assert "3 realizations" in darisa(*words[1:], "tracking.enabled=false").stdout


def test_an_hdf5_file_whose_header_says_7_0():
    path = Path(scipy.io.matlab.__file__).parent / "tests/data/testhdf5_7.4_GLNX86.mat"
    system = (
        "system.rx.count=1",
        "system.rx.elements=[1,1]",
        "system.tx.count=1",
        "system.tx.elements=[3,3]",
    )
    np.testing.assert_allclose(loaded(path, system=system).ravel(), np.arange(9) * np.pi / 4)


@needs_files
@pytest.mark.parametrize(
    ("name", "overrides", "count"),
    [
        ("with_strings_v7.mat", "", 3),
        ("layouts.mat", "channel.variable=first channel.axes=[realization,rx,tx]", 3),
        ("layouts.mat", "channel.variable=H_real channel.imaginary=H_imag", 3),
        ("layouts.mat", "channel.variable=sim.out.H", 3),
        ("layouts.mat", "channel.variable=cells{:}", 3),
        ("layouts.mat", "channel.variable=parts channel.axes=[rx,tx,reim]", 1),
        ("seven_axes.npy", "channel.axes=[realization,0,rx,0,tx,0,1]", 3),
    ],
)
def test_the_samples_that_hold_the_reference_channel(name, overrides, count):
    expected = np.load(REFERENCE / "channel_truth.npy")[:count]
    np.testing.assert_allclose(loaded(FILES / name, *overrides.split()), expected, rtol=1e-6)


@needs_files
def test_the_measured_and_the_uneven_cells():
    wifi = ("system.rx.count=2", "system.rx.elements=[1,1]", "system.tx.count=3", "system.tx.elements=[1,1]")
    ours = loaded(
        FILES / "intel5300_example.mat",
        "channel.variable=csi_scaled{:}",
        "channel.axes=[rx,tx,7]",
        system=wifi,
    )
    cells = scipy.io.loadmat(FILES / "intel5300_example.mat")["csi_scaled"].ravel()
    np.testing.assert_array_equal(ours, [cell[:, :, 7] for cell in cells])
    path, small = FILES / "isac_cell_channel.mat", (*SYSTEM, "system.tx.elements=[1,1]")
    np.testing.assert_array_equal(loaded(path, system=small)[0], scipy.io.loadmat(path)["H_total"][0, 0])
    with pytest.raises(InputError, match=re.escape("different sizes, (16, 4), (32, 4), (64, 4); name one")):
        loaded(path, "channel.variable=H_total{:}", system=small)


def test_a_matlab_table_is_named_as_one():
    def element(kind, content):
        return np.array([kind, len(content)], "<u4").tobytes() + content + bytes(-len(content) % 8)

    def flags(matlab_class):
        return element(6, np.array([matlab_class, 0], "<u4").tobytes())

    number = element(
        14, flags(13) + element(5, np.ones(2, "<i4").tobytes()) + element(1, b"") + element(6, bytes(4))
    )
    savemat("table.mat", {})
    with Path("table.mat").open("ab") as file:  # class 17 is an object: its name, MCOS, its class, its number
        for name, kind in ((b"T", b"table"), (b"note", b"string")):
            file.write(
                element(14, flags(17) + element(1, name) + element(1, b"MCOS") + element(1, kind) + number)
            )
    for choice in ("channel=file channel.variable=T", "channel=file", "channel=paths"):
        with pytest.raises(InputError, match=r"^table.mat: T is a MATLAB table, .* table2array\(T\)"):
            config_of(*choice.split(), "channel.path=table.mat")
