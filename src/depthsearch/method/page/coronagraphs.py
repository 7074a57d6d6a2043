"""The page's curves of coronagraphs."""

import math
from pathlib import Path
from typing import Any

from depthsearch.io.datasets.netcdf import opened
from depthsearch.method.reporting.coronagraphs import CURVE_TITLES, shown_coronagraphs
from depthsearch.report.page.numbers import rounded
from depthsearch.report.page.sections import Page

_MOST_ROWS = 500


def coronagraph_data(path: Path | None, page: Page) -> dict[str, Any]:
    assert path
    with opened(path) as stored:
        coronagraphs, shortfall = shown_coronagraphs(stored)
    if shortfall:
        page.left_out.append(shortfall)
    entries = []
    for each in coronagraphs:
        step = math.ceil(each.separation_lod.size / _MOST_ROWS)
        columns = (each.separation_lod, *each.curves.values())
        rows, *curves = (list(map(rounded, column[::step].tolist())) for column in columns)
        angles = list(map(rounded, each.working_angles))
        entries.append({"label": each.label, "rows": rows, "curves": curves, "angles": angles})
    return {"coronagraphs": {"titles": list(CURVE_TITLES.values()), "each": entries}}
