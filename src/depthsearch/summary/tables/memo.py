"""One compact table to paste into a memo: a column for each scenario or design, and a caption."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from depthsearch.config.values import describe
from depthsearch.errors import joined
from depthsearch.io.datasets.scenarios import Scenarios
from depthsearch.method.convolution.distribution import POISSON_ONLY
from depthsearch.method.populations.class_names import class_name
from depthsearch.method.reporting.columns import FREQUENCY, REGION_DETECTIONS, in_region
from depthsearch.method.reporting.counted import what_is_counted
from depthsearch.proposals.tables import YIELD_AGAINST_TIME, memo_parts
from depthsearch.report.captions import (
    as_shown,
    axis_title,
    capitalised,
    key_in_full,
    rough_chance,
    settings_text,
    three_digits,
    value_text,
)
from depthsearch.report.columns import Column
from depthsearch.report.layout import side_by_side
from depthsearch.report.tables.formats import latex_text, markdown_table, markdown_text
from depthsearch.scenarios.keys import NUMERIC
from depthsearch.scenarios.sweep import Index, Sweep
from depthsearch.summary.tables import columns
from depthsearch.summary.tables.answer import basis_of_counts
from depthsearch.summary.tables.layout import OF_THE_PLAN
from depthsearch.summary.tables.results import Results

_MAX_KEYS = 5
"""The most rows that say how the designs differ."""
_MAX_CLASSES = 20
"""The most classes of planet that the memo lists."""
_CHARACTERS_ACROSS = 56
"""The characters that fit across all the columns of numbers, on a page 12 cm wide."""

MemoRows = dict[str, list[str]]
"""Rows of the memo: the cells of each, by its label."""


class Memo(NamedTuple):
    """The memo's table and caption, with every cell formatted as text."""

    caption: str
    headings: MemoRows
    """For each swept key, its value in every column."""
    parts: dict[str, MemoRows]
    """Groups of rows by their titles. The first group's title is empty."""
    figure: str = ""
    """The name of a figure of the run that the Markdown form shows too."""


def memo_of(results: Results, proposals: Scenarios | None = None) -> Memo:
    """Build the memo, with a column for each of up to eight scenarios.

    ``proposals`` is proposal.nc, if the sweep has one. It adds the targets and other budgets.
    """
    chosen, held = side_by_side(results.axes)
    rows = [
        results.row({key: results.axes[key][position] for key, position in index.items()})
        for index in chosen
    ]
    swept = [key for key, labels in results.axes.items() if labels[1:] and key not in held]
    headings = {
        axis_title(key): [value_text(key, results.axes[key][index[key]]) for index in chosen]
        for key in swept
    }

    def lines(shown: dict[str, Column]) -> MemoRows:
        cells = {label: list(map(column.text, rows)) for label, column in shown.items()}
        return {label: texts for label, texts in cells.items() if any(texts)}

    classes = {
        capitalised(class_name(name)): in_region(
            _to_three_digits(REGION_DETECTIONS), name, results.axes
        )
        for name in results.regions[:_MAX_CLASSES]
    }
    sweep = results.yields.sweep
    marks, counted = _counted(sweep, chosen)
    parts = {
        "": _design_rows(sweep, swept, chosen) | marks | lines(_total_columns(results)),
        f"Detections by class{OF_THE_PLAN if results.yields.has_calendar else ''}": lines(classes),
    }
    caption = " ".join([*counted, *_caption(results, len(chosen), held)])
    if proposals:
        parts |= memo_parts([proposals.read(index) for index in chosen])
    parts = {title: part for title, part in parts.items() if part}
    return Memo(caption, headings, parts, YIELD_AGAINST_TIME if proposals else "")


def _to_three_digits(column: Column) -> Column:
    """A copy of ``column`` that prints three digits, such as 3.30 or 58.0, and no error."""

    def form(value: float) -> str:
        return f"{value:#.3g}" if 0 < value < 99.95 else three_digits(value)

    return column._replace(form=form, upper="")


