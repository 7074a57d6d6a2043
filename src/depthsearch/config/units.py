"""Parse units as files and configurations write them.

The usual spellings are listed here, and Astropy parses all others.
"""

import re
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from depthsearch.numerics.units import Floats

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
    "wk": "week weeks",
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
    "1/s": "es epers electronss electronspers electronspersecond countss countspers cps pers",
    "Angstrom": "angstrom angstroms",
    "nm": "nm nanometres nanometers",
    "um": "um μm micron microns micrometres micrometers",
    "m": "metres meters",
}
"""Astropy's name for each unit, with the other spellings of that unit in normalised form.

`lod` (λ/D), `lod2`, `dmag` and `apparent_mag` are our own names.
"""
_ASTROPY_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
"""Astropy's name for a unit, by each normalised spelling."""
_NEGATIVE_POWER = r"(?:1(?:\.0*)?e|10\^?|10\*\*)\(?\{?-\d+\}?\)?"
"""Pattern for a negative power of ten, such as 1e-9 or 10^{-9}."""
_LOGARITHM = re.compile(r"(?i)(?:log(?:_?10)?|lg|dex)[\s_]*(?:\((.*)\)|(.*))|\[(.*)\]")
"""Matches the logarithm of a unit, such as `log10(Lsun)`, `dex` or `[Lsun]`."""
SCALE_WORDS = re.compile(
    r"(?i)%|[x×/*]\s*\d{2}|\d(?:e|\^|\*\*)[({]?[-+]?\d|^\s*10(?:0+|-\d+)\s*$|"
    r"(?<![a-z])(?:pp[mbt]|per|percent|pct|log|lg|ln|dex|[dm]?mags?|db|hundreds?|thousands?|"
    r"[mb]illions?|(?:milli|micro|nano)\w*|[mun]?jy|erg|counts|adu|mjup)(?![a-z])"
)
"""Matches the words in a heading that could change what its numbers mean, such as "ppb"
or "log".
"""


class Unit(NamedTuple):
    """A parsed unit: how to convert a column's numbers to one of its quantity's base units."""

    base: str
    """The base unit that `convert` gives."""
    scale: float = 1.0
    """The size of this unit in the base unit, or in magnitudes if ``form`` is `dmag`."""
    form: Literal["linear", "log10", "dmag"] = "linear"
    """Whether the numbers are the values themselves, their log10, or magnitude differences."""

    def convert(self, values: Floats) -> Floats:
        """Convert numbers in this unit to the base unit."""
        if self.form == "linear":
            return values * self.scale
        if self.form == "log10":
            return _power_of_ten(values) * self.scale
        return _power_of_ten(-0.4 * values * self.scale)


def _power_of_ten(exponent: Floats) -> Floats:
    """Return 10 to the power of each exponent, clipped so that it cannot overflow."""
    return 10 ** exponent.clip(-300, 300)  # a float overflows beyond 1e308


@lru_cache(maxsize=4096)
def normalise_name(text: str) -> str:
    """Return text without case, spaces or punctuation, for comparing names.

    `Core_Thruput` and `coreThruput` both become `corethruput`.
    """
    text = re.sub("[\"″]|''", "arcsec", text).replace("%", "percent").replace("²", "2")
    return re.sub(r"[\W_]+", "", text.casefold())


def is_usual_unit(text: str) -> bool:
    """Whether text names a unit that tables usually have. A single letter never counts."""
    return len(normalise_name(text)) > 1 and normalise_name(text) in _ASTROPY_NAMES


def astropy_name(text: str) -> str:
    """Return Astropy's name for a usual spelling of a unit. Other text is returned unchanged."""
    return _ASTROPY_NAMES.get(normalise_name(text), text) if len(normalise_name(text)) > 1 else text


def is_unit(text: str) -> bool:
    """Whether text names a usual unit, or any other unit that Astropy knows."""
    if is_usual_unit(text):
        return True
    return bool(re.match(r"[^\W\d]", text)) and _astropy_scale(text, text) is not None


@lru_cache(maxsize=4096)
def parse_unit(text: str, bases: Sequence[str]) -> Unit | None:
    """Return the unit that text names, or None if it converts to none of the base units ``bases``.

    With `dmag` among the bases, a ratio may be in magnitudes. As in CDS tables, `[x]` is log10 of
    x.
    """
    text = text.strip().replace("−", "-")
    if logarithm := _LOGARITHM.fullmatch(text):
        inner = next((part for part in logarithm.groups() if part), "").strip("-")
        if not inner:  # a bare "log" is clear only for ratios and solar luminosities
            return Unit(bases[0], form="log10") if bases[0] in ("ratio", "lsun") else None
        unit = parse_unit(inner, bases)
        return unit._replace(form="log10") if unit and unit.form == "linear" else None
    name = _ASTROPY_NAMES.get(normalise_name(text), text)
    if normalise_name(text) == "linear" and bases[0] in ("ratio", "lsun"):
        return Unit(bases[0])
    # The name of a body means its mass, radius or luminosity, according to the quantity.
    if bases[0] == "mjup" and normalise_name(text) in ("jupiter", "earth", "sun", "solar"):
        name = {"jupiter": "jupiterMass", "earth": "earthMass"}.get(normalise_name(text), "solMass")
    elif normalise_name(text) in ("sun", "solar"):
        return Unit(bases[0]) if bases[0] in ("lsun", "msun", "rsun") else None
    if name in ("mag", "dmag") and "dmag" in bases:
        return Unit("ratio", form="dmag")
    if name.endswith("mag") and "dmag" in bases:  # a fraction of a magnitude, such as mmag
        magnitudes = _astropy_scale(name, "mag")
        return Unit("ratio", magnitudes, "dmag") if magnitudes else None
    # Pure scale factors, such as "per 100 stars" and "×10^-9".
    if per_stars := re.fullmatch(r"(?:planets)?per(10+)stars", normalise_name(text)):
        name = f"{1 / int(per_stars[1]):g}"
    elif power := re.fullmatch(rf"(?:[x×*]\s*|(?:in )?units of )?({_NEGATIVE_POWER})", text):
        name = "1e-" + re.findall(r"\d+", power[1])[-1]
    elif name == text and re.fullmatch(r"[\d.e+^* -]+", text) and text != "1":
        return None  # 100 or 1e9 could mean "multiply by" or "has been multiplied by"
    for base in bases:
        if name == _ASTROPY_NAMES.get(base, base):  # this spares most jobs the import of Astropy
            return Unit(base)
    if not name and not text:
        return None
    scales = ((base, _astropy_scale(name, _ASTROPY_NAMES.get(base, base))) for base in bases)
    return next((Unit(base, scale) for base, scale in scales if scale), None)


def _astropy_scale(name: str, base: str) -> float | None:
    """Return the size of the unit ``name`` in the unit ``base``.

    Returns None if Astropy cannot convert the one to the other.
    """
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
