"""Tables that are set out for people to read: LaTeX, AASTeX and HTML.

They may have several rows of headings, cells that span rows or columns, and numbers printed with
their errors. Astropy reads only the LaTeX tables that have one bare row on each line.
"""

import re
from functools import partial
from typing import Any

from depthsearch.config.units import is_unit
from depthsearch.errors import InputError, counted
from depthsearch.io.tables.cell_values import NUMBER
from depthsearch.io.tables.cells import (
    MAX_PACKED_BYTES,
    CandidateTable,
    Cells,
    NoTableError,
    TableRequest,
    check_byte_limit,
    check_row_limit,
    read_best_table,
    row_numbers,
)
from depthsearch.io.tables.formats.delimited import strip_unit_brackets

Rows = list[list[str]]
"""The text of each cell, by row and then by column."""
_DECIMAL = r"(?:\d+\.?\d*|\.\d+)"
"""Pattern for a decimal number without a sign or an exponent."""
_ERRORS = rf"(?:±{_DECIMAL}|(?:[_^][-+]{_DECIMAL}){{2}})"
"""Pattern for the errors after a number: ±0.2, or a subscript and a superscript."""
_PRINTED_NUMBER = re.compile(rf"\(?([-+]?{_DECIMAL}){_ERRORS}?\)?(?:[×x·]10\^([-+]?\d+))?(%?)")
"""Matches a printed number. The groups are its value, its power of ten and its per cent sign."""
_POWER_OF_TEN = re.compile(r"(?:1 ?× ?)?10\^([-+]?\d+)")
"""Matches a bare power of ten, such as 10^-9."""
_COLUMN_NUMBER = re.compile(r"\(\d+\)")
"""Matches a column's number as journals print it, such as (3)."""
_LATEX_BEGIN = re.compile(r"\\begin\{((?:tabular|longtable|deluxetable)[*xy]?)\}")
"""Matches the start of a LaTeX table. The group is the name of its environment."""
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
"""Pattern for a group in braces, with up to two more levels of braces inside."""
_ARGUMENTS = re.compile(rf"\s*(?:\[[^\]]*\]|{_GROUP})(?:[ \t]*(?:\[[^\]]*\]|{_GROUP}))*")
"""Matches the arguments after the start of a table, such as its column alignment."""
_ROW_END = r"\\\\\*?(?:\s*\[[-\d. ]+[a-z]{2}\])?|\\tabularnewline\b|\\cr\b"
"""Pattern for the commands that end a row."""
_NO_CONTENT = re.compile(
    r"\\(?:hline|tableline|(?:top|mid|bottom)rule|addlinespace)(?![a-zA-Z])(?:\[[\d.]+[a-z]{2}\])?"
    r"|\\(?:endhead|endfirsthead|ph[nsd]|colnumbers|centering)(?![a-zA-Z])"
    r"|\\(?:cline|cmidrule(?:\([lr]*\))?|noalign|caption|label|rowcolor|[hv]space\*?|phantom"
    rf"|tablenotemark|tablefootmark|tnote|footnote|cutinhead|sidehead)\s*{_GROUP}"
    rf"|\\rule(?:\[[^\]]*\])?{_GROUP}{_GROUP}"
)
"""Matches the commands that hold no data, such as rules, captions and footnotes, with their
arguments.
"""
_STYLE = re.compile(
    r"\\(?:d?colhead|(?:math|text)(?:rm|bf|it|sf|tt|sc)?|emph|mbox|object|ensuremath|makecell"
    r"|shortstack|left|right|rm|bf|it|sc|tt|small|footnotesize|scriptsize)(?![a-zA-Z])\s*"
)
"""Matches the commands that only change how their argument looks."""
_SYMBOLS = {"pm": "±", "times": "×", "cdot": "×", "mu": "μ", "farcs": ".", "arcdeg": "deg"}
_SYMBOLS |= {"nodata": "...", "ldots": "...", "dots": "...", "cdots": "...", "textminus": "-"}
r"""The text for some LaTeX commands. Any other stands for its own name: \lambda/D is read as
lambda/D.
"""
_ANGLES = {"^primeprime": "arcsec", "^prime": "arcmin", "^circ": "deg"}
"""The unit of angle that each superscript means, once its backslashes are gone."""
_MAX_COLSPAN = 1000
"""The HTML standard's limit on the number of columns that one cell spans."""


