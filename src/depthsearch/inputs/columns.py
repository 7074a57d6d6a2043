"""How a quantity's column, and its unit, are recognised from a heading."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

_SPELLINGS = {
    "lod": "lod ld lamd lambdad λd lambdaoverd lamod",
    "arcsec": "arcsec arcsecs arcsecond arcseconds as asec",
    "mas": "mas milliarcsec milliarcsecond milliarcseconds",
    "lod2": "lod2 ld2 lamd2 lambdad2 λd2 sqlod sqld sqlamd",
    "arcsec2": "arcsec2 sqarcsec as2 sqas",
    "mas2": "mas2 sqmas",
    "ratio": "ratio fraction frac perstar linear",
    "percent": "percent pct",
    "dmag": "dmag deltamag δmag mag mags magnitude magnitudes",
    "pc": "pc parsec parsecs",
    "kpc": "kpc",
    "ly": "ly lyr lightyear lightyears",
    "lsun": "lsun sollum lsol solar sun linear",
    "log10": "log10 log dex logsolar log10solar loglsun log10lsun logsollum dexsollum logsun",
    "days": "days day d",
    "years": "years year yr yrs",
    "au": "au",
    "earth": "earth rearth earthrad re earthradius earthradii",
    "jupiter": "jupiter rjup jupiterrad rj jupiterradius jupiterradii",
    "nm": "nm",
    "um": "um μm micron microns",
}


def squash(text: str) -> str:
    """Text without case, spaces or punctuation: ``Core_Thruput`` and ``coreThruput`` agree."""
    text = text.replace("%", "percent").replace('"', "arcsec").replace("²", "2")
    return re.sub(r"[\W_]+", "", text.casefold())


def split_heading(heading: str) -> tuple[str, str]:
    """``Sep (l/D)`` as its name and whatever stands in brackets."""
    found = re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]](\^?2|²)?\s*", heading)
    return (found[1], found[2] + (found[3] or "")) if found else (heading, "")


def is_unit(text: str) -> bool:
    return any(squash(text) in spellings.split() for spellings in _SPELLINGS.values())


class Match(NamedTuple):
    rank: int
    unit: str | None


@dataclass(frozen=True)
class Quantity:
    """Something that a table may hold."""

    key: str
    """Its name under ``columns`` and ``units`` in a configuration."""
    names: str
    """Usual headings, best first. ``name:unit`` gives the unit that a heading has by convention."""
    units: tuple[str, ...] = ()
    default_unit: str | None = None
    pattern: str | None = None
    """Headings that also count when no usual one is there."""

    def unit_named(self, text: str) -> str | None:
        return next((u for u in self.units if squash(text) in _SPELLINGS[u].split()), None)

    @cached_property
    def _usual(self) -> dict[str, Match]:
        """Each usual heading, alone and with each spelling of each unit after it."""
        entries = [entry.partition(":") for entry in self.names.split()]
        usual: dict[str, Match] = {}
        for rank, (name, _, _) in reversed(list(enumerate(entries))):
            for unit in self.units:
                usual |= {squash(name) + end: Match(rank, unit) for end in _SPELLINGS[unit].split()}
        for rank, (name, _, unit) in reversed(list(enumerate(entries))):
            usual[squash(name)] = Match(rank, unit or None)
        return usual

    def match(self, heading: str) -> Match | None:
        """How well a heading fits, and the unit that its name implies."""
        name = _bare(heading)
        if self.pattern and name not in self._usual and re.search(self.pattern, name):
            return Match(len(self._usual), None)
        return self._usual.get(name)


@lru_cache(maxsize=1024)
def _bare(heading: str) -> str:
    return squash(split_heading(heading)[0])
