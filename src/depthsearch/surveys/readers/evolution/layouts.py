"""Rewrite the text layouts of evolutionary models, which no library reads, as plain tables.

Each rewriter takes a file's text, and returns None if the text is not in its layout. Every line
keeps its number, so that errors point at the right one.
"""

import re
from itertools import pairwise

from depthsearch.config.units import normalise_name
from depthsearch.errors import InputError
from depthsearch.io.tables.formats.delimited import join_units
from depthsearch.io.tables.formats.detect import TextLayout

_AGE_LINE = re.compile(r'(?mi)^["!# \t\xa0]*(?:t|age) ?\((Gyr|Myr)\)\s*=\s*([^\s,;|"]+)')
"""A line that opens an isochrone, such as `t (Gyr) = 0.001`. It captures the unit and the age."""
_NUMBERED_HEADINGS = re.compile(
    r'(?mi)^[ \t\xa0"]*[#!%](?=.*\bage)(?=.*\bmass)[ \t\xa0]*1 ?:.+2 ?:.*'
)
"""A comment that lists numbered headings, among which are an age and a mass."""
_COUNT_LINE = re.compile(r"(?m)^[ \t]*\d+[ \t,;|]*$")
"""A line that holds only one whole number."""
_DATA_ROW = re.compile(r"\s*\.?\d")
"""The start of a line of numbers."""


def _split_row(line: str) -> list[str]:
    """Split a row into its numbers at any delimiter, and also where a minus sign fills the gap."""
    # Beside semicolons, or without any decimal point, a comma is a decimal mark.
    delimiters = r"[\s;|]+" if ";" in line or "." not in line else r"[\s,;|]+"
    return [cell for cell in re.split(delimiters, re.sub(r"(?<=[\d.])-", " -", line)) if cell]


def _heading_line(headings: list[str]) -> str:
    """Return a line of headings, each in quotes so that it may contain spaces."""
    return " ".join(f'"{name}"' for name in headings)


def _rewrite_numbered_headings(text: str) -> str | None:
    """Rewrite a table whose headings are in a comment, as Linder et al. 2019 have them.

    Such a comment reads `#1:log(Age/yr), 2:Mass/Mearth` and so on.
    """
    if not (comment := _NUMBERED_HEADINGS.search(text)):
        return None
    names = [name.strip(' \t\xa0,;|"') for name in re.split(r"(?<!\w)\d+ ?:", comment[0])[1:]]
    lines_below = text[comment.end() :].replace("\xa0", " ").split("\n")
    rows = (" ".join(_split_row(line)) if _DATA_ROW.match(line) else "" for line in lines_below)
    return "\n" * text.count("\n", 0, comment.start()) + _heading_line(names) + "\n".join(rows)


def _rewrite_isochrones(text: str) -> str | None:
    """Rewrite a block of rows for each age as one table, with the age in a new first column.

    Baraffe, Allard and others publish their models so, with masses in Suns.
    """
    if not _AGE_LINE.search(text):
        return None
    lines = []
    age = age_unit = pending_headings = ""
    first_names: list[str] = []  # the headings of the first block
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        lines.append("")
        if age_line := _AGE_LINE.match(line):
            age_unit, age = age_line.groups()
        elif not first_names and _names_mass_and_age(line):
            return None  # the table has a column of ages, so a line that gives one is a comment
        elif age and _DATA_ROW.match(line):
            cells = _split_row(line)
            if pending_headings:  # this is the first row of a block
                names = [f"age_{age_unit}", *_split_headings(pending_headings, line, len(cells))]
                pending_headings = ""
                if not first_names:
                    first_names = names
                    lines[-2] = _heading_line(names)  # on the line above the first row
                elif names != first_names:
                    raise InputError(f"line {number}: this age's columns are not the first age's")
            lines[-1] = " ".join([age, *cells])
        elif age and re.match(r'(?i)["!#\s]*(m/m|mass|m[\s,;|])', line):
            pending_headings = line
    if not first_names:
        raise InputError("no age has a line of headings that starts with the mass, and then rows")
    return "\n".join(lines)


def _names_mass_and_age(line: str) -> bool:
    """Return whether a line holds headings that name both a mass and an age."""
    is_prose = re.match(r"\s*[!#]", line) and not re.search(r"(?i)[_(/\[][gm]?yr", line)
    names_age = re.search(r"(?i)(?<![a-z])(log)?(age|time|t[ _(/\[]+[gm]?yr)", line)
    return bool(names_age and re.search(r"(?i)mass|m/m|mjup|msun", line) and not is_prose)


