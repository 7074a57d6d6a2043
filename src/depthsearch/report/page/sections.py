"""What a section of the page is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.notes import Note


@dataclass
class Page:
    """The page while its sections are being filled."""

    summary: Scenarios
    """The sweep's summary.nc."""
    headlines: list[str]
    """Each scenario's answer, in a few sentences. A section may add to them."""
    notes: list[Note] = field(default_factory=list, kw_only=True)
    """Notes that a section adds to the summary's."""
    left_out: list[str] = field(default_factory=list, kw_only=True)
    """Sentences on what was left out because it would have made the page too large."""

    @property
    def size(self) -> int:
        """The number of scenarios."""
        return len(self.headlines)


SectionData = Callable[[Path | None, Any], dict[str, Any]]
"""Takes a section's dataset and the `Page`, and returns the section's entries in the page's
``data``. A section that has no entries is left out."""
