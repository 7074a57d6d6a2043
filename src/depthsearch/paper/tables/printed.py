"""The paper's printed results, and tables that set ours beside them when the sweep is the paper's.

The values are those of the results table of Garrett, Savransky & Macintosh 2017 (AJ 154). That
table also quotes Savransky & Garrett 2015 (mission simulations) and Savransky et al. 2016 (Monte
Carlo).
"""

from itertools import product
from typing import NamedTuple

from depthsearch.notes import Note, remark
from depthsearch.paper.contents import SWEEP, is_paper_sweep
from depthsearch.report.captions import value_text
from depthsearch.report.tables.formats import Block
from depthsearch.summary.tables.columns import (
    CONVERGED_DETECTIONS,
    FLOWN_COUNT,
    TOTAL_DETECTIONS,
    TOTAL_TARGETS,
)
from depthsearch.summary.tables.layout import OF_THE_BLIND_SURVEY, OF_THE_PLAN, arrange
from depthsearch.summary.tables.results import Results

COLUMNS = [(jitter, gain) for jitter in SWEEP["jitter_mas"] for gain in SWEEP["post_processing"]]
"""The jitter in mas and the post-processing factor ι of each column of the printed table."""


class EarlierRow(NamedTuple):
    """A row of the printed table that quotes an earlier study."""

    source: str
    """The study's authors and year."""
    quantity: str
    """The row's label."""
    comparable: str
    """The name of our result that is nearest in meaning."""
    values: tuple[float, ...]
    """A value for each of `COLUMNS`."""
    deviations: tuple[float, ...] = ()
    """The values' standard deviations over simulated missions, if the study gives them."""


_SIMULATED, _SAMPLED = "Savransky & Garrett 2015", "Savransky et al. 2016"
EARLIER = [
    EarlierRow(
        _SIMULATED,
        "Unique detections",
        "total_detections",
        (12.4, 11.4, 7.8, 7.2, 5.1, 4.0),
        (3.5, 3.5, 2.8, 2.7, 2.3, 2.0),
    ),
    EarlierRow(
        _SIMULATED,
        "All detections",
        "total_detections",
        (14.0, 12.5, 8.7, 8.0, 5.7, 4.4),
        (4.4, 4.2, 3.3, 3.3, 2.7, 2.4),
    ),
    EarlierRow(
        _SIMULATED,
        "All visits",
        "total_targets",
        (47.6, 31.9, 38.4, 28.1, 31.6, 44.9),
        (4.3, 2.4, 2.5, 2.3, 1.6, 2.2),
    ),
    EarlierRow(
        _SIMULATED,
        "Unique targets",
        "total_targets",
        (45.2, 30.4, 37.0, 27.0, 30.8, 44.1),
        (4.0, 1.9, 2.3, 2.0, 1.4, 2.2),
    ),
    EarlierRow(
        _SAMPLED, "Total detections", "total_detections", (12.53, 11.93, 9.43, 8.69, 4.1, 2.57)
    ),
    EarlierRow(_SAMPLED, "Total targets", "total_targets", (46, 150, 44, 116, 29, 51)),
]
"""The earlier studies' rows, in the printed order."""
PAPER: dict[tuple[str, str], tuple[float, ...]] = {
    ("best", "total_detections"): (6.26, 8.38, 5.54, 6.37, 3.83, 2.69),
    ("best", "total_targets"): (45, 108, 54, 131, 80, 245),
    ("constant_wa", "total_detections"): (6.95, 5.57, 6.03, 6.99, 5.7, 2.43),
    ("constant_wa", "total_targets"): (55, 79, 61, 160, 130, 292),
    ("constant_contrast_wa", "total_detections"): (9.63, 4.52, 8.72, 4.01, 5.58, 2.43),
    ("constant_contrast_wa", "total_targets"): (180, 350, 172, 344, 127, 292),
}
"""The paper's own results, by contrast case and quantity, with a value for each of `COLUMNS`."""

