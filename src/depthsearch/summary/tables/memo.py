"""One compact table to paste into a memo: a column for each scenario or design, and a caption."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from depthsearch.config.values import describe
from depthsearch.errors import joined
from depthsearch.method.convolution.distribution import POISSON_ONLY
from depthsearch.method.populations.class_names import class_name
from depthsearch.method.reporting.columns import FREQUENCY, REGION_DETECTIONS, in_region
from depthsearch.method.reporting.counted import what_is_counted
from depthsearch.report.captions import (
    axis_title,
    capitalised,
    key_in_full,
    rough_chance,
    settings_text,
    three_digits,
    value_text,
)
from depthsearch.report.columns import Column
from depthsearch.report.panels import side_by_side
from depthsearch.report.tables.formats import markdown_table, markdown_text
from depthsearch.report.tables.latex import latex_text
from depthsearch.scenarios.keys import KEYS, NUMERIC
from depthsearch.scenarios.sweep import Index, Sweep
from depthsearch.summary import columns
from depthsearch.summary.tables.results import Results

_MOST_KEYS = 5
_MOST_CLASSES = 20
_CHARACTERS_ACROSS = 56
"""In the columns of numbers together, on a page that is 12 cm wide."""

Lines = dict[str, list[str]]


class Memo(NamedTuple):
    caption: str
    headings: Lines
    """For each swept key, its value in every column."""
    parts: dict[str, Lines]
    """By their titles, of which the first is empty."""


def memo_of(results: Results) -> Memo:
    chosen, held = side_by_side(results.axes)
    rows = [
        results.row({key: results.axes[key][at] for key, at in each.items()}) for each in chosen
    ]
    swept = [key for key, labels in results.axes.items() if labels[1:] and key not in held]
    headings = {
        axis_title(key): [value_text(key, results.axes[key][index[key]]) for index in chosen]
        for key in swept
    }

    def lines(shown: dict[str, Column]) -> Lines:
        cells = {label: list(map(column.text, rows)) for label, column in shown.items()}
        return {label: texts for label, texts in cells.items() if any(texts)}

    classes = {
        capitalised(class_name(name)): in_region(_rough(REGION_DETECTIONS), name, results.axes)
        for name in results.regions[:_MOST_CLASSES]
    }
    sweep = results.yields.sweep
    marks, counted = _counted(sweep, chosen)
    parts = {
        "": _of_designs(sweep, swept, chosen) | marks | lines(_totals(results)),
        "Detections by class": lines(classes),
    }
    caption = " ".join([*counted, *_caption(results, len(chosen), held)])
    return Memo(caption, headings, {title: part for title, part in parts.items() if part})


def _rough(column: Column) -> Column:
    """To three digits, as 3.30 or 58.0, and without any error."""

    def form(value: float) -> str:
        return f"{value:#.3g}" if 0 < value < 99.95 else three_digits(value)

    return column._replace(form=form, upper="")


def _totals(results: Results) -> dict[str, Column]:
    def chance(column: Column) -> Column:
        return column._replace(form=rough_chance, upper="")

    goal = f"{results.yields.goal or 0:g} or more"
    _, found, frequency, _, limit = FREQUENCY
    return {
        f"Expected {results.yields.name}": _rough(columns.COUNT_MEAN),
        "90% interval": columns.COUNT_INTERVAL._replace(form="{}–{}".format),
        f"Chance of {goal}": chance(columns.CHANCE_OF_GOAL),
        "Converged detections": _rough(columns.CONVERGED_DETECTIONS),
        "Expected on the calendar": _rough(columns.SCHEDULED_COUNT),
        "Mean of simulated missions": _rough(columns.FLOWN_COUNT),
        f"Missions with {goal}": chance(columns.FLOWN_CHANCE),
        "Known planets imaged": _rough(columns.OF_A_PROGRAMME[0]),
        "Planets found": found,
        "Planets per star, inferred": frequency,
        "95% upper limit": limit,
        "Stars observed": columns.TOTAL_TARGETS,
        "Days used": _rough(columns.DAYS_USED),
    }


def _of_designs(sweep: Sweep | None, swept: list[str], chosen: list[Index]) -> Lines:
    """The first few numbers in which the designs differ."""
    if not sweep:
        return {}
    keys = [key for axis in swept if axis not in KEYS for key in sweep.keys_set_by[axis]]
    scenarios = list(map(sweep.scenario, chosen))

    def text(value: Any) -> str:
        return f"{value:.4g}" if isinstance(value, float) else describe(value)

    lines = {axis_title(k): [text(each[k]) for each in scenarios] for k in keys if k in NUMERIC}
    return dict([line for line in lines.items() if len(set(line[1])) > 1][:_MOST_KEYS])


def _counted(sweep: Sweep | None, chosen: list[Index]) -> tuple[Lines, list[str]]:
    """What the columns count, for the caption. If they differ, a line tells which is which."""
    texts = [what_is_counted(sweep.scenario(index)) for index in chosen] if sweep else []
    marks = {text: f"({number})" for number, text in enumerate(dict.fromkeys(texts), 1)}
    if len(marks) < 2:
        return {}, list(marks)
    line = {"What is counted": [marks[text] for text in texts]}
    return line, [f"{mark} {text}" for text, mark in marks.items()]


def _caption(results: Results, shown: int, held: list[str]) -> Iterator[str]:
    yields = results.yields
    if all(map(math.isnan, yields.counts.ravel())):
        yield "There are no occurrence rates, and so no counts."
    elif yields.coverage == POISSON_ONLY:
        yield "The spread is Poisson only: it takes the planets and the instrument to be known."
    else:
        yield f"The spread covers {yields.coverage}."
    if results.have(columns.CONVERGED_DETECTIONS):
        yield "Expected counts have the weights of the paper's code; converged ones have none."
    if results.have(FREQUENCY[2]):
        yield "Expected counts are for assumed rates. Planets per star follow from those found."
    if results.have(columns.OF_A_PROGRAMME[0]):
        yield "Known planets have their own programme, and are in no other line."
    if results.regions and yields.has_spreads.any():
        yield "The classes are before any spread."
    if held:
        where = settings_text({key: results.axes[key][0] for key in held}, key_in_full)
        yield f"All columns are for {where}."
    if shown < len(results.rows):
        yield f"These are {shown} of {len(results.rows):,} scenarios."


def memo_as_markdown(memo: Memo) -> str:
    rows = [[label, *cells] for label, cells in memo.headings.items()] or [["", "Value"]]
    width = len(rows[0]) - 1
    for title, lines in memo.parts.items():
        rows += [[f"{title}:", *[""] * width]] if title else []
        rows += ([label, *cells] for label, cells in lines.items())
    return f"{markdown_table(rows, width)}\n\n{markdown_text(memo.caption)}\n"


def memo_as_latex(memo: Memo) -> str:
    """A float to ``\\input``, which needs no package and fits the width of the text."""
    width = len(next(iter(memo.parts[""].values())))
    memo = _with_short_headings(memo, _CHARACTERS_ACROSS // width)
    share = min(0.7 / width, 0.2)

    def line(label: str, cells: list[str]) -> str:
        texts = [rf"\raggedleft {latex_text(_as_sign(cell))}" for cell in cells]
        return " & ".join([rf"\raggedright {latex_text(label)}", *texts]) + r" \tabularnewline"

    labels = min(0.99 - (share + 0.01) * width, 0.45)
    widths = [labels, *[share] * width]
    each_kind = (rf"p{{{each:.3f}\linewidth}}" for each in widths)
    kinds = "@{}" + r"@{\hspace{0.01\linewidth}}".join(each_kind) + "@{}"
    lines = [r"\begin{table}[htbp]", r"\centering", rf"\caption{{{latex_text(memo.caption)}}}"]
    lines += [r"\smallskip", r"\footnotesize", rf"\begin{{tabular}}{{{kinds}}}"]
    for title, part in [("", memo.headings), *memo.parts.items()]:
        lines += [r"\hline"] if part else []
        lines += [rf"\multicolumn{{{width + 1}}}{{@{{}}l}}{{\emph{{{title}}}}} \\"] if title else []
        lines += (line(*item) for item in part.items())
    return "\n".join([*lines, r"\hline", r"\end{tabular}", r"\end{table}", ""])


def _as_sign(cell: str) -> str:
    return {"over 99%": ">99%", "under 1%": "<1%"}.get(cell, cell)


def _with_short_headings(memo: Memo, room: int) -> Memo:
    """Labels that are too wide for their columns become letters, which the caption explains."""
    caption = memo.caption
    headings = {}
    for title, cells in memo.headings.items():
        if max(len(word) for cell in cells for word in re.split("[ -]", cell)) > min(room, 16):
            letters = dict(zip(dict.fromkeys(cells), "ABCDEFGH", strict=False))
            caption += f" {title}: {joined(f'{mark} is {text}' for text, mark in letters.items())}."
            cells = [letters[cell] for cell in cells]
        headings[title] = cells
    return memo._replace(caption=caption, headings=headings)
