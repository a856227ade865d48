import os
import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import DARISA, ROOT, TINY, command, results, run

# Root may write anywhere, unless it gives that right up.
BOUND = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)


@pytest.mark.slow
def test_a_read_only_install_with_no_home_builds_a_figure_with_the_same_numbers():
    for name in ("darisa", "conf", "workflow"):
        shutil.copytree(ROOT / name, Path("site", name), ignore=shutil.ignore_patterns("*.nb?", "*.lock"))
    shutil.copy(ROOT / "Snakefile", "site")
    command(["chmod", "-R", "a-w", "site"])
    Path("tmp").mkdir()
    Path("tiny.yaml").write_text(TINY)
    places = {"PYTHONPATH": "site", "HOME": "site/home", "TMPDIR": "tmp"}
    environment = {name: str(Path(place).resolve()) for name, place in places.items()}
    environment |= {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")}
    done = command([*BOUND, *DARISA, "figure", "tiny"], env=environment | {"PATH": os.environ["PATH"]})
    assert "warning" not in done.stderr and Path("reports/tiny.pdf").exists()
    assert list(Path("tmp").rglob("*.nbi")) and not list(Path("site").rglob("*.nbi"))
    # That process compiled its kernel, and this one may have loaded it.
    small = ("system.rx.elements=[3,4]", "system.tx.elements=[2,2]")
    built = results(next(Path().glob("data/runs/*/results.csv")).parent)
    shutil.rmtree("data")
    alone = results(run("realizations=4", "optimizer=sdr", *small))
    pd.testing.assert_series_equal(built["edof"], alone["edof"], check_exact=True)


@pytest.mark.slow
def test_a_read_only_working_folder_gets_one_line():
    Path("locked").mkdir(0o555)
    for arguments in (["run"], ["figure", "fig8"]):
        (line,) = command([*BOUND, *DARISA, *arguments], ok=False, cwd="locked").stderr.splitlines()
        assert "locked: Permission denied" in line
