"""Tables as CSV, Markdown and LaTeX. Users' text stays text in each."""

import math
import re
from collections.abc import Sequence
from itertools import compress, groupby
from typing import Any, NamedTuple

from depthsearch.notes import Note
from depthsearch.report.tables.latex import latex_text

IN_SHORT = "In short"
_LINES_ON_A_PAGE = 40


class Block(NamedTuple):
    """A table as text."""

    title: str
    headings: list[list[str]]
    """For each column, its heading at each level."""
    groups: list[tuple[str, dict[str, list[str]]]]
    """Each group's name, and the cells of each of its lines."""


def csv_cell(value: Any) -> Any:
    if isinstance(value, str):  # a spreadsheet would take these as formulas
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if math.isnan(value) else value


def as_markdown(blocks: list[Block], notes: list[Note], answer: Sequence[str] = ()) -> str:
    """The main table, the answer, the other tables and the notes."""
    main, *others = blocks
    parts = [f"# {markdown_text(main.title)}", markdown_block(main)]
    parts += [f"## {IN_SHORT}", "\n".join(map(markdown_text, answer))] if answer else []
    for block in others:
        parts += [f"## {markdown_text(block.title)}", markdown_block(block)]
    parts += ["## Notes", "".join(f"- {markdown_text(str(note))}\n" for note in notes)]
    return "\n\n".join(parts)


def markdown_block(block: Block) -> str:
    rows = [*map(_heading_row, zip(*block.headings, strict=True)), *body_rows(block)]
    return markdown_table(without_empty_columns(rows), len(block.headings))


def markdown_table(rows: list[list[str]], numbers: int) -> str:
    """The first row is the heading. The last so many columns are numbers."""
    rows = [[markdown_text(cell) for cell in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    words = len(widths) - numbers
    rule = ["-" * (width - 1) + ("-" if at < words else ":") for at, width in enumerate(widths)]
    lines = []
    for row in [rows[0], rule, *rows[1:]]:
        cells = (
            cell.ljust(width) if at < words else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def without_empty_columns(rows: list[list[str]]) -> list[list[str]]:
    is_filled = [any(column) for column in zip(*rows, strict=True)]
    return [list(compress(row, is_filled)) for row in rows]


def _heading_row(headings: tuple[str, ...]) -> list[str]:
    """One level of headings. The key's name is said once, to keep the table narrow."""
    names, _, values = zip(*(heading.partition(" = ") for heading in headings), strict=True)
    return ["", names[0], *values] if all(values) and len(set(names)) == 1 else ["", "", *headings]


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|$~]|&(?=\S)|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)


def as_latex(blocks: list[Block]) -> str:
    """Tables to ``\\input``. Only one longer than a page needs a package, longtable."""
    parts = []
    for block in blocks:
        rows = body_rows(block)
        has_labels = [any(row[at] for row in rows) for at in range(2)]
        kind = "longtable" if len(rows) > _LINES_ON_A_PAGE else "tabular"
        words, width = sum(has_labels), len(block.headings)
        lines = [rf"\begin{{{kind}}}{{{'l' * words}{'r' * width}}}"]
        lines += [
            rf"\multicolumn{{{width + words}}}{{l}}{{\textbf{{{latex_text(block.title)}}}}} \\",
            r"\hline",
        ]
        for level in range(len(block.headings[0])):
            spans = heading_spans(block, level)
            cells = (rf"\multicolumn{{{span}}}{{c}}{{{latex_text(text)}}}" for text, span in spans)
            lines.append(" &" * words + rf" {' & '.join(cells)} \\")
        for place, row in enumerate(rows):
            lines += [r"\hline"] if row[0] or not place else []
            shown = [*compress(row, has_labels), *row[2:]]
            lines.append(" & ".join(map(latex_text, shown)) + r" \\")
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