def plain_number(cell: str) -> str:
    """Rewrite a printed number such as `(1.5 ± 0.2) × 10^-9` as `1.5e-9`.

    Other text is returned unchanged.
    """
    compact = re.sub(r"(?<!\d) | (?!\d)", "", cell).replace("−", "-").replace("–", "-")
    if power := _POWER_OF_TEN.fullmatch(compact):
        return f"1e{power[1]}"
    printed = _PRINTED_NUMBER.fullmatch(compact)
    if not printed or (compact.startswith("(") and "±" not in compact):
        return cell
    value, exponent, percent = printed.groups()
    return f"{value}e{exponent}{percent}" if exponent else f"{value}{percent}"


def split_header(rows: Rows, marked_rows: int = 0) -> tuple[Rows, Rows]:
    """Split rows into the header, with its headings and units, and the data.

    ``marked_rows`` is the number of rows that the file itself marks as its header, or 0.
    """
    first_data = next((index for index, row in enumerate(rows) if _has_numbers(row)), len(rows))
    end = marked_rows
    if not marked_rows and first_data:  # titles have fewer cells than the headings
        end = 1 + max(range(first_data), key=lambda index: len(set(filter(None, rows[index]))))
    while end < len(rows) and _continues_header(rows[end]):
        end += 1
    return rows[:end], rows[end:]


def _has_numbers(row: list[str]) -> bool:
    """Whether any cell of a row is a number, however it is printed."""
    return any(NUMBER.fullmatch(plain_number(cell)) for cell in row)


def _continues_header(row: list[str]) -> bool:
    """Whether a row holds units, or numbers the columns as (1), (2) and so on."""
    if _has_numbers([cell for cell in row if not _POWER_OF_TEN.fullmatch(cell)]):
        return False
    return any(_is_bracketed(cell) or is_unit(cell) for cell in row)


def _is_bracketed(cell: str) -> bool:
    """Whether a cell is enclosed in round or square brackets."""
    return bool(re.fullmatch(r"\(.+\)|\[.+\]", cell))


def cells_from_rows(header: Rows, body: Rows, request: TableRequest) -> Cells:
    """Convert the rows of a table's header and body to cells.

    Raises an InputError if a row has more values than there are columns.
    """
    check_row_limit(len(body), request.max_rows)
    if not body:
        raise NoTableError("found headings but no rows" if header else "it has no rows")
    width = max(map(len, header or body))
    for number, row in enumerate(body, 1):
        if any(row[width:]):
            values, columns = counted(len(row), "value"), counted(width, "column")
            raise InputError(f"row {number} has {values} for {columns}")
    headings, units = _combine_header_rows([_pad_row(row, width) for row in header], width, request)

    def column(index: int) -> list[str]:
        """Return one column's cells, with printed numbers made plain."""
        return [plain_number(_pad_row(row, width)[index]) for row in body]

    return Cells(headings, units, column, row_numbers(len(body)))


def _pad_row(row: list[str], width: int) -> list[str]:
    """Return a row with empty cells added to make ``width``."""
    return row + [""] * (width - len(row))


def _combine_header_rows(
    header: Rows, width: int, request: TableRequest
) -> tuple[list[str], list[str]]:
    """Combine the rows of a header into a heading and a unit for each column.

    A unit under a heading is added to it in brackets. It is returned apart only if the heading
    already ends in a bracket.
    """
    units = [""] * width
    header = [row for row in header if not all(map(_COLUMN_NUMBER.fullmatch, filter(None, row)))]
    if not header:
        return list(map(str, row_numbers(width))), units
    # Start from the row with the most known names, and fill its gaps from the rows above.
    main_row = max(
        range(len(header)),
        key=lambda index: (request.count_known(header[index]), len(set(header[index]))),
    )
    headings = list(header[main_row])
    for row in reversed(header[:main_row]):
        headings = [name or above for name, above in zip(headings, row, strict=True)]
    # Each row below continues the names or gives their units.
    for row in header[main_row + 1 :]:
        for column, below in enumerate(map(plain_number, strip_unit_brackets(row))):
            name = headings[column]
            if not below.strip("-") or row[column] == header[main_row][column]:
                continue
            joined = f"{name} {below}".strip()
            if not name or (request.is_known(joined) and not is_unit(below)):
                headings[column] = joined  # as with "Spectral" over "type"
            elif name.endswith((")", "]")):
                units[column] = below
            else:
                headings[column] = f"{name} ({below})"
    return headings, units


