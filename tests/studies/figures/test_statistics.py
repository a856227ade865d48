import re
from pathlib import Path

import numpy as np
import pytest
from helpers import results
from scipy import stats

import darisa
from darisa.experiments.engine.sweep import write_run
from darisa.studies.figures.drawing import plot
from darisa.studies.figures.planning.plan import plan
from darisa.studies.figures.tables.rows import figure_table
from darisa.studies.figures.typesetting import tables as typeset

PANELS = """
settings: {realizations: 20, scheme: random, system.rx.elements: [2, 2]}
metrics: [capacity]
panels:
  - {cdf: true, limits: {capacity: [0, 30]}}
  - {x: {key: snr_db, values: [0, 10]}, percentile: 10, limits: {x: [-5, null], y: [0, 9]}}
  - {x: {key: snr_db, values: [0, 10]}, y: {key: system.agility, values: [1, 2, 3]}}
"""


def test_a_cdf_a_percentile_a_heat_map_and_limits():
    Path("mine.yaml").write_text(PANELS)
    planned = plan("mine", {})
    layout = planned.layout.with_folders(
        {key: str(write_run(config)) for key, config in planned.configs.items()}
    )
    table = figure_table(layout).infer_objects()
    settings = {"realizations": 20, "scheme": "random", "system.rx.elements": [2, 2]}
    runs = darisa.sweep({"system.agility": [1, 2, 3], "snr_db": [0, 10]}, settings)
    default = runs["capacity"].tail(20)
    cdf, outage, heat = plot.draw_figure(layout, table).axes[:3]
    np.testing.assert_array_equal(
        cdf.lines[0].get_xydata()[1:], np.c_[np.sort(default), np.arange(1, 21) / 20]
    )
    assert outage.lines[0].get_ydata()[1] == np.percentile(default, 10)
    np.testing.assert_allclose(
        heat.images[0].get_array(), runs.pivot_table("capacity", "system.agility", "snr_db")
    )
    assert (cdf.get_xlim(), outage.get_xlim()[0], outage.get_ylim()) == ((0, 30), -5, (0, 9))
    assert list(table["statistic"].unique()) == ["cdf", "percentile 10", "mean"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cdf: true\nx: {key: seed, values: [1]}", "cdf: .* takes no x"),
        ("cdf: true\ny: {key: seed, values: [1]}", "y: a heat map needs an x"),
        ("x: {key: seed, values: [1]}\npercentile: 100", "percentile: should be less than 100"),
        ("cdf: true\nlimits: {x: [2, 1]}", "limits.x: "),
        ("cdf: true\nlimits: {z: [1, 2]}", "limits.z: "),
    ],
)
def test_a_meaningless_plot_is_refused(text, message):
    Path("mine.yaml").write_text(text)
    with pytest.raises(ValueError, match=message):
        plan("mine", {})


def test_a_baseline_gives_paired_differences_and_the_table_is_typeset():
    Path("mine.yaml").write_text(
        "settings: {realizations: 8, scheme: random}\nmetrics: [capacity]\nx: {key: seed, values: [1]}\n"
        "curves: {low: {snr_db: 10}, high_1: {snr_db: 10.01}}\nbaseline: low"
    )
    planned = plan("mine", {})
    layout = planned.layout.with_folders(
        {key: str(write_run(config)) for key, config in planned.configs.items()}
    )
    low, high = (results(point.folder)["capacity"] for point in layout.panels[0].points)
    table = figure_table(layout)
    itself, lead = table.to_dict("records")
    assert (lead["low"], lead["high"]) == pytest.approx(stats.ttest_rel(high, low).confidence_interval())
    assert itself["mean"] == 0 < lead["low"] and lead["statistic"] == "mean, minus low"
    tex = typeset.figure_latex(layout, table)
    printed = re.search(r"\$([\d.]+) \\pm ([\d.]+)\$", tex).groups()
    assert list(map(float, printed)) == pytest.approx([lead["mean"], lead["high"] - lead["mean"]], rel=0.06)
    assert r"seed & low & high\_1" in tex
    with pytest.raises(ValueError, match="baseline: should be one of low; high_1"):
        plan("mine", {"figure.baseline": "middle"})