def _split_headings(line: str, first_row: str, count: int) -> list[str]:
    """Split an isochrone's line of headings into ``count`` names, of which the first is the mass.

    Headings that run together are split where the numbers of ``first_row`` end.
    """
    line = re.sub('[!#",;|]', " ", line)
    names = join_units(re.sub(r"M/Ms(un)?", r"M/Msun ", line).split(), count)
    if len(names) < count:
        ends = [0, *(cell.end() for cell in re.finditer(r"\S+", first_row))]
        names = [line[start:end].strip() for start, end in pairwise(ends)]
    is_in_suns = normalise_name(names[0]) in ("m", "mass", "mms", "mmsun")
    mass = "mass_msun" if is_in_suns else names[0]
    others = [re.sub(r"[^\w)']+$", "", name) for name in names[1:]]
    return [mass, *others]


def _remove_row_counts(text: str) -> str | None:
    """Blank the lines that only count the rows that follow, as in Sonora Bobcat's tracks."""
    plain, removed = _COUNT_LINE.subn("", text)
    return plain if removed else None


def _rewrite_filter_systems(text: str) -> str | None:
    """Join two rows of headings into one, in which each filter follows its photometric system.

    Sonora Bobcat's photometry repeats filters such as J under systems such as MKO and 2MASS.
    """
    lines = text.replace("\xa0", " ").split("\n")
    data_rows = (
        index for index, line in enumerate(lines) if re.match(r"\s*\d+\.?\d*\*?[\s,;]+\d", line)
    )
    start = next(data_rows, 0)
    above = [index for index in range(start) if re.search(r"\w", lines[index])][-2:]
    if len(above) < 2 or not re.search(r"(?i)t_?eff", lines[above[1]]):
        return None
    systems, headings = (lines[index] for index in above)
    rows = [re.sub(r"(?<=[\d.])\*", " ", line) for line in lines[start:]]  # drop footnote marks
    blank_lines = "\n" * (start - 1)

    if "|" in systems:  # aligned text, with each system between bars
        count = len(_split_row(rows[0]))
        names = _headings_between_bars(systems.expandtabs(), headings.expandtabs(), count)
        plain_rows = (" ".join(_split_row(row)) for row in rows)
        return blank_lines + "\n".join([_heading_line(names), *plain_rows])

    # Delimited text, in which a system stands over the first of its filters. The first two columns
    # are not filters.
    delimiters = (mark for mark in ",;\t" if 0 < systems.count(mark) == headings.count(mark))
    if not (delimiter := next(delimiters, "")):
        return None
    system = ""
    names = []
    for cell_above, name in zip(systems.split(delimiter), headings.split(delimiter), strict=True):
        system = cell_above.strip() or (system if len(names) > 1 else "")
        names.append(f"{system} {name.strip()}".strip() if len(names) > 1 else name)
    return blank_lines + "\n".join([delimiter.join(names), *rows])


def _headings_between_bars(systems: str, headings: str, count: int) -> list[str]:
    """Return ``count`` headings, each after the name of the system whose bars it lies between.

    ``systems`` and ``headings`` are two aligned lines of the file.
    """
    spans = [span for span in re.finditer(r"(?<=\|)[^|]+", systems) if span[0].strip()]
    words = []
    for word in re.finditer(r"[^\s|#]+", headings):
        middle = (word.start() + word.end()) / 2
        system = [span[0].strip() for span in spans if span.start() - 1 < middle <= span.end()]
        # Without a closing bar, the last system runs on to the end of the headings.
        if spans and middle > spans[-1].end() and not systems.rstrip().endswith("|"):
            system = [spans[-1][0].strip()]
        words.append(" ".join([*system, word[0]]))
    return join_units(words, count)


LAYOUTS = (
    TextLayout("isochrones", _rewrite_isochrones),
    TextLayout("text with numbered headings", _rewrite_numbered_headings),
    TextLayout("tracks with their counts of rows", _remove_row_counts),
)
"""The layouts that are tried on a model's file, before the usual formats of table."""
PHOTOMETRY_LAYOUTS = (TextLayout("filters under their systems", _rewrite_filter_systems),)
"""The layouts that are tried on a file of photometry, before the usual formats of table."""
