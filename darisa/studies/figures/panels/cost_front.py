"""A grid of designs: one metric against its cost, and the cheapest design for each requirement."""

from typing import TYPE_CHECKING

from darisa.experiments.results.pareto import edge_warning, first_to_meet, judge, may_be_cheaper_beyond
from darisa.simulation.measure.columns import metric_of
from darisa.studies.figures.panels.panel import Conclusions, joined
from darisa.studies.figures.panels.statistics import RunStatistics

if TYPE_CHECKING:
    import pandas as pd

DESIGN = ["group", "curve", "x"]


class CostFront(RunStatistics):
    """Each point is a design, which its x names."""

    asked_by = "grid"
    needs_room = True
    is_tall = True
    fills_page = True

    cost: str
    require: list[float]

    @property
    def columns(self) -> list[str]:
        return [*super().columns, self.cost]

    @property
    def read_columns(self) -> list[str]:
        return [*self.metrics, self.cost]

    @property
    def tabulated(self) -> list[str]:
        return [*self.metrics, self.cost]

    @property
    def corner(self) -> str:
        return "Design"

    def judged_designs(self, table: "pd.DataFrame") -> "pd.DataFrame":
        """A row per design, cheapest first, with its cost, its metric and that metric's `low` and `high`."""
        (metric,) = self.metrics
        rows = table.astype(dict.fromkeys(("mean", "low", "high"), float))
        merits = rows[rows["metric"] == metric].set_index(DESIGN)
        costs = rows[rows["metric"] == self.cost].set_index(DESIGN)
        designs = merits[["low", "high", "not_ok"]].assign(
            **{metric: merits["mean"], self.cost: costs["mean"]}
        )
        designs["name"] = list(map(joined, designs.index))
        return judge(designs.reset_index(), metric, self.cost, self.require)

    def conclude(self, table: "pd.DataFrame") -> Conclusions:
        designs = self.judged_designs(table)
        warnings = (self._edge_warning(designs, require) for require in self.require)
        return Conclusions(
            answers=[self.lead + self._cheapest_answer(designs, require) for require in self.require],
            warnings=[self.lead + warning for warning in warnings if warning],
            marks={
                (design.group, design.curve, design.x): {"front": design.front, "cheapest": design.cheapest}
                for design in designs.itertuples()
            },
        )

    def _cheapest_answer(self, designs: "pd.DataFrame", require: float) -> str:
        (metric,) = self.metrics
        merit = metric_of(metric)
        price = metric_of(self.cost)
        wanted = (
            f"{merit.words} of {'at most' if merit.less_is_better else 'at least'} {merit.amount(require)}"
        )
        row_number = first_to_meet(designs[metric], metric, require)
        if row_number is None:
            best = designs[metric][designs["front"]].iloc[-1]
            return f"No design has a {wanted}; the best has {merit.amount(best)}."
        winner = designs.loc[row_number]
        least = price.amount(winner[self.cost])
        answer = f"For a {wanted}, the least {price.words} is {least}: {winner['name']}. "
        answer += f"It gives {merit.amount(winner[metric])}"
        if not winner["low"] < winner["high"]:
            return f"{answer}."
        answer += f" (95% interval: {winner['low']:.3g} to {winner['high']:.3g})"
        answer += ", so it may fall short." if winner["low"] < require < winner["high"] else "."
        hopeful_end = "low" if merit.less_is_better else "high"
        rival = first_to_meet(designs[hopeful_end], metric, require)
        if rival is not None and rival < row_number:
            amount = price.amount(designs[self.cost][rival])
            answer += f" Within its interval, {designs['name'][rival]} may do at {amount}."
        return answer

    def _edge_warning(self, designs: "pd.DataFrame", require: float) -> str | None:
        """A warning if one more step beyond the grid could undercut the cheapest design."""
        (metric,) = self.metrics
        row_number = first_to_meet(designs[metric], metric, require)
        if row_number is None:
            return None
        winner = designs.loc[row_number]
        by_name = {tuple(design[DESIGN]): design for _, design in designs.iterrows()}
        sweeps = []
        for point in self.points:
            edge = by_name.get((point.group, point.curve, point.x))
            for sweep, curve, name in point.edges:
                inner = by_name.get((point.group, curve, name))
                has_both = edge is not None and inner is not None
                if has_both and may_be_cheaper_beyond(edge, inner, winner, metric, self.cost, require):
                    sweeps.append(sweep)
        return edge_warning(require, sweeps) if sweeps else None
