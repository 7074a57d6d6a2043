"""The data of the page's totals, in groups, each total with a few words that explain it."""

from pathlib import Path
from typing import Any

from depthsearch.config.study import PUBLISHED
from depthsearch.method.populations.regions import WHOLE_GRID
from depthsearch.method.readers.regions import read_regions, read_yield_region
from depthsearch.method.reporting.columns import FREQUENCY, REGION_DETECTIONS, in_region
from depthsearch.method.reporting.counted import extent_of, planets_in, takes_spectra
from depthsearch.report.columns import Column
from depthsearch.report.page import explanation_of
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.summary.page.first_screen import SummaryPage
from depthsearch.summary.tables import columns, layout
from depthsearch.summary.tables.results import Results

_MAX_CELLS = 700_000
"""The most values among the totals, summed over scenarios."""


def totals_data(path: Path | None, page: SummaryPage) -> dict[str, Any]:
    """The page's entries "totals" and "meanings". They come from ``page``, so ``path`` is unused.

    "totals" lists the groups, as [heading, lines]. A line is [CSV heading, label, explanation, text
    in every scenario]. For each kind of count in ``page.kinds``, "meanings" has more exact
    explanations of some lines, by their CSV headings.
    """
    results = page.results
    lines_left = _MAX_CELLS // page.size
    groups = []
    for heading, shown in _groups(results).items():
        lines = []
        for label, column in layout.labelled(shown, results.yields).items():
            texts = list(map(column.text, results.rows.values()))
            if any(texts) and (lines_left := lines_left - 1) >= 0:
                lines.append([column.name, label, explanation_of(column), texts])
        if lines:
            groups.append([heading, lines])
    if lines_left < 0:
        page.left_out.append("Only the first totals are shown; table.csv has them all.")
    return {
        "totals": groups,
        "meanings": [_meanings(scenario, results) for scenario in page.kinds[0]],
    }


def _groups(results: Results) -> dict[str, list[Column]]:
    """The columns of table.csv that the page shows, under the headings of their groups."""
    sweep = results.yields.sweep
    is_planned = sweep and sweep.is_planned
    basis = "planned" if is_planned or results.yields.has_calendar else "expected"
    survey = " in the blind survey" if results.have(columns.PROGRAMME_DETECTIONS) else ""
    return {
        "Simulated missions": [
            *layout.simulated_counts(results),
            *layout.simulated_details(results),
        ],
        "The schedule": [columns.SCHEDULED_COUNT, *columns.OF_A_CALENDAR],
        "How common planets are": layout.frequencies(results),
        f"{basis.title()} counts{survey}": [
            *layout.planned_counts(results),
            *layout.goal_columns(results),
            *columns.HOW_OFTEN_SEEN,
        ],
        f"{basis.title()} counts by class": layout.class_counts(results),
        f"Uncertainty of the {basis} count": [*layout.uncertainties(results), *columns.ACCURACY],
        f"{'Planned time' if basis == 'planned' else 'Time'}{survey}": layout.planned_times(
            results
        ),
        "Programme of known planets": list(columns.OF_A_PROGRAMME),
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
        extent = f"Expected detections of planets {extent_of(region, scenario)}"
        meanings[column] = (
            f"{extent}{spectrum_or_not}{before_spread}" if region == yield_region else extent
        )
    return {column.name: text for column, text in meanings.items()}
