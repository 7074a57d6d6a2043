"""Tables that are set out for reading: several rows of headings, and numbers with their errors."""

import re

from depthsearch.errors import InputError, counted
from depthsearch.io.tables.cells import Cells, NoTableError, row_numbers, too_many_rows
from depthsearch.io.tables.formats.parts import Request
from depthsearch.io.tables.text import NUMBER, row_of_units
from depthsearch.io.tables.units import is_unit

Rows = list[list[str]]
_DECIMAL = r"(?:\d+\.?\d*|\.\d+)"
_ERRORS = rf"(?:±{_DECIMAL}|(?:[_^][-+]{_DECIMAL}){{2}})"
_PRINTED = re.compile(rf"\(?([-+]?{_DECIMAL}){_ERRORS}?\)?(?:[×x·]10\^([-+]?\d+))?(%?)")
_POWER_OF_TEN = re.compile(r"(?:1 ?× ?)?10\^([-+]?\d+)")
_COLUMN_NUMBER = re.compile(r"\(\d+\)")


def plain_number(cell: str) -> str:
    """A printed number such as `(1.5 ± 0.2) × 10^-9` as `1.5e-9`. Other text is left as it is."""
    compact = re.sub(r"(?<!\d) | (?!\d)", "", cell).replace("−", "-").replace("–", "-")
    if power := _POWER_OF_TEN.fullmatch(compact):
        return f"1e{power[1]}"
    printed = _PRINTED.fullmatch(compact)
    if not printed or (compact.startswith("(") and "±" not in compact):
        return cell
    value, exponent, percent = printed.groups()
    return f"{value}e{exponent}{percent}" if exponent else f"{value}{percent}"


def split_head(rows: Rows, marked: int = 0) -> tuple[Rows, Rows]:
    """The rows of headings and units, and the rows of data.

    ``marked`` is how many rows the file itself marks as its head, if it does.
    """
    first_data = next((at for at, row in enumerate(rows) if _has_numbers(row)), len(rows))
    end = marked
    if not marked and first_data:  # titles have fewer cells than the headings
        end = 1 + max(range(first_data), key=lambda at: len(set(filter(None, rows[at]))))
    while end < len(rows) and _continues_head(rows[end]):
        end += 1
    return rows[:end], rows[end:]


def _has_numbers(row: list[str]) -> bool:
    return any(NUMBER.fullmatch(plain_number(cell)) for cell in row)


def _continues_head(row: list[str]) -> bool:
    """Whether a row holds units, or numbers the columns as (1), (2) and so on."""
    if _has_numbers([cell for cell in row if not _POWER_OF_TEN.fullmatch(cell)]):
        return False
    return any(_is_bracketed(cell) or is_unit(cell) for cell in row)


def _is_bracketed(cell: str) -> bool:
    return bool(re.fullmatch(r"\(.+\)|\[.+\]", cell))


def read_rows(head: Rows, body: Rows, request: Request) -> Cells:
    too_many_rows(len(body), request.max_rows)
    if not body:
        raise NoTableError("found headings but no rows" if head else "it has no rows")
    width = max(map(len, head or body))
    for number, row in enumerate(body, 1):
        if any(row[width:]):
            values, columns = counted(len(row), "value"), counted(width, "column")
            raise InputError(f"row {number} has {values} for {columns}")
    headings, units = _headings([_padded(row, width) for row in head], width, request)

    def column(place: int) -> list[str]:
        return [plain_number(_padded(row, width)[place]) for row in body]

    return Cells(headings, units, column, row_numbers(len(body)))


def _padded(row: list[str], width: int) -> list[str]:
    return row + [""] * (width - len(row))


def _headings(head: Rows, width: int, request: Request) -> tuple[list[str], list[str]]:
    """Each column's heading, with the unit under it; and that unit, if the heading has its own."""
    units = [""] * width
    head = [row for row in head if not all(map(_COLUMN_NUMBER.fullmatch, filter(None, row)))]
    if not head:
        return list(map(str, row_numbers(width))), units
    top = max(range(len(head)), key=lambda at: (request.count_known(head[at]), len(set(head[at]))))
    headings = list(head[top])
    for row in reversed(head[:top]):
        headings = [name or above for name, above in zip(headings, row, strict=True)]
    for row in head[top + 1 :]:
        for place, below in enumerate(map(plain_number, row_of_units(row))):
            name = headings[place]
            if not below.strip("-") or row[place] == head[top][place]:
                continue
            joined = f"{name} {below}".strip()
            if not name or (request.is_known(joined) and not is_unit(below)):
                headings[place] = joined  # as with "Spectral" over "type"
            elif name.endswith((")", "]")):
                units[place] = below
            else:
                headings[place] = f"{name} ({below})"
    return headings, units
