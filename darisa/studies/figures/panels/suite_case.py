"""One case of a comparison suite, in which each curve is an optimizer."""

from collections.abc import Iterator

from darisa.studies.figures.panels.panel import Panel, Row

CERTIFICATE = "certified bound"  # the point that is a bound, and no optimizer


class SuiteCase(Panel):
    asked_by = "suite"
    refused: dict[str, str]  # why a curve has no point

    def rows(self) -> Iterator[Row]:
        """None, since a suite has tables of its own, which `ranking` makes."""
        return iter(())
