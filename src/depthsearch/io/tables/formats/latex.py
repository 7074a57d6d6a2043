"""LaTeX and AASTeX tables. Astropy reads only those with one bare row on each line."""

import re
from functools import partial

from depthsearch.errors import InputError
from depthsearch.io.tables.cells import Cells
from depthsearch.io.tables.formats.headed import Rows, read_rows, split_head
from depthsearch.io.tables.formats.parts import Part, Request, read_best

_BEGIN = re.compile(r"\\begin\{((?:tabular|longtable|deluxetable)[*xy]?)\}")
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"  # braces, with two more levels inside
_ARGUMENTS = re.compile(rf"\s*(?:\[[^\]]*\]|{_GROUP})(?:[ \t]*(?:\[[^\]]*\]|{_GROUP}))*")
_ROW_END = r"\\\\\*?(?:\s*\[[-\d. ]+[a-z]{2}\])?|\\tabularnewline\b|\\cr\b"
_NO_CONTENT = re.compile(
    r"\\(?:hline|tableline|(?:top|mid|bottom)rule|addlinespace)(?![a-zA-Z])(?:\[[\d.]+[a-z]{2}\])?"
    r"|\\(?:endhead|endfirsthead|ph[nsd]|colnumbers|centering)(?![a-zA-Z])"
    r"|\\(?:cline|cmidrule(?:\([lr]*\))?|noalign|caption|label|rowcolor|[hv]space\*?|phantom"
    rf"|tablenotemark|tablefootmark|tnote|footnote|cutinhead|sidehead)\s*{_GROUP}"
    rf"|\\rule(?:\[[^\]]*\])?{_GROUP}{_GROUP}"
)
_STYLE = re.compile(
    r"\\(?:d?colhead|(?:math|text)(?:rm|bf|it|sf|tt|sc)?|emph|mbox|object|ensuremath|makecell"
    r"|shortstack|left|right|rm|bf|it|sc|tt|small|footnotesize|scriptsize)(?![a-zA-Z])\s*"
)
# Any other command stands for its own name: \lambda/D is read as lambda/D.
_SYMBOLS = {"pm": "±", "times": "×", "cdot": "×", "mu": "μ", "farcs": ".", "arcdeg": "deg"}
_SYMBOLS |= {"nodata": "...", "ldots": "...", "dots": "...", "cdots": "...", "textminus": "-"}
_ANGLES = {"^primeprime": "arcsec", "^prime": "arcmin", "^circ": "deg"}


def read_latex(text: str, request: Request) -> Cells:
    text = re.sub(r"(\\.)|%.*", r"\1", text)  # comments go, and \% stays
    parts = []
    for number, begin in enumerate(_BEGIN.finditer(text), 1):
        content, end, _ = text[begin.end() :].partition(rf"\end{{{begin[1]}}}")
        if not end:
            raise InputError(rf"its {begin[0]} has no \end")
        head, body = _deluxetable(content) if "deluxe" in begin[1] else _tabular(content)
        known = max(map(request.count_known, head), default=0)
        parts.append(Part(f"table {number}", known, partial(read_rows, head, body, request)))
    return read_best(parts, "LaTeX")


def _tabular(content: str) -> tuple[Rows, Rows]:
    arguments = _ARGUMENTS.match(content)
    head, body = split_head(_rows(content[arguments.end() :] if arguments else content))
    return head, [row for row in body if row not in head]  # a longtable repeats its head


def _deluxetable(content: str) -> tuple[Rows, Rows]:
    preamble, _, data = content.partition(r"\startdata")
    tablehead = re.search(r"\\tablehead\s*\{", preamble)
    head = _rows(_split(preamble[tablehead.end() :], r"\}")[0]) if tablehead else []
    body = _rows(data.partition(r"\enddata")[0])
    return split_head(head + body, len(head))


def _split(text: str, separator: str) -> list[str]:
    """Split a text wherever the separator stands outside braces."""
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


def _rows(text: str) -> Rows:
    rows: Rows = []
    spanning: dict[int, tuple[range, str]] = {}  # by column: a \multirow's rows, and its text
    for source in _split(_NO_CONTENT.sub("", text), _ROW_END):
        cells = _split(source, "&")
        if len(cells) == 1 and (r"\multicolumn" in source or not _plain(source)):
            continue  # a title across the table, or what follows the last row
        row: list[str] = []
        for cell in cells:
            columns, cell = _spanned(cell, "multicolumn")
            height, cell = _spanned(cell, "multirow")
            text = _plain(cell)
            if height > 1:
                spanning[len(row)] = range(len(rows), len(rows) + height), text
            covered, text_above = spanning.get(len(row), (range(0), ""))
            if not text and len(rows) in covered:
                text = text_above
            row += [text] * columns
        if any(row):
            rows.append(row)
    return rows


def _spanned(cell: str, command: str) -> tuple[int, str]:
    """How many columns or rows a cell spans by this command, and the cell without the command."""
    found = re.search(rf"\\{command}\s*\{{(\d{{1,3}})\}}\s*(?:{_GROUP}|\*)", cell)
    if not found:
        return 1, cell
    return int(found[1]), cell.replace(found[0], "")


def _plain(cell: str) -> str:
    """A cell's text without its markup."""
    text = _STYLE.sub("", cell)
    text = re.sub(r"\\[,!]", "", text)
    text = re.sub(r"\\[;: \\]|~", " ", text)
    text = re.sub(r"\\([a-zA-Z]+)", lambda found: _SYMBOLS.get(found[1], found[1]), text)
    text = re.sub(r"[${}\\]", "", text).replace("μ ", "μ")
    for markup, unit in _ANGLES.items():
        text = text.replace(markup, unit)
    text = re.sub(r"\^[a-z](,[a-z])*\s*$", "", text)  # the marks of footnotes
    return " ".join(text.split())
