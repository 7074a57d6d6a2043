"""Find the table in a text file: its delimiter, its headings and its rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from itertools import filterfalse, islice

from depthsearch.errors import InputError, counted
from depthsearch.io.tables.cells import Cells, NoTableError
from depthsearch.io.tables.units import is_spelling

_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_LINES = 300  # enough to get past any title, and well into the rows
_NEARLY_BEST = (
    0.6  # spaces split most lines of any file, so an earlier delimiter need not beat them
)
NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|\.\d+)([eEdD][-+−]?\d+)?%?")
_NO_NUMBER = re.compile(r"(?i)|[-+]?(nan|inf)|null|none|n/?a|-+|\.\.\.")
# A spreadsheet's #DIV/0! or #N/A starts no comment.
_COMMENT = re.compile(r'\s*"?(%[%# ]|#(?![A-Z/0]+[!?]|N/A))')
_DECORATION = re.compile(r'[\s,;|"=+:-]*|sep=.|```\w*')
_ARCHIVE_UNIT = re.compile(r'"?# COLUMN (\w+):.*\[(.*)\]')
_FORMATS = {"\t": "tab-separated", ";": "semicolon-separated", "|": "pipe-separated"}
_FORMATS |= {",": "comma-separated (CSV)", " ": "space-separated"}


def parse_text(text: str, is_known: Callable[[str], bool], delimiter: str = "") -> Cells:
    """The table in some text. Its headings are the early line with most known names.

    Without such a line they are the last words before the numbers, or else 1, 2, 3 and so on.
    """
    lines = [
        (number, line)
        for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1)
        if not _DECORATION.fullmatch(line)
    ]
    sample = islice((line for _, line in lines if not _COMMENT.match(line)), _SAMPLE_LINES)
    delimiter = delimiter or _delimiter(list(sample))
    comments = next((at for at, (_, line) in enumerate(lines) if not _COMMENT.match(line)), 0)
    early = [line for _, line in lines[: comments + _SAMPLE_LINES]]
    head = [_split(line.lstrip("#% "), delimiter, True) for line in early]
    numeric = [
        row
        for row, cells in enumerate(head)
        if not _COMMENT.match(lines[row][1]) and any(map(NUMBER.fullmatch, cells))
    ]
    if not numeric:
        raise NoTableError("found no rows of numbers")
    width = Counter(len(head[row]) for row in numeric).most_common(1)[0][0]
    if delimiter == "\t":  # headings over tabbed numbers are often lined up with spaces too
        words = [" ".join(cells).split() for cells in head]
        head = [w if len(c) != width == len(w) else c for c, w in zip(head, words, strict=True)]
    if delimiter == " ":
        head = [
            _join_words(line, cells, width, is_known)
            for line, cells in zip(early, head, strict=True)
        ]
    full = [head[row] for row in numeric if len(head[row]) == width]
    of_numbers = [at for at in range(width) if _mostly_numbers(row[at] for row in full)]
    fit = [
        0 if _is_data(cells, width, of_numbers) else _fit_as_headings(line, cells, width, is_known)
        for line, cells in zip(early, head[: numeric[-1]], strict=False)
    ]
    first = next(row for row in numeric if len(head[row]) == width)
    worded = [row for row in range(first) if len(head[row]) == width and all(head[row][1:])]
    top: int | None = None
    apart = {row: _parted_otherwise(early[row], width, is_known) for row in range(first)}
    if max(fit, default=0) < 2 and any(apart.values()):
        top = max(row for row, cells in apart.items() if cells)
        head[top] = apart[top]
    elif max(fit, default=0) > 0:
        top = max(range(len(fit)), key=lambda row: (fit[row], -row))
    elif worded and not _COMMENT.match(lines[worded[-1]][1]):
        top = worded[-1]
    headings = [str(column + 1) for column in range(width)] if top is None else head[top]
    start = first if top is None else top + 1

    declared = {
        found[1]: found[2] for _, line in lines[:start] if (found := _ARCHIVE_UNIT.match(line))
    }
    units = [declared.get(name, "") for name in headings]
    if top is not None and start not in numeric and _is_unit_row(head[start], len(headings)):
        units = [a or b for a, b in zip(row_of_units(head[start]), units, strict=True)]
        start += 1
    header_line = None if top is None else lines[top][1]
    rows = [
        (n, line) for n, line in lines[start:] if not _COMMENT.match(line) and line != header_line
    ]
    notes = []
    if rows and (last := re.match(r'"?(total|sum)"?[,;|\t]', rows[-1][1], re.IGNORECASE)):
        rows.pop()
        notes.append(sum_note(last[1]))
    between = early[first if top is None else top + 1 : first]
    cells = _read_rows(rows, delimiter, headings, units)
    return cells._replace(comments=tuple(between), notes=(*cells.notes, *notes))


def sum_note(label: str) -> str:
    return f"its last row, '{label}', was taken for a sum and left out. Rename it to keep it."


def _mostly_numbers(cells: Iterable[str]) -> bool:
    are_numbers = [bool(NUMBER.fullmatch(cell)) for cell in cells]
    return 2 * sum(are_numbers) > len(are_numbers)


def _is_data(cells: list[str], width: int, of_numbers: list[int]) -> bool:
    """A row with no words where the others have numbers is data, whatever its other cells say."""
    if len(cells) != width or not of_numbers:
        return False
    return all(NUMBER.fullmatch(cells[at]) or _NO_NUMBER.fullmatch(cells[at]) for at in of_numbers)


def _parted_otherwise(line: str, width: int, is_known: Callable[[str], bool]) -> list[str]:
    """A line's headings, if another mark parts them than parts the rows, as in PynPoint's files."""
    for mark in (r"\s+[-–—/]+\s+", r"\|", ";", ",", "\t"):
        cells = [cell.strip() for cell in re.split(mark, line.strip('#%" ,;|\t'))]
        if len(cells) == width and sum(map(is_known, cells)) > 1:
            return cells
    return []


def _fit_as_headings(
    line: str, cells: list[str], width: int, is_known: Callable[[str], bool]
) -> int:
    """A line's known names, which count double if it has a cell for each column."""
    # Prose in a comment can hold known names too, but has no cell for each column.
    fewest_cells = width if _COMMENT.match(line) else 0
    if not fewest_cells <= len(cells) <= width + 1:
        return 0
    known = sum(map(is_known, filterfalse(NUMBER.fullmatch, cells)))
    return 2 * known if len(cells) == width else known


