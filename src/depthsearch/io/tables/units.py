"""Units as files and configurations write them. Astropy parses all but the spellings here."""

import re
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from depthsearch.numerics.units import Floats

# What Astropy calls a unit, and the other spellings of it. `lod`, `lod2`, `dmag` and
# `apparent_mag` are our own.
_SPELLINGS = {
    "lod": "lod ld lamd lambdad λd lambdaoverd lamod lambda0d",
    "lod2": "lod2 ld2 lamd2 lambdad2 λd2 sqlod sqld sqlamd",
    "dmag": "dmag deltamag δmag",
    "apparent_mag": "apparentmag apparentmags apparentmagnitude apparentmagnitudes appmag apparent",
    "pixel": "pixel pixels pix px",
    "mag": "mag mags magnitude magnitudes",
    "mmag": "mmag mmags millimag millimags millimagnitude millimagnitudes",
    "arcsec": "arcsec arcsecs arcsecond arcseconds as asec",
    "mas": "mas milliarcsec milliarcsecond milliarcseconds",
    "arcsec2": "arcsec2 sqarcsec as2 sqas",
    "mas2": "mas2 sqmas",
    "deg": "deg degree degrees decimaldegrees",
    "rad": "rad radian radians",
    "": "ratio fraction frac unitless dimensionless perstar perbin planetsperstar perstarperbin",
    "%": "percent pct",
    "1e-6": "ppm",
    "1e-9": "ppb",
    "pc": "pc parsec parsecs",
    "kpc": "kpc",
    "lyr": "ly lyr lightyear lightyears",
    "solLum": "lsun sollum lsol lodot l",
    "d": "days day d jd mjd bjd hjd bjdtdb",
    "yr": "years year yr yrs",
    "au": "au",
    "earthRad": "earth rearth roplus earthrad re earthradius earthradii",
    "jupiterRad": "jupiter rjup jupiterrad rj jupiterradius jupiterradii",
    "solMass": "msun solmass msol modot solarmass solarmasses mmsun mms mmsol",
    "solRad": "rsun solrad rsol rodot solarradius solarradii",
    "jupiterMass": "mjup mj mjupiter jupitermass jupitermasses mmjup mmj",
    "earthMass": "mearth moplus earthmass earthmasses mmearth",
    "Myr": "myr myrs",
    "Gyr": "gyr gyrs",
    "K": "kelvin",
    "h": "hours hour hr hrs",
    "min": "minutes mins",
    "s": "sec secs seconds",
    "Angstrom": "angstrom angstroms",
    "nm": "nm nanometres nanometers",
    "um": "um μm micron microns micrometres micrometers",
    "m": "metres meters",
}
_ASTROPY = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_POWER = r"(?:1(?:\.0*)?e|10\^?|10\*\*)\(?\{?-\d+\}?\)?"
_LOG = re.compile(r"(?i)(?:log(?:_?10)?|lg|dex)[\s_]*(?:\((.*)\)|(.*))|\[(.*)\]")
SCALE_WORDS = re.compile(
    r"(?i)%|[x×/*]\s*\d{2}|\d(?:e|\^|\*\*)[({]?[-+]?\d|^\s*10(?:0+|-\d+)\s*$|(?<![a-z])(?:pp[mbt]|per|"
    r"percent|pct|log|lg|ln|dex|[dm]?mags?|db|hundreds?|thousands?|[mb]illions?|(?:milli|micro|nano)"
    r"\w*|[mun]?jy|erg|counts|adu|mjup)(?![a-z])"
)
"""Words in a heading that could change what its numbers mean."""


class Unit(NamedTuple):
    base: str
    """The one of its quantity's base units that it converts to."""
    scale: float = 1.0
    """Its size in the base unit; or in magnitudes, if its form is `dmag`."""
    form: Literal["linear", "log10", "dmag"] = "linear"

    def convert(self, values: Floats) -> Floats:
        if self.form == "linear":
            return values * self.scale
        if self.form == "log10":
            return _power_of_ten(values) * self.scale
        return _power_of_ten(-0.4 * values * self.scale)