def read_latex(text: str, request: TableRequest) -> Cells:
    """Read the best table of a LaTeX or AASTeX document."""
    text = re.sub(r"(\\.)|%.*", r"\1", text)  # comments go, and \% stays
    candidates = []
    for number, begin in enumerate(_LATEX_BEGIN.finditer(text), 1):
        content, end, _ = text[begin.end() :].partition(rf"\end{{{begin[1]}}}")
        if not end:
            raise InputError(rf"its {begin[0]} has no \end")
        header, body = (
            _parse_deluxetable(content) if "deluxe" in begin[1] else _parse_tabular(content)
        )
        known = max(map(request.count_known, header), default=0)
        candidates.append(
            CandidateTable(
                f"table {number}", known, partial(cells_from_rows, header, body, request)
            )
        )
    return read_best_table(candidates, "LaTeX")


def read_tabbed_tex(text: str, request: TableRequest) -> Cells:
    """Read a tab-separated table whose cells are in TeX, as the AAS journals offer for download.

    Its title and its notes are the lines without a tab.
    """
    lines = (line for line in text.split("\n") if "\t" in line.strip())
    rows = [list(map(_strip_latex, line.removesuffix("\t").split("\t"))) for line in lines]
    return cells_from_rows(*split_header(rows), request)


def _parse_tabular(content: str) -> tuple[Rows, Rows]:
    """Return the header rows and the data rows in the content of a LaTeX tabular or longtable."""
    arguments = _ARGUMENTS.match(content)
    header, body = split_header(
        _parse_latex_rows(content[arguments.end() :] if arguments else content)
    )
    return header, [row for row in body if row not in header]  # a longtable repeats its head


def _parse_deluxetable(content: str) -> tuple[Rows, Rows]:
    """Return the header rows and the data rows in the content of an AASTeX deluxetable."""
    preamble, _, data = content.partition(r"\startdata")
    tablehead = re.search(r"\\tablehead\s*\{", preamble)
    header = (
        _parse_latex_rows(_split_outside_braces(preamble[tablehead.end() :], r"\}")[0])
        if tablehead
        else []
    )
    body = _parse_latex_rows(data.partition(r"\enddata")[0])
    return split_header(header + body, len(header))


def _split_outside_braces(text: str, separator: str) -> list[str]:
    """Split text wherever the regular expression ``separator`` matches outside braces."""
    pieces = []
    start = depth = 0
    for token in re.finditer(rf"(?P<separator>{separator})|\\.|[{{}}]", text):
        if token["separator"] and depth == 0:
            pieces.append(text[start : token.start()])
            start = token.end()
        elif token[0] == "{":
            depth += 1
        elif token[0] == "}":
            depth -= 1
    if depth > 0 and not pieces:
        raise InputError(f"a brace is never closed, in '{' '.join(text.split())[:60]}'")
    return [*pieces, text[start:]]


def _parse_latex_rows(text: str) -> Rows:
    """Split LaTeX into rows of plain cells.

    A cell that spans several rows or columns appears in all of them.
    """
    rows: Rows = []
    spanning: dict[int, tuple[range, str]] = {}  # by column: a \multirow's rows, and its text
    for row_source in _split_outside_braces(_NO_CONTENT.sub("", text), _ROW_END):
        cells = _split_outside_braces(row_source, "&")
        if len(cells) == 1 and (r"\multicolumn" in row_source or not _strip_latex(row_source)):
            continue  # a title across the table, or what follows the last row
        row: list[str] = []
        for cell in cells:
            width, cell = _extract_span(cell, "multicolumn")
            height, cell = _extract_span(cell, "multirow")
            text = _strip_latex(cell)
            if height > 1:
                spanning[len(row)] = range(len(rows), len(rows) + height), text
            covered, text_above = spanning.get(len(row), (range(0), ""))
            if not text and len(rows) in covered:
                text = text_above
            row += [text] * width
        if any(row):
            rows.append(row)
    return rows