def _delimiter(lines: list[str]) -> str:
    """The first delimiter that splits most lines alike, with a number in each."""

    def score(delimiter: str) -> int:
        rows = [_split(line, delimiter) for line in lines]
        widths = Counter(
            len(row) for row in rows if len(row) > 1 and any(map(NUMBER.fullmatch, row))
        )
        return max(widths.values(), default=0)

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    cells = lines[-1].split() if lines else []
    if len(cells) > 1 and all(NUMBER.fullmatch(cell) and cell[-1] != "," for cell in cells):
        scores[","] = 0  # any commas are decimal
        if any(" " in cell for cell in _split(lines[-1], "\t")):
            scores["\t"] = 0  # tabs and spaces are mixed
    enough = _NEARLY_BEST * max(scores.values())
    return next(mark for mark, found in scores.items() if found >= enough)


def _split(line: str, delimiter: str, heading: bool = False) -> list[str]:
    if delimiter == " ":
        cells = re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?', line)
        return [cell.strip('"') for cell in cells]
    if heading:  # AYO leaves a comma unquoted inside brackets
        line = re.sub(r"\([^()]*\)", lambda found: found[0].replace(delimiter, "\x1f"), line)
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.replace("\x1f", delimiter).strip() for cell in row]


def _is_unit_row(cells: list[str], width: int) -> bool:
    return len(cells) == width and any(map(is_spelling, cells))


