"""Find the table in delimited text: its delimiter, its headings, its units and its rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from itertools import filterfalse, islice
from typing import NamedTuple

from depthsearch.config.units import is_usual_unit
from depthsearch.errors import InputError, counted
from depthsearch.io.tables.cell_values import NUMBER
from depthsearch.io.tables.cells import Cells, NoTableError
from depthsearch.notes import Note, remark

_DELIMITERS = ("\t", ";", "|", ",", " ")
"""The delimiters to try, in order of preference."""
_SAMPLE_LINES = 300
"""Lines to examine for the layout: enough to get past any title, and well into the rows."""
_NEARLY_BEST = 0.6
"""Fraction of the best score that is enough for a preferred delimiter, since spaces split most
lines of any file.
"""
_MISSING_NUMBER = re.compile(r"(?i)|[-+]?(nan|inf)|null|none|n/?a|-+|\.\.\.")
"""Matches a cell that stands for a missing or non-finite number."""
_COMMENT = re.compile(r'\s*"?(%[%# ]|#(?![A-Z/0]+[!?]|N/A))')
"""Matches the start of a comment line. A spreadsheet's #DIV/0! or #N/A starts no comment."""
_TITLE_WORD = re.compile(r"(?i)(?<!\S)(curves?|table|file|for|of|from|with|the|and|\d+,)(?!\S)")
"""Matches a word that a title has and headings do not, as in "# HIP 65426, contrast curve"."""
_DECORATION = re.compile(r'[\s,;|"=+:-]*|sep=.|```\w*')
"""Matches a line without content: a blank, a rule, Excel's `sep=` hint or a Markdown fence."""
_ARCHIVE_UNIT = re.compile(r'"?# COLUMN (\w+):.*\[(.*)\]')
"""Matches the Exoplanet Archive's comment that gives a column's name and unit."""
_FORMAT_NAMES = {"\t": "tab-separated", ";": "semicolon-separated", "|": "pipe-separated"}
_FORMAT_NAMES |= {",": "comma-separated (CSV)", " ": "space-separated"}
"""The name of the format with each delimiter, as notes give it."""


def parse_delimited(text: str, is_known: Callable[[str], bool], delimiter: str = "") -> Cells:
    """Find and parse the table in some text. The delimiter is detected unless it is given.

    The headings are the early line with the most names for which ``is_known`` is true. Without such
    a line they are the last words before the numbers, or else 1, 2, 3 and so on.
    """
    lines = [
        (number, line)
        for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1)
        if not _DECORATION.fullmatch(line)
    ]
    uncommented = (line for _, line in lines if not _COMMENT.match(line))
    delimiter = delimiter or _detect_delimiter(list(islice(uncommented, _SAMPLE_LINES)))
    sample = _take_sample(lines, delimiter, is_known)
    heading_row, headings = _find_headings(sample, is_known)
    start = sample.first_data_row if heading_row is None else heading_row + 1
    before_data = sample.lines[start : sample.first_data_row]

    # Units come from a row under the headings, or else from the Exoplanet Archive's comments.
    unit_comments = (_ARCHIVE_UNIT.match(line) for _, line in lines[:start])
    unit_by_heading = {match[1]: match[2] for match in unit_comments if match}
    units = [unit_by_heading.get(heading, "") for heading in headings]
    may_have_unit_row = heading_row is not None and start not in sample.numeric_rows
    if may_have_unit_row and _is_unit_row(sample.rows[start], len(headings)):
        unit_pairs = zip(strip_unit_brackets(sample.rows[start]), units, strict=True)
        units = [in_row or in_comment for in_row, in_comment in unit_pairs]
        start += 1

    # The data are the remaining lines, without comments, repeated headings or a final sum.
    header_line = None if heading_row is None else lines[heading_row][1]
    rows = [
        (number, line)
        for number, line in lines[start:]
        if not _COMMENT.match(line) and line != header_line
    ]
    notes = []
    if rows and (total := re.match(r'"?(total|sum)"?[,;|\t]', rows[-1][1], re.IGNORECASE)):
        rows.pop()
        notes.append(sum_note(total[1]))
    cells = _read_rows(rows, delimiter, headings, units)
    return cells._replace(comments=tuple(before_data), notes=(*cells.notes, *notes))


