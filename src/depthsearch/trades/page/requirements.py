"""The page's tables of what the goal takes."""

import math
from pathlib import Path
from typing import Any

from depthsearch.method.reporting.yields import Yields, read_yields
from depthsearch.report.page.numbers import rounded
from depthsearch.report.page.sections import Page
from depthsearch.report.tables.formats import body_rows, without_empty_columns
from depthsearch.trades.requirements import find_requirements, safe_amount
from depthsearch.trades.tables.requirements import requirement_blocks


def requirement_data(path: Path | None, page: Page) -> dict[str, Any]:
    yields = read_yields(page.summary)
    blocks = requirement_blocks(yields)
    tables = [(block.title, without_empty_columns(body_rows(block))) for block in blocks]
    return {"requirements": tables, "crossings": _crossings(yields)} if tables else {}


def _crossings(yields: Yields) -> dict[str, list[Any]]:
    """Where each curve meets the goal. Its name is its places on the axes, with * for its own."""
    places = {key: {label: str(at) for at, label in enumerate(v)} for key, v in yields.axes.items()}
    by_curve: dict[str, list[Any]] = {}
    for each in find_requirements(yields):
        curve = ",".join("*" if k == each.key else places[k][each.others[k]] for k in yields.axes)
        for crossing in (at for at in each.crossings if math.isfinite(at.value)):
            text = safe_amount(each.key, crossing) + (", flown" if each.is_flown else "")
            point = [
                rounded(float(crossing.value)),
                each.confidence,
                crossing.bound,
                text,
                each.is_flown,
            ]
            by_curve.setdefault(curve, []).append(point)
    return by_curve
