"""A star's spectral class and luminosity class, from a type as catalogues write it."""

import re
from functools import lru_cache

from depthsearch.method.stars.dwarfs import temperature_of_type

# A metallic-line star has up to three types: by calcium (k), hydrogen (h) and metals (m).
_METALLIC = re.compile(r"(?i)(?:am\s*\(?)?[khm]n?(?=[OBAFG]\d)")
_CLASS = re.compile(
    r"([OBAFGKM])(?=$|[^A-Za-z]|[IV]+(?![a-z]{4})|P[A-Z]*\b|[pmenwlak]{1,3}\b|[NC]\d)"
)
_OTHER = re.compile(r"D[ABCOQZX]|[LTYS]\d|C[-\d]|W[NCO]|e?u?sd[OBAFGKML]")
_PREFIXES = {"d": "V", "sg": "IV", "g": "III"}  # Mount Wilson's


@lru_cache(maxsize=8192)
def parse_type(text: str) -> tuple[str, str]:
    """Both classes, for the primary star. A range such as K5/M0 or IV-V gives its first end.

    Subdwarfs, white dwarfs and the like have the spectral class `other`.
    """
    text = text.strip().lstrip("(")
    if not text:
        return "unknown", "unknown"
    if re.match(r"(?i)[eu]?sd[OBAFGKML]", text):
        return "other", "VI"
    text = text.upper() if text.islower() else text
    implied = "unknown"
    if prefix := re.match(r"(d|sg|g|D|G)(?=[AFGKM]\d|(?<=[dg])[AFGKM])(?<!^D(?=A))", text):
        implied, text = _PREFIXES[prefix[1].lower()], text[prefix.end() :]
    primary = re.split(r"\+\s*\(?(?=[OBAFGKMD](?![a-z]))", text)[0]
    if _METALLIC.match(text):  # hydrogen gives the temperature
        letter = re.search(r"(?i)h([OBAFG])\d", text) or re.search(r"(?i)[km]n?([OBAFG])\d", text)
    else:
        letter = None if "*" in text else _CLASS.match(text)
    if not letter:
        return "other", "unknown"
    numeral = re.search(r"(?<![A-Za-z]{2})(VI{0,2}|IV|I{1,3})", primary)
    luminosity = numeral[1].replace("VII", "VI") if numeral else implied
    return letter[1].upper(), luminosity


def is_spectral_type(text: str) -> bool:
    return parse_type(text)[0] not in ("other", "unknown") or bool(_OTHER.match(text))


@lru_cache(maxsize=8192)
def temperature_of(text: str) -> float:
    """That of a dwarf of this type. A bare class stands for its middle."""
    spectral_class = parse_type(text)[0]
    number = re.search(rf"(?i){spectral_class}\s?(\d(?:\.\d+)?)", text)
    return temperature_of_type(spectral_class, float(number[1]) if number else 5)