class _TextSample(NamedTuple):
    """The first lines of a text, from which the layout of its table is worked out."""

    lines: list[str]
    """The lines as they are written, including comments."""
    rows: list[list[str]]
    """The cells of each line."""
    numeric_rows: list[int]
    """The indices of the lines, other than comments, that hold a number."""
    width: int
    """The number of columns: the most common number of cells in a line that holds a number."""
    first_data_row: int
    """The index of the first line that holds a number and has a cell for each column."""


def _take_sample(
    numbered_lines: list[tuple[int, str]], delimiter: str, is_known: Callable[[str], bool]
) -> _TextSample:
    """Split a text's leading comments and its first lines into cells, and find where data begin."""
    is_comment = (_COMMENT.match(line) for _, line in numbered_lines)
    leading_comments = next((index for index, match in enumerate(is_comment) if not match), 0)
    lines = [line for _, line in numbered_lines[: leading_comments + _SAMPLE_LINES]]
    rows = [_split_line(line.lstrip("#% "), delimiter, may_be_headings=True) for line in lines]
    numeric_rows = [
        row
        for row, cells in enumerate(rows)
        if not _COMMENT.match(lines[row]) and any(map(NUMBER.fullmatch, cells))
    ]
    if not numeric_rows:
        raise NoTableError("found no rows of numbers")
    width = Counter(len(rows[row]) for row in numeric_rows).most_common(1)[0][0]
    if delimiter == "\t":  # headings over tabbed numbers are often lined up with spaces too
        words = [" ".join(cells).split() for cells in rows]
        rows = [
            by_spaces if len(by_tabs) != width == len(by_spaces) else by_tabs
            for by_tabs, by_spaces in zip(rows, words, strict=True)
        ]
    if delimiter == " ":
        rows = [
            _join_words(line, cells, width, is_known)
            for line, cells in zip(lines, rows, strict=True)
        ]
    first_data_row = next(row for row in numeric_rows if len(rows[row]) == width)
    return _TextSample(lines, rows, numeric_rows, width, first_data_row)


def _find_headings(
    sample: _TextSample, is_known: Callable[[str], bool]
) -> tuple[int | None, list[str]]:
    """Return the index of the line of headings, or None if there is none, and the headings."""
    lines, rows, numeric_rows, width, first_data_row = sample
    full_rows = [rows[row] for row in numeric_rows if len(rows[row]) == width]
    numeric_columns = [
        column for column in range(width) if _mostly_numbers(row[column] for row in full_rows)
    ]
    scores = []
    for line, cells in zip(lines, rows[: numeric_rows[-1]], strict=False):
        is_data = _is_data(cells, width, numeric_columns)
        scores.append(0 if is_data else _score_as_headings(line, cells, width, is_known))
    best_score = max(scores, default=0)

    # The headings may have another separator than the data. They then score nothing, and may lose
    # to a title that happens to hold a known word.
    for row in reversed(range(first_data_row)):
        headings = _split_headings_differently(lines[row], width, is_known)
        if headings and not scores[row] and 2 * sum(map(is_known, headings)) > best_score:
            return row, headings
    if best_score > 0:
        row = scores.index(best_score)
        return row, rows[row]

    # No name is known, so take the last full line before the data, unless it is a comment.
    word_rows = [
        row for row in range(first_data_row) if len(rows[row]) == width and all(rows[row][1:])
    ]
    if word_rows and not _COMMENT.match(lines[word_rows[-1]]):
        return word_rows[-1], rows[word_rows[-1]]
    return None, [str(column + 1) for column in range(width)]


def sum_note(label: str) -> Note:
    """Return the remark that a last row with this label was left out as a total."""
    text = f"its last row, '{label}', was taken for a sum and left out. Rename it to keep it."
    return remark("sum_row_dropped", text)


