"""The data of the page's menus and answer, and of its sections on totals, trends and time."""

import json
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.config.study import PUBLISHED
from depthsearch.config.values import describe
from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.method.populations.regions import WHOLE_GRID
from depthsearch.method.readers.regions import read_regions, read_yield_region
from depthsearch.method.reporting.columns import FREQUENCY, REGION_DETECTIONS, in_region
from depthsearch.method.reporting.counted import (
    extent_of,
    kinds_of_count,
    planets_in,
    takes_spectra,
    what_is_counted,
)
from depthsearch.method.reporting.yields import Yields, intervals_of
from depthsearch.numerics.counts import normal_deviates
from depthsearch.report.captions import amount_text, axis_title, key_in_full, unit_text, value_text
from depthsearch.report.page import Page, rounded
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.summary.reporting import HISTOGRAM_VARIABLES, count_histogram, share_texts
from depthsearch.summary.tables import columns
from depthsearch.summary.tables.breakdown import by_class, time_spent
from depthsearch.summary.tables.layout import lines_of
from depthsearch.summary.tables.results import Results


@dataclass
class SummaryPage(Page):
    """A page that also holds the results table."""

    results: Results

    @cached_property
    def kinds(self) -> tuple[list[Scenario], list[int]]:
        """One scenario for each different thing counted, and every scenario's position in those."""
        assert self.results.yields.sweep
        return kinds_of_count(self.results.yields.sweep)


def view_data(page: SummaryPage, configuration: dict[str, Any]) -> dict[str, Any]:
    """The data for the menus and the answer. It is small, so it shows before the rest loads."""
    axes = page.results.axes
    kinds, kind_of = page.kinds
    return {
        "keys": [_menu_data(key, labels, configuration) for key, labels in axes.items()],
        "counted": list(map(what_is_counted, kinds)),
        "kindOf": kind_of,
        "headlines": page.headlines,
    }


def _menu_data(key: str, labels: list[Any], configuration: dict[str, Any]) -> dict[str, Any]:
    """The data for one swept key's menu. "values" go in the URL, and "texts" are shown."""
    menu = {
        "key": key,
        "title": axis_title(key),
        "unit": unit_text(key),
        "texts": [value_text(key, label) for label in labels],
        "values": [label if isinstance(label, str) else describe(label) for label in labels],
        "numbers": None if isinstance(labels[0], str) else labels,
    }
    # This axis is a list of designs. Say what each design changes.
    if isinstance(configuration["sweep"].get(key), dict):
        menu["sets"] = [
            _design_settings_text(configuration["sweep"][key][label]) for label in labels
        ]
    return menu


def _design_settings_text(design: dict[str, Any]) -> str:
    """The keys that a design sets, as ``key = value`` texts; empty if it sets none."""

    def text(key: str, value: Any) -> str:
        if isinstance(value, dict | list):
            return json.dumps(value, ensure_ascii=False)
        return amount_text(key, describe(rounded(value)))

    parts = (f"{key_in_full(key)} = {text(key, value)}" for key, value in design.items())
    return ", ".join(parts)


_MAX_TOTAL_CELLS = 700_000
"""The most cells of the table of totals, summed over scenarios."""


