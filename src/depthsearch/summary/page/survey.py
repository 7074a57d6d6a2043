"""The page's totals, trends and distributions."""

from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.method.reporting.yields import Yields, intervals_of
from depthsearch.numerics.counts import normal_deviates
from depthsearch.report.page.numbers import rounded
from depthsearch.summary.distributions import BAR_VARIABLES, bars_of, share_texts
from depthsearch.summary.page.context import SummaryPage
from depthsearch.summary.page.totals import totals_data

_MAX_DISTRIBUTIONS = 2000


def survey_data(path: Path | None, page: SummaryPage) -> dict[str, Any]:
    assert path
    yields = page.results.yields
    with opened(path) as summary:
        return {
            **totals_data(page),
            **_yields(summary, yields),
            "distributions": _distributions(summary, yields, page.left_out),
        }


def _yields(summary: Scenarios, yields: Yields) -> dict[str, Any]:
    def listed(values: Any) -> list[Any]:
        return list(map(rounded, np.ravel(values).tolist()))

    return {
        "counts": listed(yields.counts),
        "band": list(map(listed, intervals_of(summary, yields.counts))),
        "chances": listed(100 * yields.chances) if yields.goal else None,
        "deviates": listed(normal_deviates(yields.chances)) if yields.goal else None,
        "flownChances": listed(100 * yields.flown.chance) if yields.flown else None,
        "flownDeviates": listed(normal_deviates(yields.flown.never_sure)) if yields.flown else None,
        "counted": yields.name,
        "coverage": yields.coverage,
        "goal": yields.goal,
        "confidence": listed(100 * np.array(yields.confidence)),
    }


def _distributions(summary: Scenarios, yields: Yields, left_out: list[str]) -> list[Any] | None:
    if np.isnan(yields.counts).all():
        return None
    if yields.counts.size > _MAX_DISTRIBUTIONS:
        left_out.append("There are too many scenarios for distributions; summary.nc has them.")
        return None
    entries: list[Any] = []
    for index in indices(summary):
        arrays = summary.read(index, (*BAR_VARIABLES, "count_covers"))
        if not (bars := bars_of(arrays)):
            entries.append(None)
            continue
        about = f"Spread: {arrays['count_covers']}. Variance: {', '.join(share_texts(arrays))}."
        heights = [float(f"{height:.3g}") for height in bars.heights]
        edge = bars.edges[0]
        width = bars.edges[1] - bars.edges[0]
        entry = {"about": about, "edge": edge, "width": width, "heights": heights}
        if bars.flown is not None:
            entry["flown"] = [float(f"{height:.3g}") for height in bars.flown]
        entries.append(entry)
    return entries
