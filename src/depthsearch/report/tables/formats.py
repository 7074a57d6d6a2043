"""Tables for readers as Markdown and LaTeX, and the escaping of users' text for those and CSV."""

import math
import re
import unicodedata
from collections.abc import Sequence
from itertools import compress, groupby
from typing import Any, NamedTuple

from depthsearch.notes import Note

IN_SHORT = "In short"
"""The title of the section of table.md that gives the answer in sentences."""
_LINES_ON_A_PAGE = 40
"""A LaTeX table with more rows than this becomes a longtable, which can span pages."""


class Block(NamedTuple):
    """One table for readers, with every cell already formatted as text."""

    title: str
    headings: list[list[str]]
    """For each column of values, its heading at each level, from the top level down."""
    groups: list[tuple[str, dict[str, list[str]]]]
    """Groups of rows: each group's name, and the cells of its rows by their labels."""


def csv_cell(value: Any) -> Any:
    """Prepare a value for CSV: NaN is left empty, and text that looks like a formula is quoted."""
    if isinstance(value, str):  # a spreadsheet would take these as formulas
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if math.isnan(value) else value


def as_markdown(blocks: list[Block], notes: list[Note], answer: Sequence[str] = ()) -> str:
    """The text of table.md: the first table, the answer's sentences, other tables and the notes."""
    main, *others = blocks
    parts = [f"# {markdown_text(main.title)}", markdown_block(main)]
    parts += [f"## {IN_SHORT}", "\n".join(map(markdown_text, answer))] if answer else []
    for block in others:
        parts += [f"## {markdown_text(block.title)}", markdown_block(block)]
    parts += ["## Notes", "".join(f"- {markdown_text(str(note))}\n" for note in notes)]
    return "\n\n".join(parts)


def markdown_block(block: Block) -> str:
    """One table as Markdown, without its title."""
    rows = [*map(_heading_row, zip(*block.headings, strict=True)), *body_rows(block)]
    return markdown_table(without_empty_columns(rows), len(block.headings))


