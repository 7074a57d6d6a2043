"""Text whose columns are marked by rules. Astropy cuts off whatever lies outside them."""

import re

from depthsearch.errors import InputError
from depthsearch.io.tables.cells import Cells
from depthsearch.io.tables.formats.astropy_tables import read_astropy_text
from depthsearch.io.tables.formats.parts import Request
from depthsearch.io.tables.text import parse_text


def read_underlined(text: str, request: Request) -> Cells:
    lines = text.split("\n")
    lines[1] = lines[1].replace("=", "-")
    if _first_overflow(lines, rule=lines[1]) is None:
        return read_astropy_text("fixed_width_two_line", "\n".join(lines), request)
    return _read_without_rules(lines, len(lines[1].split()), request)


def read_rst(text: str, request: Request) -> Cells:
    lines = text.split("\n")
    longest = max(map(len, lines))
    rule = lines[0].ljust(longest, "=")  # the last column may be of any width
    if _first_overflow(lines, rule) is None:
        return read_astropy_text("rst", text, request)
    return _read_without_rules(lines, len(rule.split()), request)


def read_ipac(text: str, request: Request) -> Cells:
    lines = text.split("\n")
    headings = next(line for line in lines if line.startswith("|")).rstrip()
    rule = "".join(" " if character == "|" else "-" for character in headings)
    rows = ["" if line.startswith(("|", "\\")) else line for line in lines]
    overflow = _first_overflow(rows, rule)
    if overflow is not None:
        raise InputError(
            f"line {overflow} has text that is not between the bars of the headings, where an "
            "IPAC table must have it"
        )
    return read_astropy_text("ipac", text, request)


def _first_overflow(lines: list[str], rule: str) -> int | None:
    """The number of the first line with text where the rule has none."""
    gaps = [slice(*gap.span()) for gap in re.finditer(" +", rule)]
    gaps.append(slice(len(rule), None))
    for number, line in enumerate(lines, 1):
        if not line.lstrip().startswith("#") and any(line[gap].strip() for gap in gaps):
            return number
    return None


def _read_without_rules(lines: list[str], width: int, request: Request) -> Cells:
    """Cells may hold single spaces, if wider gaps part every line into its columns."""
    rows = [re.split(r"\s{2,}|\t", line.strip()) for line in lines]
    worded = [row for row in rows if re.match(r"(?!#).*\w", " ".join(row))]
    if all(len(row) == width for row in worded):
        cells = parse_text("\n".join(map("\t".join, rows)), request.is_known, "\t")
        return cells._replace(format="space-separated text")
    return parse_text("\n".join(lines), request.is_known, " ")
