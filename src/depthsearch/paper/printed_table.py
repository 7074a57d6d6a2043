"""Our results beside the printed ones, when the sweep is the paper's."""

from itertools import product

from depthsearch.notes import Note, remark
from depthsearch.paper import printed
from depthsearch.report.captions import value_text
from depthsearch.report.tables.formats import Block
from depthsearch.summary.columns import (
    CONVERGED_DETECTIONS,
    FLOWN_COUNT,
    TOTAL_DETECTIONS,
    TOTAL_TARGETS,
)
from depthsearch.summary.tables.layout import OF_THE_BLIND_SURVEY, arrange
from depthsearch.summary.tables.results import Results

_FORMATS = {TOTAL_DETECTIONS.name: ".2f", TOTAL_TARGETS.name: ".0f"}
_WHY_MISSIONS_DIFFER = remark(
    "missions_unlike_published",
    "Our missions are not Savransky & Garrett's. They drew other planets, and their scheduler "
    "chose stars as it went and came back to some. Ours fly one fixed list once, so all detections "
    "are unique and the visits do not vary. Only the spread is alike: about the root of the mean.",
)


def arrange_with_printed(results: Results) -> tuple[list[Block], list[Note]] | None:
    if not printed.is_paper_sweep(results.axes):
        return None
    axes = {key: list(values) for key, values in printed.SWEEP.items()}
    rows = {at: results.row(dict(zip(axes, at, strict=True))) for at in product(*axes.values())}
    (ours, *others), notes = arrange(results._replace(axes=axes, rows=rows))
    if results.have(FLOWN_COUNT):
        notes.insert(0, _WHY_MISSIONS_DIFFER)
    return [
        _beside_published(ours, results),
        _against_earlier(ours.headings, results),
        *others,
    ], notes


def _differences(
    results: Results, case: str, quantity: str, theirs: tuple[float, ...]
) -> list[str]:
    places = (
        {"contrast_case": case, "jitter_mas": j, "post_processing": g} for j, g in printed.COLUMNS
    )
    ours = [results.row(place)[quantity] for place in places]
    percent = [round(100 * (mine / other - 1)) for mine, other in zip(ours, theirs, strict=True)]
    return [f"{value:+d}%".replace("-", "−") if value else "0%" for value in percent]


def _beside_published(ours: Block, results: Results) -> Block:
    earlier: dict[str, dict[str, list[str]]] = {}
    for row in printed.EARLIER:
        cells = [format(value, _FORMATS[row.comparable]) for value in row.values]
        if row.deviations:
            cells = [f"{v:.1f} ± {d:.1f}" for v, d in zip(row.values, row.deviations, strict=True)]
        earlier.setdefault(row.source, {})[row.quantity] = cells
    groups = list(earlier.items())
    for case, (name, lines) in zip(printed.SWEEP["contrast_case"], ours.groups, strict=True):
        compared = {}
        lines = {label.removesuffix(OF_THE_BLIND_SURVEY): row for label, row in lines.items()}
        for column in (TOTAL_DETECTIONS, TOTAL_TARGETS):
            quantity = column.name
            word = quantity.removeprefix("total_")
            theirs = printed.PAPER[case, quantity]
            compared[column.label] = lines[column.label]
            compared[f"Published {word}"] = [format(value, _FORMATS[quantity]) for value in theirs]
            compared[f"Difference in {word}"] = _differences(results, case, quantity, theirs)
            if column is TOTAL_DETECTIONS and CONVERGED_DETECTIONS.label in lines:
                compared[CONVERGED_DETECTIONS.label] = lines[CONVERGED_DETECTIONS.label]
        groups.append((name, compared | lines))
    return Block("Results, beside those published", ours.headings, groups)


def _against_earlier(headings: list[list[str]], results: Results) -> Block:
    groups = [
        (
            f"{row.source}, {row.quantity.lower()}",
            {
                value_text("contrast_case", case): _differences(
                    results, case, row.comparable, row.values
                )
                for case in printed.SWEEP["contrast_case"]
            },
        )
        for row in printed.EARLIER
    ]
    return Block("Our difference from the earlier studies", headings, groups)
