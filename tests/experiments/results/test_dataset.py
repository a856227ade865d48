"""`Run.problem` and `darisa export --dataset`."""

import resource
import runpy
import shutil
import tracemalloc
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pytest
from helpers import DARISA, ROOT, command, run

import darisa
from darisa.cli import export
from darisa.support.errors import InputError

SMALL = {"realizations": 2, "system.tx.count": 4, "system.tx.elements": [2, 1], "system.rx.elements": [2, 2]}
STORED = {"output_dir": "out", "tracking.enabled": False, "seed": 7}


@pytest.mark.parametrize(
    "feature",
    [
        {},
        {"scheme": "random", "snr_db": 3},
        {"estimation": "pilots", "scheme": "quantized", "impairments.insertion_loss_db": 2},
        {"band.subcarriers": 3, "interference.count": 1, "interference.iot_db": 3, "optimizer": "capacity"},
        {"receiver": "hybrid", "estimation": "statistics"},
        {"direction": "downlink", "system.tx.users": 2},
    ],
)
def test_the_problem_and_the_data_set_are_what_a_users_optimizer_is_given(feature):
    given = []

    def solve(problem, rng):
        given.append(problem)
        return np.zeros(problem.blocks.shape[:2])

    designed = {"scheme": "continuous"} if feature.get("scheme") == "random" else {}
    darisa.run(SMALL | feature | designed | {"optimizer": solve, "seed": 7})
    darisa.run(SMALL | feature | STORED)
    stored = darisa.load("out")
    export.main(["out", "--dataset"])
    with h5py.File("out/dataset.h5") as file:
        assert file.attrs["seed"] == 7
        np.testing.assert_array_equal(file["rx_phases"], stored.rx_phases)
        np.testing.assert_array_equal(file["metrics/capacity"], stored.table["capacity"])
        for index, expected in enumerate(given):
            problem = stored.problem(index)
            assert (problem.bits, problem.users) == (expected.bits, expected.users)
            for name in ("blocks", "stream_snr", "band_blocks", "interferer_blocks"):
                np.testing.assert_allclose(getattr(problem, name), getattr(expected, name))
                if name in file:
                    np.testing.assert_allclose(file[name][index], getattr(expected, name))
        assert len(given) == len(file["blocks"]) == 2


@pytest.mark.parametrize("version", range(1, 6))
def test_a_run_of_every_format_becomes_a_data_set_twice(version):
    shutil.copytree(ROOT / f"tests/format{version}", "old")
    export.main(["old", "--dataset"])
    export.main(["old", "--dataset"])
    with h5py.File("old/dataset.h5") as file:
        assert len(file["blocks"]) == len(darisa.load("old").table)


def test_a_changed_channel_file_is_refused_and_a_custom_channel_is_not_run():
    shutil.copy(ROOT / "docs/example/rays.csv", ".")
    folder = run("channel=paths", "channel.path=rays.csv")
    Path("rays.csv").write_text(Path("rays.csv").read_text() + "\n")
    with pytest.raises(InputError, match=r"rays\.csv: is missing or has changed"):
        export.main([str(folder), "--dataset"])
    folder = run("channel=custom", f"channel.function={ROOT}/docs/example/near_field.py:draw")
    with pytest.raises(InputError, match="if you trust that code"):
        export.main([str(folder), "--dataset"])
    assert not list(Path().rglob("*.h5"))


@pytest.mark.slow
def test_the_export_holds_neither_all_blocks_nor_all_phases():
    folder = run("scheme=random", "realizations=600")
    tracemalloc.start()
    export.main([str(folder), "--dataset"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < darisa.load(folder).tx_phases.nbytes


def test_the_learned_example_trains_on_a_data_set_and_beats_random_phases():
    example = ROOT / "docs/example/learned.py"
    export.main([str(run("optimizer=capacity", "realizations=10")), "--dataset", "--output", "set"])
    main = runpy.run_path(str(example))["main"]
    main.__globals__["ROUNDS"] = 3
    main("set/dataset.h5", "weights.npz")
    keys = {"optimizer": "custom", "optimizer.function": f"{example}:solve", "realizations": 3, "seed": 1}
    table = darisa.run(keys).table
    assert (table["capacity"] > 1.3 * table["capacity_random"]).all()


@pytest.mark.slow
@pytest.mark.parametrize("room", [500, 5_000, 60_000, 300_000])
def test_a_full_disk_is_one_line_and_leaves_nothing(room):
    folder = run("realizations=20")
    before = set(folder.iterdir())
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (room, room))
    done = command([*DARISA, "export", str(folder), "--dataset"], ok=False, preexec_fn=limit)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "dataset.h5" in done.stderr
    assert set(folder.iterdir()) == before
