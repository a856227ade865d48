import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, darisa, literal_composite, literal_edof, results, run
from scipy.io import loadmat

from darisa.experiments.results.export import export
from darisa.support.errors import InputError
from darisa.support.files import FORMAT


def test_phases_read_back_from_an_export_give_the_reported_edof():
    folder = run("scheme=quantized", "scheme.bits=3", "system.tx.phases=agile", "save_channel=true")
    darisa("export", str(folder))
    table = pd.read_csv(folder / "phases.csv").sample(frac=1, random_state=0)
    matlab, channels = loadmat(folder / "phases.mat"), np.load(folder / "channel.npy")
    for index, edof in enumerate(results(folder)["edof"]):
        rows = table[table["realization"] == index].sort_values(["slot", "darisa", "y", "x"])
        rx = rows.loc[rows["side"] == "rx", "code"].to_numpy().reshape(3, 2, 32) * np.pi / 4
        tx = rows.loc[rows["side"] == "tx", "phase_rad"].to_numpy().reshape(3, 6, 32)
        assert literal_edof(literal_composite(channels[index], rx, tx)) == pytest.approx(edof)
        from_matlab = [matlab[f"{side}_phases"][..., index] for side in ("rx", "tx")]
        assert literal_edof(literal_composite(channels[index], *from_matlab)) == pytest.approx(edof)
    np.testing.assert_allclose(matlab["rx_codes"] * np.pi / 4, matlab["rx_phases"])
    assert table.loc[table["side"] == "tx", "code"].isna().all()


def test_an_export_repeats_but_never_replaces_another():
    first, second = run("seed=1"), run("seed=2")
    before = [path.read_bytes() for path in export(first, Path("out"))]
    with pytest.raises(InputError, match="exists with other content"):
        export(second, Path("out"))
    assert [path.read_bytes() for path in export(first, Path("out"))] == before


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
@pytest.mark.slow
def test_a_stored_folder_of_each_format_opens(version):
    folder = Path(shutil.copytree(ROOT / f"tests/format{version}", "old"))
    export(folder, folder)
    matlab = loadmat(folder / "phases.mat")
    rx, tx = (matlab[f"{side}_phases"][..., 0] for side in ("rx", "tx"))
    channel, stored = np.load(folder / "channel.npy")[0], np.load(folder / "phases.npz")
    np.testing.assert_allclose(rx, stored["rx"][0])
    subcarriers = channel.reshape(-1, *channel.shape[-2:])
    schedule = [(1.0, slice(None), rx)]
    if "shares" in stored:  # the EDoF is then the mean over the groups' time
        schedule = zip(*(stored[name][0] for name in ("shares", "groups", "group_rx")), strict=True)
    edof = sum(
        share
        * np.mean([literal_edof(literal_composite(each, phases, tx)[:, streams]) for each in subcarriers])
        for share, streams, phases in schedule
        if share
    )
    assert edof == pytest.approx(results(folder)["edof"][0])
    darisa("run", "--config-path", "old", "output_dir=repeated")
    np.testing.assert_allclose(np.load("repeated/channel.npy"), np.load(folder / "channel.npy"), atol=1e-9)


def test_what_is_not_a_readable_run_is_refused():
    with pytest.raises(InputError, match="nowhere: not a run folder"):
        export(Path("nowhere"), Path())
    folder = run()
    (folder / "phases.npz").write_bytes((folder / "phases.npz").read_bytes()[:500])
    with pytest.raises(InputError, match=r"phases\.npz: damaged"):
        export(folder, folder)
    (folder / "run.json").write_text(json.dumps({"format": 99, "digest": ""}))
    with pytest.raises(InputError, match="needs a newer darisa"):
        export(folder, folder)
