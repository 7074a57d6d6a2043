"""The page as the summary's own sections see it, with the rows of the results table."""

from dataclasses import dataclass
from functools import cached_property

from depthsearch.method.reporting.counted import kinds_of_count
from depthsearch.report.page.sections import Page
from depthsearch.scenarios.scenario import Scenario
from depthsearch.summary.tables.results import Results


@dataclass
class SummaryPage(Page):
    """A page that also holds the results table."""

    results: Results

    @cached_property
    def kinds(self) -> tuple[list[Scenario], list[int]]:
        """The scenarios that count different things, and for each scenario the index of its own."""
        assert self.results.yields.sweep
        return kinds_of_count(self.results.yields.sweep)