def totals_data(page: SummaryPage) -> dict[str, Any]:
    """The page's entries "totals" and "meanings".

    "totals" has each line's label with its text in every scenario. "meanings" has the explanations
    under the labels, for each kind of count in ``page.kinds``.
    """
    totals, simulated, details = lines_of(page.results).values()
    lines = (
        totals
        | {f"Missions: {label.lower()}": column for label, column in simulated.items()}
        | details
    )
    if page.size * len(lines) > _MAX_TOTAL_CELLS:
        lines = dict(islice(totals.items(), _MAX_TOTAL_CELLS // page.size))
        page.left_out.append("Only the first totals are shown; table.csv has them all.")
    rows = page.results.rows.values()
    cells = {label: list(map(column.text, rows)) for label, column in lines.items()}
    labels = {column.name: label for label, column in lines.items()}
    all_meanings = (_meanings(scenario, page.results) for scenario in page.kinds[0])
    return {
        "totals": [[label, texts] for label, texts in cells.items() if any(texts)],
        "meanings": [
            {labels[name]: meanings[name] for name in meanings if name in labels}
            for meanings in all_meanings
        ],
    }


def _meanings(scenario: Scenario, results: Results) -> dict[str, str]:
    """Explanations, by CSV heading, of the counts that a reader could confuse with each other."""
    yield_region = read_yield_region(scenario) or WHOLE_GRID
    stars, _, frequency, *_ = FREQUENCY
    before_spread = ", before any spread" if results.yields.has_spreads.any() else ""
    rates = ", at the assumed occurrence rates" if results.have(frequency) else ""
    spectrum_or_not = ", with or without a spectrum" if takes_spectra(scenario) else ""
    weights = ", with the weights of the paper's code" if study_of(scenario) is PUBLISHED else ""
    meanings = {
        columns.TOTAL_SPECTRA: f"Of {planets_in(scenario['yield_region'])}{before_spread}",
        columns.TOTAL_DETECTIONS: (
            f"All planets {extent_of(WHOLE_GRID, scenario)}{spectrum_or_not}{rates}{weights}"
        ),
        columns.CONVERGED_DETECTIONS: "The depth times the planets per star, without any weights",
        columns.COUNT_MEAN: "The headline count, averaged over all the spreads",
        stars: "The average number of stars at which a planet would have been seen",
        frequency: f"The posterior median, for planets {extent_of(yield_region, scenario)}",
    }
    for region in read_regions(scenario):
        column = in_region(REGION_DETECTIONS, region.name, results.axes)
        extent = extent_of(region, scenario).removeprefix("of ")
        meanings[column] = (
            f"{extent}{spectrum_or_not}{before_spread}" if region == yield_region else extent
        )
    return {column.name: text for column, text in meanings.items()}


_MAX_DISTRIBUTIONS = 2000
"""The most scenarios for which the page has distributions."""


def survey_data(path: Path | None, page: SummaryPage) -> dict[str, Any]:
    """The page's entries for totals, trends and distributions, from summary.nc at ``path``."""
    assert path
    yields = page.results.yields
    with opened(path) as summary:
        return {
            **totals_data(page),
            **_trend_data(summary, yields),
            "distributions": _distributions(summary, yields, page.left_out),
        }


def _trend_data(summary: Scenarios, yields: Yields) -> dict[str, Any]:
    """The entries for the curves, with a value per scenario in each list.

    Chances and confidence are in per cent. "deviates" are the chances as normal deviates, in which
    the curves are interpolated.
    """

    def flattened(values: Any) -> list[Any]:
        return list(map(rounded, np.ravel(values).tolist()))

    return {
        "counts": flattened(yields.counts),
        "band": list(map(flattened, intervals_of(summary, yields.counts))),
        "chances": flattened(100 * yields.chances) if yields.goal else None,
        "deviates": flattened(normal_deviates(yields.chances)) if yields.goal else None,
        "simulatedChances": flattened(100 * yields.flown.chance) if yields.flown else None,
        "simulatedDeviates": flattened(normal_deviates(yields.flown.never_sure))
        if yields.flown
        else None,
        "counted": yields.name,
        "coverage": yields.coverage,
        "goal": yields.goal,
        "confidence": flattened(100 * np.array(yields.confidence)),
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
        if not (histogram := count_histogram(arrays)):
            entries.append(None)
            continue
        about = f"Spread: {arrays['count_covers']}. Variance: {', '.join(share_texts(arrays))}."
        heights = [float(f"{height:.3g}") for height in histogram.heights]
        edge = histogram.edges[0]
        width = histogram.edges[1] - histogram.edges[0]
        entry = {"about": about, "edge": edge, "width": width, "heights": heights}
        if histogram.simulated is not None:
            entry["simulated"] = [float(f"{height:.3g}") for height in histogram.simulated]
        entries.append(entry)
    return entries


_MAX_BREAKDOWN_CELLS = 200_000
"""The most values in the two bar charts, summed over scenarios."""


def breakdown_data(path: Path | None, page: SummaryPage) -> dict[str, Any]:
    """The page's entry "breakdown": detections by class of planet, and days by activity.

    Each chart is a list of [name, value in every scenario]. A chart with one bar is left out.
    """
    charts = {"classes": by_class(page.results), "time": time_spent(page.results)}
    shown = {name: parts for name, parts in charts.items() if len(parts) > 1}
    if page.size * sum(map(len, shown.values())) > _MAX_BREAKDOWN_CELLS:
        page.left_out.append("There are too many scenarios to show classes; table.csv has them.")
        return {}
    entries = {
        name: [[part, list(map(rounded, values.tolist()))] for part, values in parts.items()]
        for name, parts in shown.items()
    }
    return {"breakdown": entries} if entries else {}
