"""What a run prints of its results table. It should fit on about one screen."""

import re
from collections.abc import Sequence

from depthsearch.notes import Note
from depthsearch.report.tables.formats import Block, markdown_block

_MOST_TABLE_LINES = 45
_MOST_REQUIREMENT_LINES = 12
_MOST_NOTES = 5


def terminal_lines(
    main: Block, requirements: Sequence[Block], notes: Sequence[Note], answer: Sequence[str]
) -> list[str]:
    """The main table, the tables of requirements, the prominent notes and the answer."""
    lines = _table_lines(main, _MOST_TABLE_LINES)
    for block in requirements:
        lines += ["", block.title, *_table_lines(block, _MOST_REQUIREMENT_LINES)]
    # Of notes that differ only in their numbers, show the first.
    shown: dict[str, str] = {}
    for note in notes:
        if note.is_prominent:
            shown.setdefault(re.sub(r"[\d.,]", "", str(note)), f"- {note}")
    return [*lines, *list(shown.values())[:_MOST_NOTES], "", *answer]


def _table_lines(block: Block, most: int) -> list[str]:
    """A table as lines of Markdown, cut off after ``most`` of them."""
    lines = markdown_block(block).split("\n")
    return lines if len(lines) <= most else [*lines[:most], "... continued in table.md"]