def _mostly_numbers(cells: Iterable[str]) -> bool:
    """Whether more than half of the cells are numbers."""
    are_numbers = [bool(NUMBER.fullmatch(cell)) for cell in cells]
    return 2 * sum(are_numbers) > len(are_numbers)


def _is_data(cells: list[str], width: int, numeric_columns: list[int]) -> bool:
    """Whether a row is data, and so cannot be the headings whatever its other cells say.

    A row of data has ``width`` cells, one for each column, and has a number or a mark for a missing
    number at every index in ``numeric_columns``. False if no column is numeric.
    """
    if len(cells) != width or not numeric_columns:
        return False
    return all(
        NUMBER.fullmatch(cells[index]) or _MISSING_NUMBER.fullmatch(cells[index])
        for index in numeric_columns
    )


def _split_headings_differently(
    line: str, width: int, is_known: Callable[[str], bool]
) -> list[str]:
    """Split a line of headings that has another separator than the rows, as PynPoint writes.

    Returns the headings if some separator gives ``width`` of them, of which at least two are known.
    Otherwise returns an empty list.
    """
    for separator in (r"\s+[-–—/]+\s+", r"\|", ";", ",", "\t"):
        cells = [cell.strip() for cell in re.split(separator, line.strip('#%" ,;|\t'))]
        if len(cells) == width and sum(map(is_known, cells)) > 1:
            return cells
    return []


def _score_as_headings(
    line: str, cells: list[str], width: int, is_known: Callable[[str], bool]
) -> int:
    """Score a line as the table's headings, by counting the known names among its ``cells``.

    The score is doubled if the line has a cell for each of the ``width`` columns.
    """
    # Prose in a comment can hold known names too, but has no cell for each column.
    fewest_cells = width if _COMMENT.match(line) else 0
    if not fewest_cells <= len(cells) <= width + 1:
        return 0
    known = sum(map(is_known, filterfalse(NUMBER.fullmatch, cells)))
    if known == 1 and _COMMENT.match(line) and _TITLE_WORD.search(line):
        return 0
    return 2 * known if len(cells) == width else known


def _detect_delimiter(lines: list[str]) -> str:
    """Return the delimiter that best splits the lines into rows of a table.

    Each delimiter is scored by how many lines with a number it splits into equally many cells. The
    first in `_DELIMITERS` whose score is nearly the best is chosen.
    """

    def score(delimiter: str) -> int:
        """Count the lines with a number that split into the most common number of cells."""
        rows = [_split_line(line, delimiter) for line in lines]
        widths = Counter(
            len(row) for row in rows if len(row) > 1 and any(map(NUMBER.fullmatch, row))
        )
        return max(widths.values(), default=0)

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    cells = lines[-1].split() if lines else []
    if len(cells) > 1 and all(NUMBER.fullmatch(cell) and cell[-1] != "," for cell in cells):
        scores[","] = 0  # any commas are decimal
        if any(" " in cell for cell in _split_line(lines[-1], "\t")):
            scores["\t"] = 0  # tabs and spaces are mixed
    enough = _NEARLY_BEST * max(scores.values())
    return next(delimiter for delimiter, count in scores.items() if count >= enough)


def _split_line(line: str, delimiter: str, may_be_headings: bool = False) -> list[str]:
    """Split a line into cells.

    If the line ``may_be_headings``, a delimiter inside parentheses does not split it.
    """
    if delimiter == " ":
        cells = re.findall(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?', line)
        return [cell.strip('"') for cell in cells]
    if may_be_headings:  # AYO leaves a comma unquoted inside brackets
        line = re.sub(r"\([^()]*\)", lambda match: match[0].replace(delimiter, "\x1f"), line)
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.replace("\x1f", delimiter).strip() for cell in row]


def _is_unit_row(cells: list[str], width: int) -> bool:
    """Whether a row has a cell for each column, and at least one usual unit."""
    return len(cells) == width and any(map(is_usual_unit, cells))