def _extract_span(cell: str, command: str) -> tuple[int, str]:
    """Return how many columns or rows a LaTeX cell spans, and the cell without that command.

    ``command`` is "multicolumn" or "multirow". A cell without the command spans 1.
    """
    match = re.search(rf"\\{command}\s*\{{(\d{{1,3}})\}}\s*(?:{_GROUP}|\*)", cell)
    if not match:
        return 1, cell
    return int(match[1]), cell.replace(match[0], "")


def _strip_latex(cell: str) -> str:
    """Return a cell's text without its LaTeX markup."""
    text = _STYLE.sub("", cell)
    # Thin spaces vanish, and wider ones become plain spaces.
    text = re.sub(r"\\[,!]", "", text)
    text = re.sub(r"\\[;: \\]|~", " ", text)
    text = re.sub(r"\\([a-zA-Z]+)", lambda match: _SYMBOLS.get(match[1], match[1]), text)
    text = re.sub(r"[${}\\]", "", text).replace("μ ", "μ")
    for markup, unit in _ANGLES.items():
        text = text.replace(markup, unit)
    text = re.sub(r"\^[a-z](,[a-z])*\s*$", "", text)  # the marks of footnotes
    return " ".join(text.split())


def read_html(text: str, request: TableRequest) -> Cells:
    """Read the best table of a web page."""
    from lxml import html

    check_byte_limit(len(text), MAX_PACKED_BYTES)
    page = html.document_fromstring(text.encode(), html.HTMLParser(encoding="utf-8"))
    _spell_out_markup(page)
    candidates = []
    # A table that holds another only lays out the page.
    for number, table in enumerate(page.xpath("//table[not(.//table)]"), 1):
        elements = table.xpath(".//tr[td or th][not(parent::tfoot)]")
        elements = [row for row in elements if not _is_title(row)]
        is_data = [bool(row.xpath("self::tr[td][not(parent::thead)]")) for row in elements]
        marked_rows = is_data.index(True) if any(is_data) else len(elements)
        header, body = split_header(_parse_html_rows(elements), marked_rows)
        body = [row for row in body if any(row) and row not in header]
        known = max(map(request.count_known, header), default=0)
        candidates.append(
            CandidateTable(
                f"table {number}", known, partial(cells_from_rows, header, body, request)
            )
        )
    return read_best_table(candidates, "HTML")


def _spell_out_markup(page: Any) -> None:
    """Write a web page's line breaks, subscripts and superscripts into its text, in place.

    Otherwise 10<sup>2</sup> would be read as 102.
    """
    for element in page.iter("br"):
        element.text = " "
    for element in page.iter("sub"):
        element.text = f"_{element.text or ''}"
    for element in list(page.iter("sup")):
        if element.text_content().strip().isalpha():  # the mark of a footnote
            element.drop_tree()
        else:
            element.text = f"^{element.text or ''}"


def _is_title(row: Any) -> bool:
    """Whether an HTML row is a title: a single cell that spans several columns."""
    return len(row) == 1 and _html_span(row[0], "colspan") > 1


def _parse_html_rows(elements: list[Any]) -> Rows:
    """Return the text of each cell in some HTML rows.

    A cell that spans several rows or columns appears in all of them.
    """
    rows: list[dict[int, str]] = [{} for _ in elements]
    for row_index, element in enumerate(elements):
        column = 0
        for cell in element.iterchildren("td", "th"):
            while column in rows[row_index]:
                column += 1
            text = " ".join(cell.text_content().split())
            columns = range(column, column + _html_span(cell, "colspan"))
            for row in rows[row_index : row_index + _html_span(cell, "rowspan")]:
                row.update(dict.fromkeys(columns, text))
    return [[row.get(column, "") for column in range(max(row) + 1)] for row in rows]


def _html_span(cell: Any, attribute: str) -> int:
    """Return a cell's `colspan` or `rowspan`, which is 1 if it is missing or invalid."""
    written = cell.get(attribute, "").strip()
    span = max(int(written), 1) if written.isdecimal() else 1
    return min(span, _MAX_COLSPAN) if attribute == "colspan" else span
