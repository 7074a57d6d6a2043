"""What a run prints of its table. It should fit on about one screen."""

import re

from depthsearch.report.tables.formats import IN_SHORT

_MOST_TABLE_LINES = 45
_MOST_REQUIREMENT_LINES = 12
_MOST_NOTES = 5
_SHOWN_NOTES = (
    "- No targets",
    "- With method",
    "- Warning: the count",
    "- Warning: these targets",
    "- Warning: the calendar",
    "- Warning: the schedule",
    "- Schedules and missions",
    "- spectrum_max_days",
    "- Chances are",
)


def abridged(markdown: str) -> list[str]:
    """From table.md: the main table, the requirements, the chief notes and the answer."""
    main, *others = markdown.split("\n## ")
    lines = _table_lines(main, _MOST_TABLE_LINES)
    answer = []
    for section in others:
        heading, _, body = section.partition("\n")
        if heading.startswith("Requirements"):
            lines += ["", _unescaped(heading), *_table_lines(section, _MOST_REQUIREMENT_LINES)]
        elif heading == IN_SHORT:
            answer = body.strip().split("\n")
    notes: dict[str, str] = {}  # of those that differ only in their numbers, the first
    for line in markdown.split("\n"):
        if line.startswith(_SHOWN_NOTES):
            notes.setdefault(re.sub(r"[\d.,]", "", line), line)
    return [*lines, *map(_unescaped, [*list(notes.values())[:_MOST_NOTES], "", *answer])]


def _unescaped(markdown: str) -> str:
    return re.sub(r"\\(.)", r"\1", markdown)


def _table_lines(markdown: str, most: int) -> list[str]:
    lines = [line for line in markdown.split("\n") if line.startswith("|")]
    return lines if len(lines) <= most else [*lines[:most], "... continued in table.md"]
