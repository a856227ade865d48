"""What `darisa compare` does with a user's function."""

from pathlib import Path

import numpy as np
import pytest

import darisa
from darisa.studies.figures.planning.plan import plan
from darisa.studies.figures.typesetting.markup import latex
from darisa.support.errors import InputError

OWN = """
import itertools, os, time
import numpy as np
def zeros(problem, rng): return np.zeros(problem.blocks.shape[:2])
def noise(problem, rng): return rng.random(problem.blocks.shape[:2])
def degrees(problem, rng, snr_db=10): return 360 * noise(problem, rng)
def hangs(problem, rng): time.sleep(1e6)
def endless(problem, rng): yield from itertools.repeat(zeros(problem, rng))
def crashes(problem, rng): os._exit(3)
"""


def own(name, **keys):
    Path("own.py").write_text(OWN)
    return darisa.run(
        {"realizations": 2, "optimizer": {"name": "custom", "function": f"own.py:{name}", **keys}}
    )


def test_a_users_row_is_never_polished_and_a_changed_case_says_so():
    Path("own.py").write_text(OWN)
    chosen = {"figure.functions": ["own.py:zeros"], "figure.labels": ["Mine"], "figure.cases": ["two-bit"]}
    planned = plan("compare", chosen | {"scheme.method": "search", "realizations": 2})
    (case,) = planned.layout.panels
    searches = {point.curve: planned.configs[point.folder].scheme.searches for point in case.points}
    assert case.title == "two-bit (scheme.method=search)"
    assert not searches["Mine"] and searches["Mine + our search"]
    with pytest.raises(InputError, match="another row"):
        plan("compare", chosen | {"figure.labels": ["capacity"]})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cause"), [("hangs", "timed out"), ("endless", "timed out"), ("crashes", "crashed")]
)
def test_a_function_that_never_answers_is_ended(name, cause):
    assert own(name, timeout=2, keep_going=True).table["status"].str.startswith(f"failed: {cause}").all()


def test_a_timeout_that_is_not_reached_changes_nothing():
    np.testing.assert_array_equal(own("noise", timeout=100).rx_phases, own("noise").rx_phases)


def test_degrees_are_refused_and_an_snr_parameter_gets_a_hint(capsys):
    with pytest.raises(ValueError, match=r"look like degrees.*optimizer\.angle_unit=deg"):
        own("degrees")
    assert "problem.stream_snr" in capsys.readouterr().err


def test_ordinary_math_stays_in_a_table_and_no_other_command_does():
    for label in (r"$\sqrt{N}$", r"$\frac{\lambda}{2}$", r"$\mathcal{O}(N^2)$"):
        assert latex(label) == label
    assert latex("≈") == r"$\approx$"
    assert r"\input" not in latex(r"$\input{a}$") and "^^" not in latex("$^^5cinput{a}$")
