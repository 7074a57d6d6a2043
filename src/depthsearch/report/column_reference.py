"""The docs' tables of columns."""

from collections.abc import Mapping, Sequence

from depthsearch.report.columns import Column

_WORDS = {
    "counted": "planets",
    "Counted": "Planets counted",
    "coverage": "…",
    "goal": "`goal`",
    "where": "",
}


def column_tables(files: Mapping[str, Sequence[Column]]) -> str:
    """A Markdown table for each file."""
    lines = []
    for file, columns in files.items():
        lines += ["", f"## {file}", "", "| Column | Label | Unit | Meaning |", "|---|---|---|---|"]
        lines += map(_row, columns)
    return "\n".join([*lines, ""])


def _row(column: Column) -> str:
    names = ", ".join(f"`{name}`" for name in column.names)
    if column.if_swept:
        names += f", or `{column.if_swept}` if that key is swept"
    label = column.label.format(**_WORDS).removesuffix(" (…)")
    return f"| {names} | {label} | {column.unit} | {column.meaning} |"
