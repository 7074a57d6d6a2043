"""The quantities that tables hold, and how a column's heading names one and gives its unit."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from depthsearch.config.units import SCALE_WORDS, is_usual_unit, normalise_name, parse_unit
from depthsearch.numerics.units import Floats

Range = tuple[float, float]
"""The lowest and highest value of an interval."""
NEEDS_UNIT = "?"
"""In `Quantity.names`, marks a heading that counts only if it has a unit or is a logarithm."""
ERROR_HEADING = re.compile(r"(?i)err|sig|unc|^e_|[_\s](plus|minus)|^[+±-]")
"""Matches a heading that looks like that of a column of uncertainties."""


def split_heading(heading: str) -> tuple[str, str]:
    """Split a heading such as ``Sep (l/D)`` into its name and the text in brackets, if any."""
    heading = re.sub(r"(?i)^(log(?:10)?)\s*\(([^()]*)\)", r"\1 \2", heading)
    match = re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]](\^?2|²)?\s*", heading)
    return (match[1], match[2] + (match[3] or "")) if match else (heading, "")


class Heading(NamedTuple):
    """How well a column's heading matches a quantity such as distance, and the unit it states."""

    rank: int | None
    """Index of the heading among the quantity's usual names, best first; None if it is not one."""
    unit: str = ""
    """The unit that the name contains or implies. A unit in brackets is not included."""
    is_convention: bool = False
    """Whether the unit is only implied, as parsecs are by ``st_dist``."""
    is_log: bool = False
    """Whether the heading begins with "log" or "lg"."""


@dataclass(frozen=True, eq=False)
class Quantity:
    """Something that a table may have a column for, with its usual headings, units and ranges."""

    key: str
    """The quantity's name under ``columns`` and ``units`` in a configuration."""
    names: str
    """Usual headings, separated by spaces, best first.

    ``name:unit`` gives the unit that a heading has by convention, and ``name:?`` counts only with a
    unit.
    """
    plausible: dict[str, Range] = field(default_factory=dict)
    """For each base unit that values are converted to, the range of a real column's
    typical value.
    """
    choices: tuple[str, ...] = ()
    """The units to suggest when a file gives none."""
    default_unit: str = ""
    """The unit to assume when none is stated. If this is empty, none is assumed."""
    possible: Range = (0, math.inf)
    """The range, in the base unit, that every single value must lie in."""
    typical: Callable[[Floats], float] = np.median
    """Computes the typical value of a column, which is compared with ``plausible``."""
    zero_is_blank: bool = False
    """Whether a zero means that the value is missing."""
    pattern: str | None = None
    """A regular expression for normalised headings that also count, after all the usual ones."""
    hints: str = ""
    """A regular expression for words that suggest the quantity in a heading that is not a usual
    one.
    """
    is_told_by_values: bool = False
    """Whether the unit may be inferred from the values, because the choices lie so far apart."""
    aside: str = ""
    """A sentence that follows advice on the unit, to name units that no range of values
    points to.
    """

    @cached_property
    def bases(self) -> tuple[str, ...]:
        """The base units of the quantity, and `dmag` if it may be given in magnitudes."""
        return (*self.plausible, *(unit for unit in self.choices if unit == "dmag"))

    @cached_property
    def usual_names(self) -> dict[str, tuple[int, str]]:
        """The rank and the conventional unit of each usual heading, by its normalised name."""
        entries = [entry.partition(":") for entry in self.names.split()]
        ranked = [
            (normalise_name(name), (rank, unit)) for rank, (name, _, unit) in enumerate(entries)
        ]
        return dict(reversed(ranked))

    def names_it(self, heading: str) -> bool:
        """Whether a heading is one that this quantity is recognised by."""
        return read_heading(heading, self).rank is not None

    def is_hinted_by(self, heading: str) -> bool:
        """Whether some words of a heading, as in ``TimePeri [BJD]``, suggest this quantity."""
        if not self.hints or ERROR_HEADING.search(heading):
            return False
        name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", split_heading(heading)[0])
        words = " ".join(re.findall(r"[^\W_]+", name.casefold()))
        return bool(re.search(rf"\b({self.hints})\b", words))


@lru_cache(maxsize=8192)
def read_heading(heading: str, quantity: Quantity, is_chosen: bool = False) -> Heading:
    """Work out whether a heading names a quantity, and in which unit.

    ``is_chosen`` says that the column holds the quantity whatever its name, so any unit in the name
    is wanted.
    """
    name, bracket = map(str.strip, split_heading(heading))
    logarithm = quantity.bases and re.match(r"(?i)\s*(?:log(?:10)?|lg)[\s_]*(.+)", name)
    is_log = bool(logarithm)
    name = logarithm[1] if logarithm else name
    # The heading is a usual name.
    if normalise_name(name) in quantity.usual_names:
        rank, unit = quantity.usual_names[normalise_name(name)]
        if unit == NEEDS_UNIT:
            return Heading(rank if is_log or bracket else None, is_log=is_log)
        return Heading(rank, unit, bool(unit), is_log)
    if not quantity.bases:
        return Heading(None)
    # The heading is a usual name followed by a unit, as in "sep_mas".
    for stem, rest in (
        _split_stem_and_unit(name)
        if normalise_name(name).startswith(tuple(quantity.usual_names))
        else ()
    ):
        is_bound = rest.lower() in ("min", "max") and "days" not in quantity.bases  # not minutes
        if stem in quantity.usual_names and not is_bound and parse_unit(rest, quantity.bases):
            return Heading(quantity.usual_names[stem][0], rest, is_log=is_log)
    fits_pattern = quantity.pattern and re.search(quantity.pattern, normalise_name(name))
    if not (fits_pattern or is_chosen):
        return Heading(None)
    # Any other name may be a unit, end in one, or hold a word that could be one.
    words = [word for word in re.split(r"[\s_,]+", name) if word]
    endings = (" ".join(words[start:]) for start in range(len(words)))
    unit = next(
        (end for end in endings if is_usual_unit(end) and parse_unit(end, quantity.bases)), ""
    )
    unit = unit or " ".join(filter(SCALE_WORDS.search, words))
    return Heading(len(quantity.usual_names) if fits_pattern else None, unit, is_log=is_log)


def _split_stem_and_unit(name: str) -> list[tuple[str, str]]:
    """Return each way to split a column's name into a normalised stem and a possible unit.

    A name is split at any separator, as in "sep_mas", or before a usual unit, as in "sepmas".
    """
    breaks = [(name[: gap.start()], name[gap.end() :]) for gap in re.finditer(r"[\s_/,]+", name)]
    normalised = normalise_name(name)
    glued = [(normalised[:index], normalised[index:]) for index in range(1, len(normalised))][-20:]
    spaced = [
        (normalise_name(stem), rest.replace("_", " ").removeprefix("in ")) for stem, rest in breaks
    ]
    return spaced + [(stem, rest) for stem, rest in glued if is_usual_unit(rest) or rest == "d"]