def _total_columns(results: Results) -> dict[str, Column]:
    """The columns of table.csv that the memo shows, each under a label short enough for it."""

    def chance(column: Column) -> Column:
        return column._replace(form=rough_chance, upper="")

    goal = f"{results.yields.goal or 0:g} or more"
    _, planets_found, frequency, _, limit = FREQUENCY
    yields = results.yields
    planned = OF_THE_PLAN if yields.has_calendar else ""
    overruns = {
        "Missions that overrun the budget": columns.OVERRUN._replace(form="{:.0%}".format),
        f"Chance of {goal} within the budget": chance(columns.FLOWN_CHANCE_IN_BUDGET),
    }
    inferred = {
        "Planets found": planets_found,
        "Planets per star, inferred": frequency,
        "95% upper limit": limit,
    }
    if results.are_null_forecasts:
        inferred = {
            f"Chance of at least one{planned}": chance(columns.COUNT_CHANCE_OF_ONE),
            columns.NULL_LIMIT.label: limit,
        }
    time_used = columns.HOURS_USED if results.have(columns.HOURS_USED) else columns.DAYS_USED
    return {
        f"Simulated {yields.name}": _to_three_digits(columns.FLOWN_COUNT),
        "90% interval, simulated": columns.FLOWN_INTERVAL._replace(form="{}–{}".format),
        f"Chance of {goal}, simulated": chance(columns.FLOWN_CHANCE),
        **(overruns if results.have_above_zero(columns.OVERRUN) else {}),
        f"Scheduled {yields.name}": _to_three_digits(columns.SCHEDULED_COUNT),
        yields.planned_title: _to_three_digits(columns.COUNT_MEAN),
        f"90% interval{planned}": columns.COUNT_INTERVAL._replace(form="{}–{}".format),
        f"Chance of {goal}{planned}": chance(columns.CHANCE_OF_GOAL),
        f"Converged detections{planned}": _to_three_digits(columns.CONVERGED_DETECTIONS),
        "Known planets imaged": _to_three_digits(columns.PROGRAMME_DETECTIONS),
        **inferred,
        f"Stars observed{planned}": columns.TOTAL_TARGETS,
        f"{time_used.label}{planned}": _to_three_digits(time_used),
    }


def _design_rows(sweep: Sweep | None, swept: list[str], chosen: list[Index]) -> MemoRows:
    """Rows for the first few numeric keys in which the ``chosen`` designs differ."""
    if not sweep:
        return {}
    keys = [key for axis in swept if axis in sweep.design_axes for key in sweep.keys_set_by[axis]]
    scenarios = list(map(sweep.scenario, chosen))

    def text(value: Any) -> str:
        return f"{value:.4g}" if isinstance(value, float) else describe(value)

    lines = {
        axis_title(key): [text(as_shown(key, scenario[key])) for scenario in scenarios]
        for key in keys
        if key in NUMERIC
    }
    return dict([line for line in lines.items() if len(set(line[1])) > 1][:_MAX_KEYS])


def _counted(sweep: Sweep | None, chosen: list[Index]) -> tuple[MemoRows, list[str]]:
    """Return a row of marks, and the caption's sentences on what the ``chosen`` scenarios count.

    If all count the same planets, no row is needed. Otherwise its marks refer to the sentences.
    """
    texts = [what_is_counted(sweep.scenario(index)) for index in chosen] if sweep else []
    marks = {text: f"({number})" for number, text in enumerate(dict.fromkeys(texts), 1)}
    if len(marks) < 2:
        return {}, list(marks)
    line = {"What is counted": [marks[text] for text in texts]}
    return line, [f"{mark} {text}" for text, mark in marks.items()]


def _caption(results: Results, shown_count: int, held: list[str]) -> Iterator[str]:
    """The caption's sentences on what the numbers assume, and on the scenarios left out.

    ``held`` has the swept keys that keep their first value in every column.
    """
    yields = results.yields
    if all(map(math.isnan, yields.counts.ravel())):
        yield "There are no occurrence rates, and so no counts."
    elif yields.coverage == POISSON_ONLY:
        yield "The spread is Poisson only: it assumes that planets and instrument are known."
    else:
        yield f"The spread covers {yields.coverage}."
    if basis := basis_of_counts(yields):
        yield basis
    if results.have(columns.CONVERGED_DETECTIONS):
        yield "Expected counts weight bins by area, like the paper's code; converged ones do not."
    if results.have(FREQUENCY[2]) and not results.are_null_forecasts:
        yield "Expected counts use assumed rates. Planets per star are inferred from detections."
    if results.have(FREQUENCY[2]):
        yield "The upper limit is Bayesian, with Jeffreys' prior on the planets per star."
    if results.have(columns.PROGRAMME_DETECTIONS):
        yield "Known planets have their own programme, and are not counted in other rows."
    if results.regions and yields.has_spreads.any():
        yield "The counts by class do not include the spreads."
    if held:
        where = settings_text({key: results.axes[key][0] for key in held}, key_in_full)
        yield f"All columns are for {where}."
    if shown_count < len(results.rows):
        yield f"These are {shown_count} of {len(results.rows):,} scenarios."


