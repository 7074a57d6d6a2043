"""The data of the page's two sections on trades: requirements and sensitivity."""

import math
from pathlib import Path
from typing import Any

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import indices, notes_of
from depthsearch.method.reporting.yields import Yields, read_yields
from depthsearch.report.captions import unit_text
from depthsearch.report.columns import column_of
from depthsearch.report.page import Page, rounded
from depthsearch.report.tables.formats import body_rows, without_empty_columns
from depthsearch.trades.requirements import find_requirements, safe_amount
from depthsearch.trades.tables.requirements import requirement_blocks
from depthsearch.trades.tables.sensitivity import exponent_label, exponents_at


def requirement_data(path: Path | None, page: Page) -> dict[str, Any]:
    """Return the tables of requirements, and the points at which the page's curves meet the goal.

    Both come from the page's summary, so ``path`` is not used. Without requirements it is empty.
    """
    yields = read_yields(page.summary)
    blocks = requirement_blocks(yields)
    tables = [(block.title, without_empty_columns(body_rows(block))) for block in blocks]
    return {"requirements": tables, "crossings": _crossings_by_curve(yields)} if tables else {}


def _crossings_by_curve(yields: Yields) -> dict[str, list[Any]]:
    """Return the points at which each curve meets the goal, for `summary/page/curves.js` to mark.

    A curve is named by its position on each swept axis, with * for the axis that it runs along, as
    in "0,*,2". A point is [value, confidence, bound, text, whether it is from simulated missions].
    """
    positions = {
        key: {label: str(position) for position, label in enumerate(labels)}
        for key, labels in yields.axes.items()
    }
    by_curve: dict[str, list[Any]] = {}
    for requirement in find_requirements(yields):
        curve = ",".join(
            "*" if key == requirement.key else positions[key][requirement.others[key]]
            for key in yields.axes
        )
        is_simulated = requirement.is_flown
        for crossing in requirement.crossings:
            if math.isfinite(crossing.value):
                value = rounded(float(crossing.value))
                text = safe_amount(requirement.key, crossing) + (", flown" if is_simulated else "")
                point = [value, requirement.confidence, crossing.bound, text, is_simulated]
                by_curve.setdefault(curve, []).append(point)
    return by_curve


def exponent_data(path: Path | None, page: Page) -> dict[str, Any]:
    """Return what `sensitivity.js` draws, from the dataset of exponents at ``path``.

    ``byScenario`` holds each scenario's rows of [key, value, exponent, is one-sided], and ``keys``
    holds each key's [label, unit]. Keys without an exponent are left out.
    """
    assert path
    column = column_of("exponent")
    with opened(path) as stored:
        about = " ".join([column.meaning, *map(str, notes_of(stored))])
        by_scenario = []
        for index in indices(stored):
            rows = [row for row in exponents_at(stored, index) if math.isfinite(row.exponent)]
            by_scenario.append([list(map(rounded, row)) for row in rows])
    keys = {key: [exponent_label(key), unit_text(key)] for rows in by_scenario for key, *_ in rows}
    return {
        "exponents": {
            "byScenario": by_scenario,
            "keys": keys,
            "about": about,
            "title": column.title,
        }
    }
