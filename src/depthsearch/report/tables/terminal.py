"""What a run prints of its table. It should fit on about one screen."""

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
    """The main table, the requirements and the notes that matter most, from table.md."""
    main, *others = markdown.split("\n## ")
    lines = _table_lines(main, _MOST_TABLE_LINES)
    for section in others:
        heading = section.partition("\n")[0]
        if heading.startswith("Requirements"):
            lines += ["", heading, *_table_lines(section, _MOST_REQUIREMENT_LINES)]
    notes = [line for line in markdown.split("\n") if line.startswith(_SHOWN_NOTES)]
    return [*lines, *notes[:_MOST_NOTES]]


def _table_lines(markdown: str, most: int) -> list[str]:
    lines = [line for line in markdown.split("\n") if line.startswith("|")]
    return lines if len(lines) <= most else [*lines[:most], "... continued in table.md"]
