"""`darisa compare`: its cases, its standings, and its tables."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, command, darisa, results
from scipy import stats

from darisa.experiments.engine.sweep import write_run
from darisa.studies.figures.planning.plan import plan
from darisa.studies.figures.tables.ranking import rank
from darisa.studies.figures.typesetting import tables as typeset
from darisa.studies.figures.typesetting.markup import latex
from darisa.support.digests import digest, file_digest
from darisa.support.errors import InputError

SUITE = """
suite: 3
settings: {realizations: 6, system.rx.elements: [2, 2], system.tx.elements: [1, 1]}
metrics: [capacity]
curves: {capacity: {optimizer: capacity}, 'R&D_1 | 50%': {optimizer: direct}}
panels: [{title: three}, {title: two, settings: {system.agility: 2}}]
"""
MINE = """
import os
def solve(problem, rng):
    if len(problem.blocks) == 4 and not os.path.exists("mended"):
        raise ValueError("needs $6 {rows} & more")
    for _ in range(3):
        yield rng.uniform(0, 7, problem.blocks.shape[:2])
"""


def with_folders(**overrides):
    Path("mine.py").write_text(MINE)
    Path("own.yaml").write_text(SUITE)
    planned = plan("own", {"figure.functions": ["mine.py:solve"], **overrides})
    return planned.layout.with_folders(
        {key: str(write_run(config)) for key, config in planned.configs.items()}
    )


@pytest.mark.slow
def test_the_standings_are_those_of_a_paired_t_test_and_a_failure_keeps_its_message():
    layout = with_folders()
    rows = {(row.case, row.optimizer): row for row in rank(layout)[0]}
    runs = {point.curve: results(point.folder) for point in layout.panels[0].points}
    mine, ours = (runs[name]["capacity"] for name in ("mine.py:solve", "capacity"))
    row = rows["three", "mine.py:solve"]
    assert (row.best_other, row.wins, row.realizations) == ("capacity", (mine > ours).sum(), 6)
    assert (row.difference_low, row.difference_high) == pytest.approx(
        stats.ttest_rel(mine, ours).confidence_interval()
    )
    assert (row.objective, rows["three", "R&D_1 | 50%"].objective) == ("capacity", "edof")
    assert row.gap == pytest.approx((runs["certified bound"]["capacity_bound"] - mine).mean())
    assert rows["three", "capacity"].best_other != "capacity" and rows["three", "capacity"].gap > 0
    failed = rows["two", "mine.py:solve"]
    assert failed.message == "failed in 6 of 6: ValueError: needs $6 {rows} & more (mine.py, line 5)"
    assert np.isnan(failed.mean)
    assert rows["two", "capacity"].best_other == "R&D_1 | 50%"

    curve = pd.DataFrame(rank(layout)[1]).query("optimizer == 'mine.py:solve'")
    assert set(curve["case"]) == {"three"} and curve["seconds"].is_monotonic_increasing
    assert curve["mean"].iloc[-1] == pytest.approx(mine.mean())

    markdown = typeset.ranking_markdown(list(rows.values()))
    assert {line.replace(r"\|", "").count("|") for line in markdown.splitlines()[3:]} == {10}
    tex = typeset.ranking_latex(list(rows.values()))
    assert r"R\&D\_1 $|$ 50\%" in tex and r"needs \$6 \{rows\} \& more" in tex
    if shutil.which("pdflatex"):
        Path("table.tex").write_text(tex)
        Path("paper.tex").write_text(r"\documentclass{article}\begin{document}\input{table}.\end{document}")
        for name in ("table", "paper"):
            command(["pdflatex", "-halt-on-error", name])


@pytest.mark.slow
def test_a_failure_is_tried_again_by_the_next_build():
    Path("mine.py").write_text(MINE)
    Path("own.yaml").write_text(
        SUITE.replace("capacity: {optimizer: capacity}, ", "").replace("[capacity]", "[edof]")
    )
    arguments = (
        "figure",
        "own",
        "figure.functions=['mine.py:solve']",
        "figure.cases=[two]",
        "tracking.enabled=false",
    )
    assert "mine.py:solve has no result for two: failed in 6 of 6" in darisa(*arguments).stderr
    Path("mended").touch()
    assert "warning" not in darisa(*arguments).stderr
    assert pd.read_csv("reports/own.csv")["mean"].notna().all()


@pytest.mark.slow
def test_the_shipped_suite_changes_only_with_its_version():
    planned = plan("compare", {})
    titles = [panel.title for panel in planned.layout.panels]
    assert titles == ["rich", "narrow", "city", "one-bit", "two-bit", "lossy", "dma", "32-users"]
    lines = (ROOT / "conf/figure/compare.yaml").read_text().partition("\nsuite:")[2].splitlines()
    content = digest(
        [[line.partition(" #")[0] for line in lines], file_digest(ROOT / "docs/example/munich.csv")]
    )
    assert (planned.layout.suite, content) == ("Suite compare, version 3", "ee433e245a4a5df9")


def test_an_override_is_named_and_one_of_ours_that_cannot_take_it_says_why():
    layout = plan("compare", {"band.subcarriers": 2, "figure.cases": ["rich"], "workers": 1}).layout
    (panel,) = layout.panels
    assert layout.suite == "Suite compare, version 3, changed by band.subcarriers=2"
    assert panel.refused.keys() == {"sdr", "elementwise"} and "certified bound" not in layout.labels


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"figure.cases": ["town"]}, "case: should be one of rich, narrow"),
        ({"figure.functions": ["absent.py:solve"]}, "absent.py"),
        ({"optimizer": "sdr"}, "optimizer: this figure varies it"),
        ({"figure.baseline": "sdr"}, "baseline: has no part in a suite"),
    ],
)
def test_a_bad_comparison_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        plan("compare", overrides)


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("a_b & 5% #1", r"a\_b \& 5\% \#1"),
        (r"$N_r$ at 30°", r"$N_r$ at 30$^\circ$"),
        (r"$\input{x}$", r"\$\textbackslash{}input\{x\}\$"),
        ("Perović", r"Perovi\'{c}"),
        ("天", "{[}U+5929]"),
    ],
)
def test_a_label_stays_text_in_latex(label, expected):
    assert latex(label) == expected
