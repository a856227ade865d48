"""Draws a finished run's realizations again, to measure them or to pose their problems."""

from functools import cached_property

import numpy as np

from darisa.simulation.choices.optimizers.custom import OwnOptimizer
from darisa.simulation.choices.schemes import Design
from darisa.simulation.csi.source import CsiSource
from darisa.simulation.design.solve import known_csi
from darisa.simulation.draw.source import ChannelSource
from darisa.simulation.measure.link import Link
from darisa.simulation.measure.row import Measured, measure
from darisa.simulation.settings.channel_config import ChannelConfig
from darisa.simulation.settings.design_config import DesignConfig
from darisa.simulation.settings.own_metrics import OwnMetrics
from darisa.simulation.settings.scenario import Scenario
from darisa.solvers.problems.view import View, view_of
from darisa.support.errors import InputError
from darisa.support.threads import one_thread


class Replay:
    """It runs none of the user's code, except for a custom channel whose `draw` it is given.

    Messages call the run by its `name`.
    """

    def __init__(self, scenario: Scenario, name: object, draw: ChannelSource | None = None) -> None:
        if draw is None and (function := scenario.channel.own_function()):
            raise InputError(
                f"{name}: drawing the channel again would run {function}; "
                "if you trust that code, use darisa.run(run.config)"
            )
        self.scenario = scenario.model_copy(update={"metrics": OwnMetrics()})
        with one_thread():
            self.draw = draw or ChannelSource(ChannelConfig.of(scenario))

    def measure(
        self, index: int, chosen: Design, links: list[list[Link]] | None = None, **changes: object
    ) -> Measured:
        """Measure a design, under any `changes` to the run's keys."""
        scenario = Scenario.parse(dict(self.scenario) | changes)
        with one_thread():
            return measure(scenario, index, self.draw(index), chosen, self.draw, links)

    @cached_property
    def _csi_source(self) -> CsiSource:
        """The run's own optimizer may need less, such as no SNR, so a user's takes its place."""
        as_for_users = self.scenario.model_copy(update={"optimizer": OwnOptimizer(function="unused")})
        return CsiSource(DesignConfig.of(as_for_users))

    def problem(self, index: int, tx_phases: np.ndarray) -> View:
        """What a user's optimizer is given for all streams, under these transmit phases, (K, M, N_t)."""
        with one_thread():
            csi, _ = known_csi(self._csi_source, index, self.draw(index))
            return view_of(csi.problem(tx_phases))


def require_same_gain(again: Measured, stored_db: float) -> None:
    """Refuse a channel that no longer gives the gain which the run has stored for this design."""
    if not np.isclose(again.row["gain_db"], stored_db, atol=1e-6, equal_nan=True):
        raise InputError("channel: its file or model has changed since this run")
