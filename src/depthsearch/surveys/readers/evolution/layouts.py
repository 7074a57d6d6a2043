"""Layouts of evolutionary models that no library reads, rewritten as plain tables.

Each line keeps its number, so that errors point at the right one.
"""

import re
from itertools import pairwise

from depthsearch.errors import InputError
from depthsearch.io.tables.formats import Layout
from depthsearch.io.tables.text import join_units
from depthsearch.io.tables.units import squash

_AGE_LINE = re.compile(r'(?mi)^["!# \t\xa0]*(?:t|age) ?\((Gyr|Myr)\)\s*=\s*([^\s,;|"]+)')
_NUMBERED_HEADINGS = re.compile(
    r'(?mi)^[ \t\xa0"]*[#!%](?=.*\bage)(?=.*\bmass)[ \t\xa0]*1 ?:.+2 ?:.*'
)
_COUNT_LINE = re.compile(r"(?m)^[ \t]*\d+[ \t,;|]*$")
_ROW = re.compile(r"\s*\.?\d")


def _cells(line: str) -> list[str]:
    """A row's numbers, whatever parts them, even where a minus sign fills the gap."""
    marks = r"[\s;|]+" if ";" in line or "." not in line else r"[\s,;|]+"
    return [cell for cell in re.split(marks, re.sub(r"(?<=[\d.])-", " -", line)) if cell]


def _quoted(headings: list[str]) -> str:
    return " ".join(f'"{name}"' for name in headings)


def _from_numbered_headings(text: str) -> str | None:
    """Headings in a comment, as in `#1:log(Age/yr), 2:Mass/Mearth` of Linder et al. 2019."""
    if not (found := _NUMBERED_HEADINGS.search(text)):
        return None
    names = [name.strip(' \t\xa0,;|"') for name in re.split(r"(?<!\w)\d+ ?:", found[0])[1:]]
    rest = text[found.end() :].replace("\xa0", " ").split("\n")
    rows = (" ".join(_cells(line)) if _ROW.match(line) else "" for line in rest)
    return "\n" * text.count("\n", 0, found.start()) + _quoted(names) + "\n".join(rows)


def _from_blocks(text: str) -> str | None:
    """A block for each age, with masses in Suns, as Baraffe, Allard and others publish them."""
    if not _AGE_LINE.search(text):
        return None
    lines = []
    age = unit = heading = ""
    first: list[str] = []
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        lines.append("")
        if found := _AGE_LINE.match(line):
            unit, age = found.groups()
        elif not first and _has_own_ages(line):
            return None  # so the line that gives an age is only a comment
        elif age and _ROW.match(line):
            cells = _cells(line)
            if heading:
                names = [f"age_{unit}", *_headings(heading, line, len(cells))]
                heading = ""
                if not first:
                    first = names
                    lines[-2] = _quoted(names)  # on the line above the first row
                elif names != first:
                    raise InputError(f"line {number}: this age's columns are not the first age's")
            lines[-1] = " ".join([age, *cells])
        elif age and re.match(r'(?i)["!#\s]*(m/m|mass|m[\s,;|])', line):
            heading = line
    if not first:
        raise InputError("no age has a line of headings that starts with the mass, and then rows")
    return "\n".join(lines)


def _has_own_ages(line: str) -> bool:
    """Whether a line is of headings that name both a mass and an age."""
    is_prose = re.match(r"\s*[!#]", line) and not re.search(r"(?i)[_(/\[][gm]?yr", line)
    names_age = re.search(r"(?i)(?<![a-z])(log)?(age|time|t[ _(/\[]+[gm]?yr)", line)
    return bool(names_age and re.search(r"(?i)mass|m/m|mjup|msun", line) and not is_prose)


def _headings(line: str, row: str, count: int) -> list[str]:
    """Headings that run together are parted where the numbers under them end."""
    line = re.sub('[!#",;|]', " ", line)
    names = join_units(re.sub(r"M/Ms(un)?", r"M/Msun ", line).split(), count)
    if len(names) < count:
        ends = [0, *(cell.end() for cell in re.finditer(r"\S+", row))]
        names = [line[start:end].strip() for start, end in pairwise(ends)]
    is_in_suns = squash(names[0]) in ("m", "mass", "mms", "mmsun")
    mass = "mass_msun" if is_in_suns else names[0]
    others = [re.sub(r"[^\w)']+$", "", name) for name in names[1:]]
    return [mass, *others]


def _without_counts(text: str) -> str | None:
    """In Sonora Bobcat's tracks, a line with one number counts the rows that follow."""
    plain, found = _COUNT_LINE.subn("", text)
    return plain if found else None


def _under_systems(text: str) -> str | None:
    """Filters that repeat under a row of their systems, as in Sonora Bobcat's photometry."""
    lines = text.replace("\xa0", " ").split("\n")
    start = next(
        (at for at, line in enumerate(lines) if re.match(r"\s*\d+\.?\d*\*?[\s,;]+\d", line)), 0
    )
    above = [at for at in range(start) if re.search(r"\w", lines[at])][-2:]
    if len(above) < 2 or not re.search(r"(?i)t_?eff", lines[above[1]]):
        return None
    systems, headings = (lines[at] for at in above)
    rows = [re.sub(r"(?<=[\d.])\*", " ", line) for line in lines[start:]]
    if "|" in systems:
        names = _between_bars(systems.expandtabs(), headings.expandtabs(), len(_cells(rows[0])))
        return "\n" * (start - 1) + "\n".join(
            [_quoted(names), *(" ".join(_cells(r)) for r in rows)]
        )
    if not (mark := next((m for m in ",;\t" if 0 < systems.count(m) == headings.count(m)), "")):
        return None
    system, names = "", []
    for over, name in zip(systems.split(mark), headings.split(mark), strict=True):
        system = over.strip() or (system if len(names) > 1 else "")
        names.append(f"{system} {name.strip()}".strip() if len(names) > 1 else name)
    return "\n" * (start - 1) + "\n".join([mark.join(names), *rows])


def _between_bars(systems: str, headings: str, count: int) -> list[str]:
    """Each heading, after the name of the system whose bars it lies between."""
    spans = [found for found in re.finditer(r"(?<=\|)[^|]+", systems) if found[0].strip()]
    words = []
    for word in re.finditer(r"[^\s|#]+", headings):
        middle = (word.start() + word.end()) / 2
        over = [span[0].strip() for span in spans if span.start() - 1 < middle <= span.end()]
        if spans and middle > spans[-1].end() and not systems.rstrip().endswith("|"):
            over = [spans[-1][0].strip()]
        words.append(" ".join([*over, word[0]]))
    return join_units(words, count)


LAYOUTS = (
    Layout("isochrones", _from_blocks),
    Layout("text with numbered headings", _from_numbered_headings),
    Layout("tracks with their counts of rows", _without_counts),
)
PHOTOMETRY_LAYOUTS = (Layout("filters under their systems", _under_systems),)
