"""Tables as CSV, Markdown and LaTeX. Users' text stays text in each."""

import csv
import io
import math
import re
from itertools import groupby
from typing import Any

from depthsearch.report.tables.latex import latex_text
from depthsearch.report.tables.layout import Block
from depthsearch.report.tables.results import Results

_LINES_ON_A_PAGE = 40


def as_csv(results: Results) -> str:
    names = list({name: None for row in results.rows.values() for name in row})
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(csv_cell, [*results.axes, *names]))
    for labels, row in results.rows.items():
        writer.writerow(map(csv_cell, [*labels, *(row.get(name, "") for name in names)]))
    return text.getvalue()


def csv_cell(value: Any) -> Any:
    if isinstance(value, str):  # a spreadsheet would take these as formulas
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if math.isnan(value) else value


def as_markdown(blocks: list[Block], notes: list[str]) -> str:
    lines = []
    for place, block in enumerate(blocks):
        rows = [*map(_heading_row, zip(*block.headings, strict=True)), *body_rows(block)]
        if not any(row[0] for row in rows):
            rows = [row[1:] for row in rows]
        rows = [[_markdown(cell) for cell in row] for row in rows]
        widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
        words = len(widths) - len(block.headings)
        rule = ["-" * (width - 1) + ("-" if at < words else ":") for at, width in enumerate(widths)]
        lines += [f"{'##' if place else '#'} {_markdown(block.title)}", ""]
        for row in [rows[0], rule, *rows[1:]]:
            cells = (
                cell.ljust(width) if at < words else cell.rjust(width)
                for at, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            lines.append(f"| {' | '.join(cells)} |")
        lines.append("")
    return "\n".join([*lines, "## Notes", "", *(f"- {_markdown(note)}" for note in notes), ""])


def _heading_row(headings: tuple[str, ...]) -> list[str]:
    """One level of headings. The key's name is said once, to keep the table narrow."""
    names, _, values = zip(*(heading.partition(" = ") for heading in headings), strict=True)
    return ["", names[0], *values] if all(values) and len(set(names)) == 1 else ["", "", *headings]


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|$~]|&(?=\S)|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)


def as_latex(blocks: list[Block]) -> str:
    """Tables to ``\\input``. Only one longer than a page needs a package, longtable."""
    parts = []
    for block in blocks:
        rows = body_rows(block)
        kind = "longtable" if len(rows) > _LINES_ON_A_PAGE else "tabular"
        width = len(block.headings)
        lines = [rf"\begin{{{kind}}}{{ll{'r' * width}}}"]
        lines += [
            rf"\multicolumn{{{width + 2}}}{{l}}{{\textbf{{{latex_text(block.title)}}}}} \\",
            r"\hline",
        ]
        for level in range(len(block.headings[0])):
            spans = heading_spans(block, level)
            cells = (rf"\multicolumn{{{span}}}{{c}}{{{latex_text(text)}}}" for text, span in spans)
            lines.append(rf" & & {' & '.join(cells)} \\")
        for place, row in enumerate(rows):
            lines += [r"\hline"] if row[0] or not place else []
            lines.append(" & ".join(map(latex_text, row)) + r" \\")
        parts.append("\n".join([*lines, r"\hline", rf"\end{{{kind}}}", ""]))
    return "\n\\bigskip\n\n".join(parts)


def body_rows(block: Block) -> list[list[str]]:
    """Rows of group, line and cells. A group is named on its first line."""
    return [
        ["" if place else group, line, *cells]
        for group, lines in block.groups
        for place, (line, cells) in enumerate(lines.items())
    ]


def heading_spans(block: Block, level: int) -> list[tuple[str, int]]:
    """The headings at one level, each with the number of columns under it."""
    runs = groupby(heading[: level + 1] for heading in block.headings)
    return [(heading[-1], len(list(run))) for heading, run in runs]
