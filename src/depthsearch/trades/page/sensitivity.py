"""The page's exponents."""

import math
from pathlib import Path
from typing import Any

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import indices, notes_of
from depthsearch.report.captions import unit_text
from depthsearch.report.columns import column_of
from depthsearch.report.page.numbers import rounded
from depthsearch.report.page.sections import Page
from depthsearch.trades.tables.sensitivity import exponent_label, exponents_at


def exponent_data(path: Path | None, page: Page) -> dict[str, Any]:
    assert path
    with opened(path) as stored:
        about = " ".join([column_of("exponent").meaning, *map(str, notes_of(stored))])
        each = []
        for index in indices(stored):
            rows = [row for row in exponents_at(stored, index) if math.isfinite(row.exponent)]
            each.append([list(map(rounded, row)) for row in rows])
    words = {key: [exponent_label(key), unit_text(key)] for rows in each for key, *_ in rows}
    return {
        "exponents": {
            "each": each,
            "words": words,
            "about": about,
            "title": column_of("exponent").title,
        }
    }
