"""Quantities that tables hold, and how a heading names one and gives its unit."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from depthsearch.io.tables.units import SCALE_WORDS, is_spelling, parse_unit, squash
from depthsearch.numerics.units import Floats

Range = tuple[float, float]
NEEDS_UNIT = "?"
LIKE_ERRORS = re.compile(r"(?i)err|sig|unc|^e_|[_\s](plus|minus)|^[+±-]")


def split_heading(heading: str) -> tuple[str, str]:
    """``Sep (l/D)`` as its name and whatever stands in brackets."""
    heading = re.sub(r"(?i)^(log(?:10)?)\s*\(([^()]*)\)", r"\1 \2", heading)
    found = re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]](\^?2|²)?\s*", heading)
    return (found[1], found[2] + (found[3] or "")) if found else (heading, "")


class Heading(NamedTuple):
    """What a column's name says, for one quantity."""

    rank: int | None
    """Its place among the quantity's usual names; None if it is not one of them."""
    unit: str = ""
    is_convention: bool = False
    """Whether the unit is only implied, as parsecs are by ``st_dist``."""
    is_log: bool = False


@dataclass(frozen=True, eq=False)
class Quantity:
    key: str
    """Its name under ``columns`` and ``units`` in a configuration."""
    names: str
    """Usual headings, best first. ``name:unit`` gives the unit that one has by convention, and
    ``name:?`` counts only with a unit."""
    plausible: dict[str, Range] = field(default_factory=dict)
    """Each base unit that it is converted to, with the range of a real column's typical value."""
    choices: tuple[str, ...] = ()
    """The units to offer, when a file gives none."""
    default_unit: str = ""
    possible: Range = (0, math.inf)
    """What no single value can lie outside."""
    typical: Callable[[Floats], float] = np.median
    zero_is_blank: bool = False
    pattern: str | None = None
    """Headings that also count, after all the usual ones."""
    hints: str = ""
    """A pattern for words that suggest it, in a heading that is not a usual one."""
    is_told_by_values: bool = False
    """Whether its units lie so far apart that values which fit only one settle it."""
    aside: str = ""
    """Follows advice on its unit, to name units that no range of values can point to."""

    @cached_property
    def bases(self) -> tuple[str, ...]:
        return (*self.plausible, *(unit for unit in self.choices if unit == "dmag"))

    @cached_property
    def usual(self) -> dict[str, tuple[int, str]]:
        entries = [entry.partition(":") for entry in self.names.split()]
        ranked = [(squash(name), (rank, unit)) for rank, (name, _, unit) in enumerate(entries)]
        return dict(reversed(ranked))

    def names_it(self, heading: str) -> bool:
        return read_heading(heading, self).rank is not None

    def is_hinted_by(self, heading: str) -> bool:
        """Whether some words of a heading, as in ``TimePeri [BJD]``, suggest it."""
        if not self.hints or LIKE_ERRORS.search(heading):
            return False
        name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", split_heading(heading)[0])
        words = " ".join(re.findall(r"[^\W_]+", name.casefold()))
        return bool(re.search(rf"\b({self.hints})\b", words))


@lru_cache(maxsize=8192)
def read_heading(heading: str, quantity: Quantity, is_chosen: bool = False) -> Heading:
    """``is_chosen`` says that the column holds the quantity, whatever its name."""
    name, bracket = map(str.strip, split_heading(heading))
    logarithm = quantity.bases and re.match(r"(?i)\s*(?:log(?:10)?|lg)[\s_]*(.+)", name)
    is_log = bool(logarithm)
    name = logarithm[1] if logarithm else name
    if squash(name) in quantity.usual:
        rank, unit = quantity.usual[squash(name)]
        if unit == NEEDS_UNIT:
            return Heading(rank if is_log or bracket else None, is_log=is_log)
        return Heading(rank, unit, bool(unit), is_log)
    if not quantity.bases:
        return Heading(None)
    for stem, rest in _splits(name) if squash(name).startswith(tuple(quantity.usual)) else ():
        is_bound = rest.lower() in ("min", "max") and "days" not in quantity.bases  # not minutes
        if stem in quantity.usual and not is_bound and parse_unit(rest, quantity.bases):
            return Heading(quantity.usual[stem][0], rest, is_log=is_log)
    fits = quantity.pattern and re.search(quantity.pattern, squash(name))
    if not (fits or is_chosen):
        return Heading(None)
    # Any other name may end in a unit, or hold a word that could be one.
    words = [word for word in re.split(r"[\s_,]+", name) if word]
    ends = (" ".join(words[start:]) for start in range(1, len(words)))
    unit = next((end for end in ends if is_spelling(end) and parse_unit(end, quantity.bases)), "")
    unit = unit or " ".join(filter(SCALE_WORDS.search, words))
    return Heading(len(quantity.usual) if fits else None, unit, is_log=is_log)


def _splits(name: str) -> list[tuple[str, str]]:
    """Each way to see a name as a stem and a unit: at a break, or before a usual spelling."""
    breaks = [(name[: gap.start()], name[gap.end() :]) for gap in re.finditer(r"[\s_/,]+", name)]
    joined = squash(name)
    glued = [(joined[:at], joined[at:]) for at in range(1, len(joined))][-20:]
    spaced = [(squash(stem), rest.replace("_", " ").removeprefix("in ")) for stem, rest in breaks]
    return spaced + [(stem, rest) for stem, rest in glued if is_spelling(rest) or rest == "d"]