def memo_as_markdown(memo: Memo) -> str:
    """The text of memo.md: the table, and then its caption."""
    rows = [[label, *cells] for label, cells in memo.headings.items()] or [["", "Value"]]
    width = len(rows[0]) - 1
    for title, lines in memo.parts.items():
        rows += [[f"{title}:", *[""] * width]] if title else []
        rows += ([label, *cells] for label, cells in lines.items())
    figure = memo.figure and f"\n![{memo.figure.replace('_', ' ')}](figures/{memo.figure}.png)\n"
    return f"{markdown_table(rows, width)}\n\n{markdown_text(memo.caption)}\n{figure}"


def memo_as_latex(memo: Memo) -> str:
    """Text to ``\\input``, which needs no package. A long list of stars gets a float of its own."""
    long_parts = {
        title: rows for title, rows in memo.parts.items() if title and len(rows) > _MAX_CLASSES
    }
    main = memo._replace(
        parts={title: rows for title, rows in memo.parts.items() if title not in long_parts}
    )
    lists = (Memo(f"{title}.", memo.headings, {"": rows}) for title, rows in long_parts.items())
    return "".join(map(_latex_float, [main, *lists]))


def _latex_float(memo: Memo) -> str:
    """One table with its caption, which fits the width of the text."""
    column_count = len(next(iter(memo.parts[""].values())))
    memo = _with_short_headings(memo, _CHARACTERS_ACROSS // column_count)
    # Widths are fractions of the line's width, with 0.01 between columns.
    number_width = min(0.7 / column_count, 0.2)

    def line(label: str, cells: list[str]) -> str:
        texts = [rf"\raggedleft {latex_text(_as_sign(cell))}" for cell in cells]
        return " & ".join([rf"\raggedright {latex_text(label)}", *texts]) + r" \tabularnewline"

    label_width = min(0.99 - (number_width + 0.01) * column_count, 0.45)
    widths = [label_width, *[number_width] * column_count]
    column_specs = (rf"p{{{fraction:.3f}\linewidth}}" for fraction in widths)
    table_spec = "@{}" + r"@{\hspace{0.01\linewidth}}".join(column_specs) + "@{}"
    lines = [r"\begin{table}[htbp]", r"\centering", rf"\caption{{{latex_text(memo.caption)}}}"]
    lines += [r"\smallskip", r"\footnotesize", rf"\begin{{tabular}}{{{table_spec}}}"]
    for title, part in [("", memo.headings), *memo.parts.items()]:
        lines += [r"\hline"] if part else []
        lines += (
            [rf"\multicolumn{{{column_count + 1}}}{{@{{}}l}}{{\emph{{{title}}}}} \\"]
            if title
            else []
        )
        lines += (line(*item) for item in part.items())
    return "\n".join([*lines, r"\hline", r"\end{tabular}", r"\end{table}", ""])


def _as_sign(cell: str) -> str:
    """Shorten "over 99%" and "under 1%" to ">99%" and "<1%", for narrow columns."""
    return {"over 99%": ">99%", "under 1%": "<1%"}.get(cell, cell)


def _with_short_headings(memo: Memo, max_characters: int) -> Memo:
    """Replace headings that are too wide for their columns by letters, explained in the caption."""
    caption = memo.caption
    headings = {}
    for title, cells in memo.headings.items():
        if max(len(word) for cell in cells for word in re.split("[ -]", cell)) > min(
            max_characters, 16
        ):
            letters = dict(zip(dict.fromkeys(cells), "ABCDEFGH", strict=False))
            caption += f" {title}: {joined(f'{mark} is {text}' for text, mark in letters.items())}."
            cells = [letters[cell] for cell in cells]
        headings[title] = cells
    return memo._replace(caption=caption, headings=headings)