def row_of_units(cells: list[str]) -> list[str]:
    """Units without brackets that only decorate them. In a CDS table, `[Lsun]` is a logarithm."""
    given = [cell for cell in cells if cell.strip("-")]
    if all(cell.startswith("[") for cell in given):
        if len(given) == 1 and re.search("(?i)sun|sol", given[0]):
            return [cell and f"{cell}, which may be a logarithm" for cell in cells]
        return [cell.strip("[]") for cell in cells]
    return [re.sub(r"^\((.*)\)$", r"\1", cell) for cell in cells]


def _join_words(
    line: str, words: list[str], width: int, is_known: Callable[[str], bool]
) -> list[str]:
    """Headings over spaced columns may have spaces of their own, as in "Delta mag"."""
    if not width < len(words) <= 4 * width:
        return words
    if len(apart := re.split(r"\s{2,}|\t", line.strip("#% "))) == width:
        return apart
    joined = words[:1]
    for word in words[1:]:
        if is_known(longer := f"{joined[-1]} {word}"):
            joined[-1] = longer
        else:
            joined.append(word)
    for option in (joined, join_units(words, width)):
        if len(option) == width:
            return option
    return words


def join_units(words: list[str], width: int) -> list[str]:
    """Headings from too many words: a unit joins the word before it, and `log` the word after."""
    joined = words[:1]
    spare = len(words) - width
    for word in words[1:]:
        is_kelvin = word == "K" and re.fullmatch(r"(?i)t(_?eff|emp.*)?", joined[-1])
        if spare > 0 and re.fullmatch(r"(?i)log(10)?|lg", joined[-1]):
            joined[-1] += f" {word}"
        elif spare > 0 and (is_kelvin or is_spelling(word) or re.fullmatch(r"[(\[].*[)\]]", word)):
            joined[-1] += f" ({word.strip('()[]')})"
        else:
            joined.append(word)
            continue
        spare -= 1
    return joined


def _read_rows(
    rows: list[tuple[int, str]], delimiter: str, headings: list[str], units: list[str]
) -> Cells:
    import pandas as pd

    if not rows:
        raise NoTableError("found headings but no rows")
    spaced = delimiter == " "
    lines = [line.strip() if spaced else line for _, line in rows]
    numbers = []
    kept = []
    ragged = []
    widest = len(headings)
    start = 0
    try:
        reader = csv.reader(
            (line.replace("\t", " ") + "\n" if spaced else line + "\n" for line in lines),
            delimiter=delimiter,
            skipinitialspace=True,
        )
        for cells in reader:  # a quoted cell may run over several lines
            number = rows[start][0]
            filled = len(cells)
            while filled and not cells[filled - 1].strip():
                filled -= 1
            if filled > len(headings) or (spaced and filled < len(headings)):
                columns = counted(len(headings), "column")
                ragged.append(f"line {number} has {counted(filled, 'value')} for {columns}")
            else:
                numbers.append(number)
                kept += lines[start : reader.line_num]
                widest = max(widest, len(cells))
            start = reader.line_num
        if not kept:
            raise InputError(ragged[0])
        frame = pd.read_csv(
            io.StringIO("\n".join(kept)),
            sep=r"\s+" if spaced else delimiter,
            names=range(widest),
            dtype=str,
            keep_default_na=False,
            skipinitialspace=True,
        ).fillna("")
    except (csv.Error, pd.errors.ParserError):
        near = numbers[-1] if numbers else rows[0][0]
        raise InputError(f"a quotation mark is never closed, near line {near}") from None
    column = cache(lambda place: list(map(str.strip, frame[place].tolist())))
    kind = f"{_FORMATS[delimiter]} text"
    return Cells(headings, units, column, numbers, kind, delimiter, ragged=tuple(ragged))
