"""How a quantity's column, and its unit, are recognised from a heading."""

import re
from dataclasses import dataclass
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

    def match(self, heading: str) -> Match | None:
        """How well a heading fits, and the unit that its name implies."""
        name = squash(split_heading(heading)[0])
        usual = [entry.partition(":") for entry in self.names.split()]
        for rank, (known, _, unit) in enumerate(usual):
            if name == squash(known):
                return Match(rank, unit or None)
        for rank, (known, _, _) in enumerate(usual):
            stem = squash(known)
            if name.startswith(stem) and (suffix := self.unit_named(name.removeprefix(stem))):
                return Match(rank, suffix)
        return Match(len(usual), None) if self.pattern and re.search(self.pattern, name) else None
