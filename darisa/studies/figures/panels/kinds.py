"""The kinds of panel by their names, in the order in which their keys take precedence."""

from darisa.studies.figures.panels.cost_front import CostFront
from darisa.studies.figures.panels.coverage_map import CoverageMap
from darisa.studies.figures.panels.curves import Curves
from darisa.studies.figures.panels.distribution import Distribution
from darisa.studies.figures.panels.heat_map import HeatMap
from darisa.studies.figures.panels.panel import Panel
from darisa.studies.figures.panels.regions import Regions
from darisa.studies.figures.panels.suite_case import SuiteCase

PANEL_KINDS: dict[str, type[Panel]] = {
    kind.__name__: kind
    for kind in (SuiteCase, CoverageMap, Regions, HeatMap, CostFront, Distribution, Curves)
}