_FORMATS = {TOTAL_DETECTIONS.name: ".2f", TOTAL_TARGETS.name: ".0f"}
_WHY_MISSIONS_DIFFER = remark(
    "missions_unlike_published",
    "Our simulated missions are not comparable with Savransky & Garrett's. Those authors drew "
    "planets from another population, and their scheduler chose stars during the mission and "
    "revisited some. Our missions observe one fixed list once, so all detections are unique and "
    "the number of visits does not vary. Only the standard deviation is alike: about the square "
    "root of the mean.",
)


def arrange_with_printed(results: Results) -> tuple[list[Block], list[Note]] | None:
    """Return the results' tables and notes, with the published values beside ours.

    Returns None unless the sweep is the paper's.
    """
    if not is_paper_sweep(results.axes):
        return None
    # Put the scenarios in the printed table's order, whatever the order of the user's sweep.
    axes = {key: list(values) for key, values in SWEEP.items()}
    rows = {
        labels: results.row(dict(zip(axes, labels, strict=True)))
        for labels in product(*axes.values())
    }
    (main_table, *other_tables), notes = arrange(results._replace(axes=axes, rows=rows))
    if results.have(FLOWN_COUNT):
        notes.insert(0, _WHY_MISSIONS_DIFFER)
    tables = [
        _beside_published(main_table, results),
        _against_earlier(main_table.headings, results),
        *other_tables,
    ]
    return tables, notes


def _differences(
    results: Results, case: str, quantity: str, published: tuple[float, ...]
) -> list[str]:
    """Return how far our ``quantity`` is from the ``published`` values, as texts such as "+3%".

    There is one for each of `COLUMNS`, in the contrast case ``case``.
    """
    scenarios = (
        {"contrast_case": case, "jitter_mas": jitter, "post_processing": gain}
        for jitter, gain in COLUMNS
    )
    computed = [results.row(scenario)[quantity] for scenario in scenarios]
    percent = [
        round(100 * (ours / theirs - 1)) for ours, theirs in zip(computed, published, strict=True)
    ]
    return [f"{value:+d}%".replace("-", "−") if value else "0%" for value in percent]


def _beside_published(main_table: Block, results: Results) -> Block:
    """Return our main table, headed by the earlier studies and with the paper's values added."""
    by_source: dict[str, dict[str, list[str]]] = {}
    for row in EARLIER:
        cells = [format(value, _FORMATS[row.comparable]) for value in row.values]
        if row.deviations:
            pairs = zip(row.values, row.deviations, strict=True)
            cells = [f"{value:.1f} ± {deviation:.1f}" for value, deviation in pairs]
        by_source.setdefault(row.source, {})[row.quantity] = cells
    groups = list(by_source.items())
    # Our labels may end in words that tell them from those of simulations or known planets.
    ending = OF_THE_PLAN if results.yields.has_calendar else ""
    for case, (name, lines) in zip(SWEEP["contrast_case"], main_table.groups, strict=True):
        compared = {}
        lines = {label.removesuffix(OF_THE_BLIND_SURVEY): row for label, row in lines.items()}
        for column, noun in ((TOTAL_DETECTIONS, "detections"), (TOTAL_TARGETS, "targets")):
            quantity = column.name
            published = PAPER[case, quantity]
            compared[column.label + ending] = lines[column.label + ending]
            compared[f"Published {noun}"] = [
                format(value, _FORMATS[quantity]) for value in published
            ]
            compared[f"Difference in {noun}"] = _differences(results, case, quantity, published)
            converged = CONVERGED_DETECTIONS.label + ending
            if column is TOTAL_DETECTIONS and converged in lines:
                compared[converged] = lines[converged]
        groups.append((name, compared | lines))  # our other lines follow the compared ones
    return Block("Results, beside those published", main_table.headings, groups)


def _against_earlier(headings: list[list[str]], results: Results) -> Block:
    """Return a table of our percentage difference from each earlier row, in each contrast case."""
    groups = []
    for row in EARLIER:
        lines = {}
        for case in SWEEP["contrast_case"]:
            differences = _differences(results, case, row.comparable, row.values)
            lines[value_text("contrast_case", case)] = differences
        groups.append((f"{row.source}, {row.quantity.lower()}", lines))
    return Block("Our difference from the earlier studies", headings, groups)
