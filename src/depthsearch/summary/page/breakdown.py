"""The page's planets by class, and its days by what they are spent on."""

from pathlib import Path
from typing import Any

from depthsearch.report.page.numbers import rounded
from depthsearch.summary.page.context import SummaryPage
from depthsearch.summary.tables.breakdown import by_class, time_spent

_MOST_CELLS = 200_000


def breakdown_data(path: Path | None, page: SummaryPage) -> dict[str, Any]:
    every = {"classes": by_class(page.results), "time": time_spent(page.results)}
    shown = {name: parts for name, parts in every.items() if len(parts) > 1}
    if page.size * sum(map(len, shown.values())) > _MOST_CELLS:
        page.left_out.append("There are too many scenarios for classes; table.csv has them.")
        return {}
    entries = {
        name: [[part, list(map(rounded, values.tolist()))] for part, values in parts.items()]
        for name, parts in shown.items()
    }
    return {"breakdown": entries} if entries else {}
