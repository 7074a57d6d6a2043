"""The data of the page's plots of counts: trends, distributions, frequencies, classes and time."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.method.populations.class_names import class_name
from depthsearch.method.reporting.columns import region_prefix
from depthsearch.method.reporting.yields import Yields, intervals_of
from depthsearch.numerics.counts import normal_deviates
from depthsearch.report.captions import capitalised
from depthsearch.report.page import rounded
from depthsearch.summary.page.first_screen import SummaryPage
from depthsearch.summary.reporting import HISTOGRAM_VARIABLES, count_histogram, share_texts
from depthsearch.summary.tables.breakdown import (
    KNOWN_PLANETS,
    by_class,
    simulated_time_spent,
    time_spent,
)
from depthsearch.summary.tables.results import Results

_MAX_DISTRIBUTIONS = 2000
"""The most scenarios for which the page has distributions."""


def survey_data(path: Path | None, page: SummaryPage) -> dict[str, Any]:
    """The page's entries for trends, distributions and posteriors, from summary.nc at ``path``."""
    assert path
    yields = page.results.yields
    with opened(path) as summary:
        return {
            **_trend_data(summary, yields),
            "distributions": _distributions(summary, yields, page.left_out),
            "posteriors": _posteriors(page.results),
        }


def _flattened(values: Any) -> list[Any]:
    """An array over the swept keys as a list for JSON, with a value for each scenario."""
    return list(map(rounded, np.ravel(values).tolist()))


def _trend_data(summary: Scenarios, yields: Yields) -> dict[str, Any]:
    """The entries for the curves, with a value per scenario in each list.

    "countSeries" and "chanceSeries" list the curves to draw. The first is the one that a reader
    should quote, and "band" is the range of its count. Chances and confidence are in per cent, and
    their "smooth" values are the normal deviates in which the curves are interpolated.
    """

    def of_counts(basis: str, counts: Any) -> dict[str, Any]:
        return {"basis": basis, "values": _flattened(counts)}

    def of_chances(basis: str, chances: Any, never_sure: Any) -> dict[str, Any]:
        smooth = _flattened(normal_deviates(never_sure))
        return {"basis": basis, "values": _flattened(100 * chances), "smooth": smooth}

    counts = [of_counts("planned", yields.counts)]
    chances = [of_chances("planned", yields.chances, yields.chances)] if yields.goal else []
    band = intervals_of(summary, yields.counts)
    if simulated := yields.simulated:
        counts.insert(0, of_counts("simulated", simulated.mean))
        band = (simulated.low, simulated.high)
        if yields.goal:
            chances.insert(0, of_chances("simulated", simulated.chance, simulated.never_sure))
    elif yields.scheduled is not None:
        counts.append(of_counts("scheduled", yields.scheduled))
    return {
        "counts": _flattened(yields.counts),
        "countSeries": counts,
        "chanceSeries": chances,
        "band": list(map(_flattened, band)),
        "hasCalendar": yields.has_calendar,
        "counted": yields.name,
        "coverage": yields.coverage,
        "goal": yields.goal,
        "confidence": _flattened(100 * np.array(yields.confidence)),
    }


def _distributions(summary: Scenarios, yields: Yields, left_out: list[str]) -> list[Any] | None:
    """Each scenario's histogram of the count, or None for a scenario that counts nothing.

    Returns None if no scenario counts anything, or if there are too many scenarios.
    """
    if np.isnan(yields.counts).all():
        return None
    if yields.counts.size > _MAX_DISTRIBUTIONS:
        left_out.append("There are too many scenarios for distributions; summary.nc has them.")
        return None
    entries: list[Any] = []
    for index in indices(summary):
        arrays = summary.read(index, (*HISTOGRAM_VARIABLES, "count_covers"))
        if not (histogram := count_histogram(arrays, yields.goal)):
            entries.append(None)
            continue
        spread = "The plan's spread" if yields.has_calendar else "Spread"
        shares = ", ".join(share_texts(arrays))
        about = f"{spread}: {arrays['count_covers']}."
        about += f" Shares of the variance: {shares}." if "," in shares else ""
        heights = [float(f"{height:.3g}") for height in histogram.heights]
        edge = histogram.edges[0]
        width = histogram.edges[1] - histogram.edges[0]
        entry = {"about": about, "edge": edge, "width": width, "heights": heights}
        if histogram.simulated is not None:
            entry["simulated"] = [float(f"{height:.3g}") for height in histogram.simulated]
        entries.append(entry)
    return entries


def _posteriors(results: Results) -> list[list[list[Any]]] | None:
    """For each scenario, the posteriors of the planets per star; None if no scenario has one.

    A posterior is [name, effective stars, planets found, ln Γ(planets found + ½), 95% upper limit].
    There is one for the planets that are counted, and one for each region that has a count.
    """
    names = {"": "Counted planets"} | {
        region_prefix(region, results.axes): capitalised(class_name(region))
        for region in results.regions
    }
    by_scenario = []
    for row in results.rows.values():
        posteriors = []
        for prefix, name in names.items():
            if math.isfinite(limit := row.get(f"{prefix}frequency_limit", math.nan)):
                stars, found = row[f"{prefix}effective_stars"], row[f"{prefix}planets_found"]
                posteriors.append([name, stars, found, math.lgamma(found + 0.5), limit])
        by_scenario.append(posteriors)
    return by_scenario if any(by_scenario) else None


_MAX_BREAKDOWN_CELLS = 200_000
"""The most values in the two bar charts, summed over scenarios."""


def breakdown_data(path: Path | None, page: SummaryPage) -> dict[str, Any]:
    """The page's entry "breakdown": detections by class of planet, and days by activity.

    Each chart is a list of [name, value in every scenario]. A chart with one bar is left out.
    "simulatedTime" has the bars that stand beside those of "time".
    """
    charts = {"classes": by_class(page.results), "time": time_spent(page.results)}
    shown = {name: parts for name, parts in charts.items() if len(parts) > 1}
    if "time" in shown and (simulated := simulated_time_spent(page.results)):
        shown["simulatedTime"] = simulated
    if page.size * sum(map(len, shown.values())) > _MAX_BREAKDOWN_CELLS:
        page.left_out.append("There are too many scenarios to show classes; table.csv has them.")
        return {}
    entries = {
        name: [[part, _flattened(values)] for part, values in parts.items()]
        for name, parts in shown.items()
    }
    return {"breakdown": entries | {"ownBudget": KNOWN_PLANETS}} if entries else {}
