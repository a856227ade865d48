import re
from pathlib import Path

import helpers
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import darisa


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=9), st.integers(0, 6))
def test_the_front_and_the_cheapest_match_brute_force(designs, require):
    rows = [(number, 0, *design) for number, design in enumerate(designs)]
    found = darisa.pareto(
        pd.DataFrame(rows, columns=["key", "realization", "power_w", "net_rate"]), require=require
    )
    for each in found.itertuples():
        own = (each.power_w, each.net_rate)
        assert each.front == (
            not any(other != own and other[0] <= own[0] and other[1] >= own[1] for other in designs)
        )
    enough = sorted(power_w for power_w, rate in designs if rate >= require)
    assert (
        found["power_w"][found["cheapest"]].tolist() == enough[:1] and found["front"][found["cheapest"]].all()
    )


@pytest.mark.slow
def test_a_figure_names_the_design_that_the_api_names():
    Path("mine.yaml").write_text(
        "settings: {realizations: 2, optimizer: capacity}\n"
        "grid: [{key: system.agility, values: [1, 2, 3], label: K}, {key: system.rx.count, values: [1, 2]}]\n"
        "metrics: [net_rate]\n"
        "panels: [{require: 19}, {require: 99, curves: {Digital: {receiver: digital}}}]"
    )
    errors = helpers.darisa("figure", "mine", "tracking.enabled=false").stderr
    table = darisa.sweep(
        {"system.agility": [1, 2, 3], "system.rx.count": [1, 2]}, {"realizations": 2, "optimizer": "capacity"}
    )
    agility, count, power_w, *_ = next(
        darisa.pareto(table, require=19).query("cheapest").itertuples(index=False)
    )
    assert f"is {power_w:.3g} W: K={agility}, count={count}." in errors
    assert "No design has a net rate of at least 99 bit/s/Hz" in errors
    written = pd.read_csv("reports/mine.csv")
    assert set(written["x"][written["cheapest"]]) == {f"K={agility}, count={count}"}
    assert set(written["x"][written["panel"] == "b"]) == {"count=1", "count=2"}


def test_joined_sweeps_keep_their_designs_apart_and_pool_their_seeds():
    quick = {"realizations": 2, "scheme": "random"}
    tables = [
        darisa.sweep({"system.agility": [1]}, quick),
        darisa.sweep({"system.agility": [1]}, quick | {"seed": 1}),
        darisa.sweep({"system.agility": [1]}, quick | {"receiver": "digital"}),
        darisa.sweep({"system.rx.count": [1, 3]}, quick),
    ]
    found = darisa.pareto(joined := pd.concat(tables))
    assert found["power_w"].tolist() == pytest.approx(sorted(set(joined["power_w"])))
    assert found["system.rx.count"].fillna(0).tolist() == [1, 0, 3, 0]
    assert found["net_rate"][1] == pytest.approx(pd.concat(tables[:2])["net_rate"].mean())
    with pytest.raises(ValueError, match="differ in power_w"):
        darisa.pareto(joined.drop(columns="design_id"))


@pytest.mark.parametrize(
    ("power_w", "require", "edge"),
    [([2, 3, 4], 1, "count=2"), ([2, 3, 4], 2, None), ([2, 3, 4], 3, None), ([4, 3, 2], 3, "count=4")],
)
def test_an_edge_is_warned_of_only_if_a_cheaper_design_could_lie_beyond(power_w, require, edge, capsys):
    table = pd.DataFrame({"count": [2, 3, 4], "realization": 0, "power_w": power_w, "net_rate": [1, 2, 3]})
    darisa.pareto(table, require=require)
    assert re.findall(r"edge of the grid, at (.*)", capsys.readouterr().err) == [edge] * bool(edge)