def strip_unit_brackets(cells: list[str]) -> list[str]:
    """Return a row of units without brackets that only decorate them.

    In a CDS table `[Lsun]` is a logarithm, so a lone solar unit in square brackets is marked as
    unclear.
    """
    filled = [cell for cell in cells if cell.strip("-")]
    if all(cell.startswith("[") for cell in filled):
        if len(filled) == 1 and re.search("(?i)sun|sol", filled[0]):
            return [cell and f"{cell}, which may be a logarithm" for cell in cells]
        return [cell.strip("[]") for cell in cells]
    return [re.sub(r"^\((.*)\)$", r"\1", cell) for cell in cells]


def _join_words(
    line: str, words: list[str], width: int, is_known: Callable[[str], bool]
) -> list[str]:
    """Regroup a line's words into ``width`` headings, which may hold spaces, as "Delta mag" does.

    The words are returned unchanged if no grouping gives that many headings.
    """
    if not width < len(words) <= 4 * width:
        return words
    if len(by_wide_gaps := re.split(r"\s{2,}|\t", line.strip("#% "))) == width:
        return by_wide_gaps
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
    """Join words into fewer headings, until there are ``width`` or no more can be joined.

    A unit joins the word before it, and `log` joins the word after it.
    """
    joined = words[:1]
    surplus = len(words) - width
    for word in words[1:]:
        is_kelvin = word == "K" and re.fullmatch(r"(?i)t(_?eff|emp.*)?", joined[-1])
        if surplus > 0 and re.fullmatch(r"(?i)log(10)?|lg", joined[-1]):
            joined[-1] += f" {word}"
        elif surplus > 0 and (
            is_kelvin or is_usual_unit(word) or re.fullmatch(r"[(\[].*[)\]]", word)
        ):
            joined[-1] += f" ({word.strip('()[]')})"
        else:
            joined.append(word)
            continue
        surplus -= 1
    return joined


def _read_rows(
    rows: list[tuple[int, str]], delimiter: str, headings: list[str], units: list[str]
) -> Cells:
    """Parse the data lines, each of which is given as its line number and its text.

    Lines that do not fit the headings are left out, and described in the result's ``ragged``.
    """
    import pandas as pd

    if not rows:
        raise NoTableError("found headings but no rows")
    is_spaced = delimiter == " "
    lines = [line.strip() if is_spaced else line for _, line in rows]
    # First set aside the rows that do not fit the headings. Then pandas parses the rest.
    line_numbers = []
    kept = []
    ragged = []
    widest = len(headings)
    start = 0
    try:
        reader = csv.reader(
            (line.replace("\t", " ") + "\n" if is_spaced else line + "\n" for line in lines),
            delimiter=delimiter,
            skipinitialspace=True,
        )
        for cells in reader:  # a quoted cell may run over several lines
            number = rows[start][0]
            filled = len(cells)
            while filled and not cells[filled - 1].strip():
                filled -= 1
            if filled > len(headings) or (is_spaced and filled < len(headings)):
                columns = counted(len(headings), "column")
                ragged.append(f"line {number} has {counted(filled, 'value')} for {columns}")
            else:
                line_numbers.append(number)
                kept += lines[start : reader.line_num]
                widest = max(widest, len(cells))
            start = reader.line_num
        if not kept:
            raise InputError(ragged[0])
        frame = pd.read_csv(
            io.StringIO("\n".join(kept)),
            sep=r"\s+" if is_spaced else delimiter,
            names=range(widest),
            dtype=str,
            keep_default_na=False,
            skipinitialspace=True,
        ).fillna("")
    except (csv.Error, pd.errors.ParserError):
        near = line_numbers[-1] if line_numbers else rows[0][0]
        raise InputError(f"a quotation mark is never closed, near line {near}") from None
    column = cache(lambda index: list(map(str.strip, frame[index].tolist())))
    format_name = f"{_FORMAT_NAMES[delimiter]} text"
    return Cells(
        headings, units, column, line_numbers, format_name, delimiter, ragged=tuple(ragged)
    )
