"""Two layouts of evolutionary models that no library reads, rewritten as plain tables.

Each line keeps its number, so that errors point at the right one.
"""

import re
from itertools import pairwise

from depthsearch.errors import InputError
from depthsearch.tables.formats import Layout
from depthsearch.tables.units import squash

_AGE_LINE = r"(?m)^[!# \t\xa0]*t \((Gyr|Myr)\)\s*=\s*(\S+)"
_NUMBERED_HEADINGS = r"(?mi)^#(?=.*\bage)(?=.*\bmass)[ \t\xa0]*1:[^,\n]+,\s*2:.*"


def _from_numbered_headings(text: str) -> str:
    """Headings in a comment, as in `#1:log(Age/yr), 2:Mass/Mearth` of Linder et al. 2019."""

    def headings(line: re.Match[str]) -> str:
        return " ".join(f'"{name.strip()}"' for name in re.findall(r"\d+:([^,]+)", line[0]))

    return re.sub(_NUMBERED_HEADINGS, headings, text, count=1)


def _from_blocks(text: str) -> str:
    """A block for each age, with masses in Suns, as Baraffe, Allard and others publish them."""
    lines = []
    age = unit = heading = ""
    first: list[str] = []
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        lines.append("")
        if found := re.match(_AGE_LINE, line):
            unit, age = found.groups()
        elif age and re.match(r"\s*\.?\d", line):
            cells = re.sub(r"(?<=[\d.])-", " -", line).split()
            if heading:
                names = [f"age_{unit}", *_headings(heading, line, len(cells))]
                heading = ""
                if not first:
                    first = names
                    lines[-2] = " ".join(names)  # on the line above the first row
                elif names != first:
                    raise InputError(f"line {number}: this age's columns are not the first age's")
            lines[-1] = " ".join([age, *cells])
        elif age and re.match(r"(?i)[!#\s]*(m/ms|mass|m\s)", line):
            heading = line
    if not first:
        raise InputError("no age has a line of headings that starts with the mass, and then rows")
    return "\n".join(lines)


def _headings(line: str, row: str, count: int) -> list[str]:
    """Headings that run together are parted where the numbers under them end."""
    line = re.sub("[!#]", " ", line)
    names = re.sub(r"M/Ms(un)?", r"M/Msun ", line).split()
    if len(names) < count:
        ends = [0, *(cell.end() for cell in re.finditer(r"\S+", row))]
        names = [line[start:end].strip() for start, end in pairwise(ends)]
    is_in_suns = squash(names[0]) in ("m", "mass", "mms", "mmsun")
    mass = "mass_msun" if is_in_suns else names[0]
    others = [re.sub(r"\W+$", "", name) for name in names[1:]]
    return [mass, *others]


LAYOUTS = (
    Layout("isochrones", _AGE_LINE, _from_blocks),
    Layout("text with numbered headings", _NUMBERED_HEADINGS, _from_numbered_headings),
)
