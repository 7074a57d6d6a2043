"""The page's lists of targets."""

from collections.abc import Container
from itertools import compress, islice
from pathlib import Path
from typing import Any

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import indices
from depthsearch.method.reporting.columns import REGION_DETECTIONS, SHOWN_IF_ANY, in_region
from depthsearch.method.reporting.yields import region_name
from depthsearch.method.stars.star_names import StarName, name_key
from depthsearch.method.tables import target_columns, target_rows
from depthsearch.report.columns import Column, names_of
from depthsearch.report.page.numbers import rounded
from depthsearch.report.page.sections import Page

MAX_WITH_TARGETS = 100
"""Of more scenarios than this, the targets are listed only on request."""
_TARGET_CELLS = 500_000


def target_data(path: Path | None, page: Page) -> dict[str, Any]:
    if path is None:
        page.left_out.append(
            f"Stars are not listed for over {MAX_WITH_TARGETS} scenarios. The workflow's target "
            "`targets` writes them to targets.csv."
        )
        return {}
    with opened(path) as targets:
        columns = _yields_first(target_columns(targets), region_name(targets), targets.axes)
        room = _TARGET_CELLS // (page.size * len(columns))
        lists = []
        for index in indices(targets):
            rows = islice(target_rows(targets.read(index), targets.axes), room + 1)
            lists.append([[rounded(row.get(column.name)) for column in columns] for row in rows])
    if any(len(rows) > room for rows in lists):
        page.left_out.append(f"Each list has its {room:,} best stars at most; targets.csv has all.")

    rows_of_all = [row for rows in lists for row in rows]
    filled = [
        _has_any(column, [row[at] for row in rows_of_all]) for at, column in enumerate(columns)
    ]
    shown = list(compress(columns, filled))
    entry = {
        "columns": names_of(shown),
        "titles": [column.title.format() for column in shown],
        "lists": [[list(compress(row, filled)) for row in rows[:room]] for rows in lists],
        "spellings": _spellings(names_of(columns), rows_of_all),
    }
    return {"targets": entry}


def _yields_first(columns: list[Column], region: str, swept: Container[str]) -> list[Column]:
    """After the star come what it gives, with the count of the headline first."""
    sought = in_region(REGION_DETECTIONS, region, swept).name
    first = ["star", "spectra", sought, "detections", "least_mass_limit_jupiter"]
    return sorted(columns, key=lambda c: first.index(c.name) if c.name in first else len(first))


def _spellings(columns: list[str], rows: list[list[Any]]) -> dict[str, str]:
    """For the search: the ways to write each star's names that are not already in its row."""
    others = columns.index("other_names")
    found = {}
    for star, listed in dict.fromkeys((row[0], row[others] or "") for row in rows):
        names = [star, *listed.split(", ")]
        ways = dict.fromkeys(way for name in names for way in StarName.of(name).spellings())
        written = set(map(name_key, names))
        found[star] = " ".join(way for way in ways if way not in written)
    return found


def _has_any(column: Column, cells: list[Any]) -> bool:
    blanks = (None, "", 0) if column.name in names_of(SHOWN_IF_ANY) else (None, "")
    return any(cell not in blanks for cell in cells)
