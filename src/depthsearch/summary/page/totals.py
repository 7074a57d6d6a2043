"""The page's table of totals, with a word on each count that could be taken for another."""

from itertools import islice
from typing import Any

from depthsearch.config.study import PUBLISHED
from depthsearch.method.populations.regions import WHOLE_GRID
from depthsearch.method.readers.regions import read_regions, read_yield_region
from depthsearch.method.reporting.columns import FREQUENCY, REGION_DETECTIONS, in_region
from depthsearch.method.reporting.counted import extent_of, planets_in, takes_spectra
from depthsearch.scenarios.scenario import Scenario, study_of
from depthsearch.summary import columns
from depthsearch.summary.page.context import SummaryPage
from depthsearch.summary.tables.layout import lines_of
from depthsearch.summary.tables.results import Results

_TOTAL_CELLS = 700_000


def totals_data(page: SummaryPage) -> dict[str, Any]:
    """Each line's label, and its text in every scenario."""
    totals, of_missions, details = lines_of(page.results).values()
    lines = totals | {f"Missions: {label.lower()}": v for label, v in of_missions.items()} | details
    if page.size * len(lines) > _TOTAL_CELLS:
        lines = dict(islice(totals.items(), _TOTAL_CELLS // page.size))
        page.left_out.append("Only the first totals are shown; table.csv has them all.")
    rows = page.results.rows.values()
    cells = {label: list(map(column.text, rows)) for label, column in lines.items()}
    labels = {column.name: label for label, column in lines.items()}
    each = (_meanings(scenario, page.results) for scenario in page.kinds[0])
    return {
        "totals": [[label, texts] for label, texts in cells.items() if any(texts)],
        "meanings": [{labels[name]: own[name] for name in own if name in labels} for own in each],
    }


def _meanings(scenario: Scenario, results: Results) -> dict[str, str]:
    """By the name of a column."""
    sought = read_yield_region(scenario) or WHOLE_GRID
    stars, _, frequency, *_ = FREQUENCY
    before = ", before any spread" if results.yields.has_spreads.any() else ""
    rates = ", at the assumed occurrence rates" if results.have(frequency) else ""
    anyway = ", with a spectrum or without" if takes_spectra(scenario) else ""
    weights = ", with the weights of the paper's code" if study_of(scenario) is PUBLISHED else ""
    meanings = {
        columns.TOTAL_SPECTRA: f"Of {planets_in(scenario['yield_region'])}{before}",
        columns.TOTAL_DETECTIONS: (
            f"All planets {extent_of(WHOLE_GRID, scenario)}{anyway}{rates}{weights}"
        ),
        columns.CONVERGED_DETECTIONS: "The depth times the planets per star, without any weights",
        columns.COUNT_MEAN: "The headline: an average over all that is not known",
        stars: "The stars at which a planet would have been seen, on average",
        frequency: f"The median, from the planets found, for those {extent_of(sought, scenario)}",
    }
    for region in read_regions(scenario):
        column = in_region(REGION_DETECTIONS, region.name, results.axes)
        extent = extent_of(region, scenario).removeprefix("of ")
        meanings[column] = f"{extent}{anyway}{before}" if region == sought else extent
    return {column.name: text for column, text in meanings.items()}
