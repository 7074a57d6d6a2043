"""What a section of the page is given, and what it gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from depthsearch.method.reporting.counted import kinds_of_count
from depthsearch.scenarios.scenario import Scenario
from depthsearch.summary.tables.headline import headlines
from depthsearch.summary.tables.results import Results


@dataclass
class Page:
    """The page as it is being filled."""

    results: Results
    notes: list[str] = field(default_factory=list)
    """Those that a section adds to the table's."""
    left_out: list[str] = field(default_factory=list)
    """Sentences on what would have made the page too large."""

    @property
    def size(self) -> int:
        """The number of scenarios."""
        return len(self.results.rows)

    @cached_property
    def headlines(self) -> list[str]:
        """Each scenario's answer. A section may add to it."""
        return headlines(self.results)

    @cached_property
    def kinds(self) -> tuple[list[Scenario], list[int]]:
        """As `kinds_of_count` gives them."""
        assert self.results.yields.sweep
        return kinds_of_count(self.results.yields.sweep)


SectionData = Callable[[Path | None, Page], dict[str, Any]]
"""From its dataset, a section's entries in the page's ``data``. Without any it is left out."""
