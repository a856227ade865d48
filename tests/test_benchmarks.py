"""Each benchmark still runs, at a tiny size. Its times are not judged."""

import os
import sys

import pytest
from helpers import ROOT, command

NAMES = sorted({path.stem for path in (ROOT / "benchmarks").glob("*.py")} - {"common"})


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_benchmark_prints_its_table(name):
    script = ROOT / "benchmarks" / f"{name}.py"
    if "from sionna" in script.read_text():
        pytest.importorskip("sionna")
    printed = command([sys.executable, script], env=os.environ | {"DARISA_TINY": "1"}).stdout
    _, rows = printed.split("|---|---|---|---|\n")
    assert rows.startswith("| ")
