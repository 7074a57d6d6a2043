"""Helpers for the sections of the results page, a single HTML file that works offline.

A section is a function (`SectionData`) that turns a dataset into JSON, with an HTML template and a
script in its capability's `page` folder. `depthsearch.summary.page.build` assembles them.
"""

import base64
import gzip
import json
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.io.datasets.variables import without_markdown
from depthsearch.notes import Note
from depthsearch.report.columns import Column
from depthsearch.scenarios.sweep import Index

if TYPE_CHECKING:
    import xarray as xr


@dataclass
class Page:
    """The state that the page's sections share while they are being filled."""

    summary: Scenarios
    """The sweep's summary.nc."""
    headlines: list[str]
    """Each scenario's answer, in a few sentences. A section may add to them."""
    notes: dict[Note, list[int]] = field(default_factory=dict, kw_only=True)
    """Notes that a section adds to the summary's, each with the scenarios that it concerns."""
    left_out: list[str] = field(default_factory=list, kw_only=True)
    """Sentences on what was left out because it would have made the page too large."""

    @property
    def size(self) -> int:
        """The number of scenarios."""
        return len(self.headlines)


SectionData = Callable[[Path | None, Any], dict[str, Any]]
"""Takes a section's dataset and the `Page`, and returns the section's entries in the page's
``data``. A section that has no entries is left out."""


def rounded(value: Any) -> Any:
    """Prepare a value for JSON: floats get five significant digits, and NaN or infinity is None."""
    if not isinstance(value, float):
        return value
    return float(f"{value:.5g}") if math.isfinite(value) else None


def explanation_of(column: Column) -> str:
    """A column's description in the docs, without its Markdown, for the page to show."""
    return without_markdown(column.meaning.replace(f"`{column.upper}`:", "The second number:"))


def table_headings(columns: Iterable[Column]) -> list[tuple[str, str]]:
    """Each column's title and explanation, for the macros of page.html that make tables."""
    return [(column.title.format(), explanation_of(column)) for column in columns]


_MAX_CELLS = 1_000_000
"""The most values in one section's entries, which keeps the page small enough to send."""
_MAX_SCENARIOS = 2000
"""The most scenarios for which a section's entries are built."""


def distinct_entries(
    dataset: "xr.Dataset", entry_at: Callable[[Index], Any]
) -> dict[str, Any] | None:
    """Build a section's entry for every scenario, storing identical entries only once.

    ``entry_at`` gives one scenario's entry. In the result, "each" lists the different entries and
    "of" gives every scenario's position in that list. Returns None if the page would be too large.
    """
    from depthsearch.io.datasets.labelled import InMemory  # imports xarray, which is slow

    position_of_entry: dict[str, int] = {}
    positions = []
    cells = 0
    for index in indices(InMemory(dataset)):
        entry_json = json.dumps(entry_at(index))
        # Commas in the JSON count its values closely enough.
        cells += 0 if entry_json in position_of_entry else entry_json.count(",")
        positions.append(position_of_entry.setdefault(entry_json, len(position_of_entry)))
        if cells > _MAX_CELLS or len(positions) > _MAX_SCENARIOS:
            return None
    return {"of": positions, "each": list(map(json.loads, position_of_entry))}


_MAX_PACKED_BYTES = 3_000_000
"""The most bytes of compressed tables that the page embeds."""
_BEST_COMPRESSION = 20
"""The best ratio that gzip is expected to reach. Files too large even so are not read."""


def packed_tables(paths: Sequence[Path], left_out: list[str]) -> dict[str, str]:
    """Gzip and base64-encode tables, so that the page offers them even when it is sent alone.

    Returns the encoded text by file name. The smallest files go first, and a sentence is appended
    to ``left_out`` for each file that does not fit.
    """
    packed = {}
    bytes_left = _MAX_PACKED_BYTES
    for path in sorted(paths, key=lambda path: path.stat().st_size):
        if path.stat().st_size < _BEST_COMPRESSION * bytes_left:
            content = gzip.compress(path.read_bytes(), compresslevel=3, mtime=0)
            if len(content) <= bytes_left:
                packed[path.name] = base64.b64encode(content).decode()
                bytes_left -= len(content)
        if path.name not in packed:
            left_out.append(
                f"{path.name} is too large to embed, so its link works only in the results folder."
            )
    return packed