def _power_of_ten(exponent: Floats) -> Floats:
    return 10 ** exponent.clip(-300, 300)  # a float overflows beyond 1e308


@lru_cache(maxsize=4096)
def squash(text: str) -> str:
    """Text without case, spaces or punctuation: ``Core_Thruput`` and ``coreThruput`` agree."""
    text = re.sub("[\"″]|''", "arcsec", text).replace("%", "percent").replace("²", "2")
    return re.sub(r"[\W_]+", "", text.casefold())


def is_spelling(text: str) -> bool:
    """Whether this is one of the units that tables usually have."""
    return len(squash(text)) > 1 and squash(text) in _ASTROPY


def astropy_name(text: str) -> str:
    """What Astropy calls a unit, however it is spelt here."""
    return _ASTROPY.get(squash(text), text) if len(squash(text)) > 1 else text


def is_unit(text: str) -> bool:
    """Whether this names any unit at all, usual or not."""
    if is_spelling(text):
        return True
    return bool(re.match(r"[^\W\d]", text)) and _astropy_scale(text, text) is not None


@lru_cache(maxsize=4096)
def parse_unit(text: str, bases: Sequence[str]) -> Unit | None:
    """The unit that some text names, if it converts to one of ``bases``.

    With `dmag` among them, a ratio may be in magnitudes. As in CDS tables, `[x]` is log10 of x.
    """
    text = text.strip().replace("−", "-")
    if logarithm := _LOG.fullmatch(text):
        inner = next((part for part in logarithm.groups() if part), "").strip("-")
        if not inner:  # only these two are taken for granted
            return Unit(bases[0], form="log10") if bases[0] in ("ratio", "lsun") else None
        unit = parse_unit(inner, bases)
        return unit._replace(form="log10") if unit and unit.form == "linear" else None
    name = _ASTROPY.get(squash(text), text)
    if squash(text) == "linear" and bases[0] in ("ratio", "lsun"):
        return Unit(bases[0])
    if bases[0] == "mjup" and squash(text) in ("jupiter", "earth", "sun", "solar"):
        name = {"jupiter": "jupiterMass", "earth": "earthMass"}.get(squash(text), "solMass")
    elif squash(text) in ("sun", "solar"):
        return Unit(bases[0]) if bases[0] in ("lsun", "msun", "rsun") else None
    if name in ("mag", "dmag") and "dmag" in bases:
        return Unit("ratio", form="dmag")
    if name.endswith("mag") and "dmag" in bases:  # a part of a magnitude, such as mmag
        magnitudes = _astropy_scale(name, "mag")
        return Unit("ratio", magnitudes, "dmag") if magnitudes else None
    if per := re.fullmatch(r"(?:planets)?per(10+)stars", squash(text)):
        name = f"{1 / int(per[1]):g}"
    elif power := re.fullmatch(rf"(?:[x×*]\s*|(?:in )?units of )?({_POWER})", text):
        name = "1e-" + re.findall(r"\d+", power[1])[-1]
    elif name == text and re.fullmatch(r"[\d.e+^* -]+", text) and text != "1":
        return None  # 100 or 1e9 could mean "multiply by" or "has been multiplied by"
    for base in bases:
        if name == _ASTROPY.get(base, base):  # this spares most jobs the import of Astropy
            return Unit(base)
    if not name and not text:
        return None
    scales = ((base, _astropy_scale(name, _ASTROPY.get(base, base))) for base in bases)
    return next((Unit(base, scale) for base, scale in scales if scale), None)


def _astropy_scale(name: str, base: str) -> float | None:
    from astropy import units

    for text, style in ((name, "generic"), (name, "cds"), (name.lower(), "generic")):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                unit = units.Unit(text, format=style)
            return float(unit.to(base)) if isinstance(unit, units.UnitBase) else None
        except (ValueError, TypeError):
            continue
    return None
