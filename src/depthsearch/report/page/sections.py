"""What a section of the page is given, and what it gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from depthsearch.report.tables.results import Results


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


SectionData = Callable[[Path | None, Page], dict[str, Any]]
"""From its dataset, a section's entries in the page's ``data``. Without any it is left out."""
