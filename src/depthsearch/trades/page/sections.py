"""The data of the page's two sections on trades: requirements and sensitivity."""

import math
from pathlib import Path
from typing import Any

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import indices, notes_of
from depthsearch.method.reporting.yields import Yields, read_yields
from depthsearch.report.captions import as_shown, capitalised, key_in_full, unit_text
from depthsearch.report.columns import column_of
from depthsearch.report.page import Page, rounded
from depthsearch.trades.requirements import Requirement, find_requirements, safe_amount
from depthsearch.trades.tables.requirements import requirement_text, shortfall_text
from depthsearch.trades.tables.sensitivity import exponent_label, exponents_at


def requirement_data(path: Path | None, page: Page) -> dict[str, Any]:
    """Return the requirements along each curve of the sweep, and where the curve meets the goal.

    A curve is named by its position on each swept axis, with * for the axis that it runs along, as
    in "0,*,2". In "requirements", a curve has rows for the page's table. In "crossings" it has the
    points that `summary/page/curves.js` marks: [value, confidence, bound, text, whether the point
    is from simulated missions]. Both come from the page's summary, so ``path`` is not used.
    """
    yields = read_yields(page.summary)
    positions = {
        key: {label: str(position) for position, label in enumerate(labels)}
        for key, labels in yields.axes.items()
    }
    rows: dict[str, list[list[str]]] = {}
    crossings: dict[str, list[Any]] = {}
    # Simulated missions come first, since a real mission is most like them.
    for need in sorted(find_requirements(yields), key=lambda need: not need.is_simulated):
        curve = ",".join(
            "*" if key == need.key else positions[key][need.others[key]] for key in yields.axes
        )
        basis = "simulated" if need.is_simulated else "planned"
        rows.setdefault(curve, []).append(_requirement_row(yields, need, basis))
        for crossing in need.crossings:
            if math.isfinite(crossing.value):
                text = safe_amount(need.key, crossing)
                text += f", {basis}" if yields.has_calendar else ""
                value = rounded(as_shown(need.key, float(crossing.value)))
                point = [value, need.confidence, crossing.bound, text, need.is_simulated]
                crossings.setdefault(curve, []).append(point)
    return {"requirements": rows, "crossings": crossings} if rows else {}


def _requirement_row(yields: Yields, need: Requirement, basis: str) -> list[str]:
    """Return a requirement's cells: the key, the aim, and what the key must be to meet the aim."""
    aim = f"a chance of {100 * need.confidence:.10g}%" if need.confidence else "on average"
    verdict = f"{capitalised(requirement_text(need))}. {shortfall_text(yields, need)}"
    return [capitalised(key_in_full(need.key)), f"{capitalised(aim)}, {basis}", verdict.rstrip()]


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
            rows = [row._replace(value=as_shown(row.key, row.value)) for row in rows]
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