def markdown_table(rows: list[list[str]], number_columns: int) -> str:
    """Rows of cells as an aligned Markdown table, with the first row as its heading.

    The last ``number_columns`` columns are aligned right, and the others left.
    """
    rows = [[markdown_text(cell) for cell in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    text_columns = len(widths) - number_columns
    rule = [
        "-" * (width - 1) + ("-" if position < text_columns else ":")
        for position, width in enumerate(widths)
    ]
    lines = []
    for row in [rows[0], rule, *rows[1:]]:
        cells = (
            cell.ljust(width) if position < text_columns else cell.rjust(width)
            for position, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def without_empty_columns(rows: list[list[str]]) -> list[list[str]]:
    """The same rows of cells, without the columns that are empty in every row."""
    is_filled = [any(column) for column in zip(*rows, strict=True)]
    return [list(compress(row, is_filled)) for row in rows]


def _heading_row(headings: tuple[str, ...]) -> list[str]:
    """One level of headings as a row, after the two columns for groups and labels.

    If all are ``key = value`` for one key, the key is named once, to keep the table narrow.
    """
    names, _, values = zip(*(heading.partition(" = ") for heading in headings), strict=True)
    return ["", names[0], *values] if all(values) and len(set(names)) == 1 else ["", "", *headings]


def markdown_text(text: str) -> str:
    """Escape the characters that Markdown would interpret. Underscores within words are kept."""
    return re.sub(r"([\\`*\[\]<>|$~]|&(?=\S)|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", text)


def as_latex(blocks: list[Block]) -> str:
    """Tables as LaTeX to ``\\input``. Only one longer than a page needs a package, longtable."""
    parts = []
    for block in blocks:
        rows = body_rows(block)
        # The first two columns hold group names and row labels. Either may be empty throughout.
        has_labels = [any(row[position] for row in rows) for position in range(2)]
        environment = "longtable" if len(rows) > _LINES_ON_A_PAGE else "tabular"
        label_columns, width = sum(has_labels), len(block.headings)
        all_columns = width + label_columns
        lines = [rf"\begin{{{environment}}}{{{'l' * label_columns}{'r' * width}}}"]
        lines += [
            rf"\multicolumn{{{all_columns}}}{{l}}{{\textbf{{{latex_text(block.title)}}}}} \\",
            r"\hline",
        ]
        for level in range(len(block.headings[0])):
            spans = heading_spans(block, level)
            cells = (rf"\multicolumn{{{span}}}{{c}}{{{latex_text(text)}}}" for text, span in spans)
            lines.append(" &" * label_columns + rf" {' & '.join(cells)} \\")
        for row_number, row in enumerate(rows):
            lines += [r"\hline"] if row[0] or not row_number else []
            shown = [*compress(row, has_labels), *row[2:]]
            lines.append(" & ".join(map(latex_text, shown)) + r" \\")
        parts.append("\n".join([*lines, r"\hline", rf"\end{{{environment}}}", ""]))
    return "\n\\bigskip\n\n".join(parts)


def body_rows(block: Block) -> list[list[str]]:
    """A table's body as rows of [group, label, *cells]. Only a group's first row names it."""
    return [
        ["" if position else group, label, *cells]
        for group, lines in block.groups
        for position, (label, cells) in enumerate(lines.items())
    ]


def heading_spans(block: Block, level: int) -> list[tuple[str, int]]:
    """The headings at one level, each with the number of columns under it."""
    runs = groupby(heading[: level + 1] for heading in block.headings)
    return [(heading[-1], len(list(run))) for heading, run in runs]


_GREEK = {
    **{mark: unicodedata.name(mark).split()[-1].lower() for mark in "αβγδεζηθικμνξπρστυφχψω"},
    **{mark: unicodedata.name(mark).split()[-1].title() for mark in "ΓΔΘΞΠΣΥΦΨΩ"},
    **{"λ": "lambda", "Λ": "Lambda", "ς": "varsigma"},
}
"""The name of LaTeX's command for each Greek letter."""
# The name of LaTeX's command for each mathematical symbol.
_SYMBOLS = {"≥": "geq", "≤": "leq", "≠": "neq", "≈": "approx", "∼": "sim", "±": "pm", "×": "times"}
_SYMBOLS |= {"·": "cdot", "∞": "infty", "→": "rightarrow", "⊕": "oplus", "⊙": "odot", "☉": "odot"}
_SYMBOLS |= {"★": "star", "√": "surd", "∝": "propto", "≪": "ll", "≫": "gg", "∆": "Delta"}
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvc", strict=True))
"""LaTeX's accent command for each of Unicode's combining accents."""
_LATEX_OF = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"$\\{name}$" for mark, name in (_GREEK | _SYMBOLS).items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", '"': "''", "‘": "`", "’": "'", "“": "``", "”": "''"},
    **{"−": "$-$", "–": "--", "—": "---", "°": r"$^\circ$", "′": "$'$", "″": "$''$"},
    **{"ß": r"{\ss}", "ø": r"{\o}", "Ø": r"{\O}", "æ": r"{\ae}", "ł": r"{\l}", "Ł": r"{\L}"},
}
"""The LaTeX for each character that cannot be written as it is."""


def latex_text(text: str) -> str:
    """Convert any text to ASCII that pdfLaTeX compiles without packages.

    A character that plain LaTeX lacks is shown by its Unicode number, as in [U+661F].
    """
    return "".join(map(_latex_character, unicodedata.normalize("NFC", text)))


def _latex_character(character: str) -> str:
    """The LaTeX for one character."""
    if character in _LATEX_OF or " " <= character <= "~":
        return _LATEX_OF.get(character, character)
    if accented := re.fullmatch(
        f"([A-Za-z])([{_COMBINING}])", unicodedata.normalize("NFD", character)
    ):
        return f"\\{_ACCENTS[accented[2]]}{{{accented[1]}}}"
    # Ligatures, superscripts and the like have plainer equivalents.
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        shift = re.match("<(super|sub)>", unicodedata.decomposition(character))
        return rf"\text{shift[1]}script{{{latex_text(plain)}}}" if shift else latex_text(plain)
    return f"{{[}}U+{ord(character):04X}{{]}}"
