from pathlib import Path

import pandas as pd
import pytest

from darisa.experiments.engine.sweep import write_run
from darisa.studies.figures.drawing import plot
from darisa.studies.figures.panels.regions import ranked_cells
from darisa.studies.figures.planning.plan import plan
from darisa.studies.figures.tables.rows import conclude, figure_table
from darisa.studies.figures.typesetting.tables import figure_latex

GRID = """
curves: {Agile: {}, Held: {}, Digital: {receiver: digital}}
metrics: [net_rate]
require: [3.5, 5.9]
grid:
  Agile: [{key: system.rx.count, values: [1, 2, 3], label: N},
    {key: system.agility, values: [2, 3], label: K}]
  Held: [{key: system.rx.count, values: [1, 2], label: N}, {key: system.agility, values: [1], label: K}]
  Digital: [{key: system.rx.count, values: [1, 9], label: N}]
"""


def concluded(text, value):
    """The answers, warnings and axes of a figure whose means are `value(metric, config)` ± 0.6."""
    Path("mine.yaml").write_text(text)
    planned, rows = plan("mine", {}), []
    for panel in planned.layout.panels:
        for point in panel.points:
            for metric in panel.columns:
                mean = value(metric, planned.configs[point.folder])
                numbers = {"mean": mean, "low": mean - 0.6, "high": mean + 0.6, "not_ok": 0}
                rows.append({"panel": panel.name, **point.model_dump(), "metric": metric, **numbers})
    table = pd.DataFrame(rows, dtype=object)
    found = conclude(planned.layout, table)
    return found.answers, found.warnings, plot.draw_figure(planned.layout, table).axes


def test_each_winner_has_its_interval_and_only_a_true_edge_is_warned_of():
    def value(metric, config):
        count, agility = config.system.rx.count, config.system.agility
        return count * agility if metric == "net_rate" else config.sizes.rf_chains * (2 + agility)

    answers, (warning,), (axes, _) = concluded(GRID, value)
    assert "is 8 W: Agile, N=2, K=2. It gives 4 bit/s/Hz (95% interval: 3.4 to 4.6), so it may" in answers[0]
    assert answers[0].endswith("Within its interval, Agile, N=1, K=3 may do at 5 W.")
    assert "for 3.5 may lie beyond the edge of the grid, at K=3" in warning  # N=1, K=4 would cost 6
    assert len(axes.texts) <= 5 and "steps-post" in {line.get_drawstyle() for line in axes.lines}


def test_curves_break_even_where_they_cross_and_neighbours_share_their_scale():
    text = "x: {key: snr_db, values: [0, 4, 8]}\ncurves: {A: {seed: 0}, B: {seed: 1}}\nbreak_even: [A, B]\n"
    text += "panels: [{settings: {realizations: 5}}, {settings: {realizations: 50}}]"
    answers, _, axes = concluded(
        text, lambda metric, config: config.realizations if config.seed else config.snr_db
    )
    assert answers == ["(a) A and B break even in EDoF at snr_db = 5.", "(b) A and B do not cross in EDoF."]
    assert axes[0].get_ylim() == axes[1].get_ylim()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x: {key: seed, values: [1]}\nbreak_even: [A, B]", "break_even: needs an x, and two of the curves"),
        ("curves: {A: {}}\ngrid: {B: [{key: seed, values: [1]}]}", "grid: .* one for each of A"),
    ],
)
def test_a_curve_that_is_not_there_is_refused(text, message):
    Path("mine.yaml").write_text(text)
    with pytest.raises(ValueError, match=message):
        plan("mine", {})


def test_regions_price_the_same_runs_anew():
    text = "grid: [{key: system.rx.count, values: [1, 2]}]\nmetrics: [rank]\nrequire: 2\n"
    text += "curves: {DARISA: {}, Digital: {receiver: digital, system.rx.elements: [1, 1]}}\n"
    text += "y: {key: snr_db, values: [0]}\nregions: {key: power.shifter_w, values: [0, 1]}\n"
    Path("mine.yaml").write_text(text + "settings: {realizations: 1, scheme: random}")
    planned = plan("mine", {})
    layout = planned.layout.with_folders({key: str(write_run(each)) for key, each in planned.configs.items()})
    cells = {
        x: own[["curve", "mean"]].iloc[0].tolist()
        for (x, _), own in ranked_cells(figure_table(layout)).items()
    }
    assert cells == {0: ["DARISA", pytest.approx(0.4815)], 1: ["Digital", pytest.approx(0.901)]}
    table = figure_table(layout)
    assert plot.save(layout, table, Path(), []) == [] and "0.901" in figure_latex(layout, table)
