"""The page's exponents."""

import math
from pathlib import Path
from typing import Any

from depthsearch.report.captions import unit_text
from depthsearch.report.columns.sensitivity import EXPONENT
from depthsearch.report.page.numbers import rounded
from depthsearch.report.page.sections import Page
from depthsearch.report.sensitivity import exponent_label, exponents_at
from depthsearch.store.netcdf import opened
from depthsearch.store.scenarios import indices, notes_of


def exponent_data(path: Path | None, page: Page) -> dict[str, Any]:
    assert path
    with opened(path) as stored:
        about = " ".join([f"{EXPONENT.meaning}.", *notes_of(stored)])
        each = []
        for index in indices(stored):
            rows = [row for row in exponents_at(stored, index) if math.isfinite(row.exponent)]
            each.append([list(map(rounded, row)) for row in rows])
    words = {key: [exponent_label(key), unit_text(key)] for rows in each for key, *_ in rows}
    return {"exponents": {"each": each, "words": words, "about": about, "title": EXPONENT.title}}
