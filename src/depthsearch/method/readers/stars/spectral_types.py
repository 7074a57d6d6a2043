"""Parse spectral types, and estimate a star's temperature from whatever its catalogue gives."""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from depthsearch.errors import counted, joined
from depthsearch.io.tables.checks import measure_if_possible
from depthsearch.io.tables.table import Table
from depthsearch.method.readers.stars.quantities import COLOUR, INFRARED, TEMPERATURE, V_MINUS_K
from depthsearch.method.stars.light import (
    dwarf_temperature_from_colour,
    dwarf_temperature_from_type,
)
from depthsearch.numerics.units import Bools, Floats

_METALLIC_LINE_TYPE = re.compile(r"(?i)(?:am\s*\(?)?[khm]n?(?=[OBAFG]\d)")
"""Matches the start of a metallic-line star's type, such as kA5hF0mF2. Such a star has up to three
types: by calcium (k), by hydrogen (h) and by metals (m)."""
_CLASS_LETTER = re.compile(
    r"([OBAFGKM])(?=$|[^A-Za-z]|[IV]+(?![a-z]{4})|P[A-Z]*\b|[pmenwlak]{1,3}\b|[NC]\d)"
)
"""Matches the class letter at the start of a spectral type, but not at the start of a word."""
_OTHER_TYPE = re.compile(r"D[ABCOQZX]|[LTYS]\d|C[-\d]|W[NCO]|e?u?sd[OBAFGKML]")
"""Matches the types of white dwarfs, brown dwarfs, subdwarfs, and S, carbon and Wolf-Rayet
stars."""
_MOUNT_WILSON_PREFIXES = {"d": "V", "sg": "IV", "g": "III"}
"""The luminosity class that each prefix of a Mount Wilson type, such as dM4, stands for."""


@lru_cache(maxsize=8192)
def parse_spectral_type(text: str) -> tuple[str, str]:
    """Return the spectral class and the luminosity class of a type, such as ("G", "V") for G2V.

    For a binary they are the primary's, and a range such as K5/M0 or IV-V gives its first end.
    Subdwarfs, white dwarfs and the like have the spectral class "other". A class that the text does
    not give is "unknown".
    """
    text = text.strip().lstrip("(")
    if not text:
        return "unknown", "unknown"
    if re.match(r"(?i)[eu]?sd[OBAFGKML]", text):
        return "other", "VI"
    text = text.upper() if text.islower() else text
    implied_luminosity = "unknown"
    # Remove a Mount Wilson prefix, but not the D of a white dwarf of type DA.
    if prefix := re.match(r"(d|sg|g|D|G)(?=[AFGKM]\d|(?<=[dg])[AFGKM])(?<!^D(?=A))", text):
        implied_luminosity, text = _MOUNT_WILSON_PREFIXES[prefix[1].lower()], text[prefix.end() :]
    # A companion's type follows a plus sign.
    primary = re.split(r"\+\s*\(?(?=[OBAFGKMD](?![a-z]))", text)[0]
    if _METALLIC_LINE_TYPE.match(text):  # hydrogen gives the temperature
        letter = re.search(r"(?i)h([OBAFG])\d", text) or re.search(r"(?i)[km]n?([OBAFG])\d", text)
    else:
        letter = None if "*" in text else _CLASS_LETTER.match(text)
    if not letter:
        return "other", "unknown"
    numeral = re.search(r"(?<![A-Za-z]{2})(VI{0,2}|IV|I{1,3})", primary)
    luminosity = numeral[1].replace("VII", "VI") if numeral else implied_luminosity
    return letter[1].upper(), luminosity


def is_spectral_type(text: str) -> bool:
    """Return whether a text looks like the spectral type of any kind of star."""
    return parse_spectral_type(text)[0] not in ("other", "unknown") or bool(_OTHER_TYPE.match(text))


@lru_cache(maxsize=8192)
def _temperature_from_type(text: str) -> float:
    """Return the temperature in kelvin of a dwarf of a spectral type; NaN if there is none.

    A class without a number, such as G, is taken as its middle, G5.
    """
    spectral_class = parse_spectral_type(text)[0]
    subclass = re.search(rf"(?i){spectral_class}\s?(\d(?:\.\d+)?)", text)
    return dwarf_temperature_from_type(spectral_class, float(subclass[1]) if subclass else 5)


def estimate_temperatures(
    table: Table, is_wanted: Bools, v_mag: Floats, types: list[str], missing_quantity: str
) -> Floats:
    """Estimate a temperature in kelvin for the rows in the mask `is_wanted`; NaN for all others.

    Each row uses the best source that it has. `types` holds each row's spectral type as written. A
    note on the table says that `missing_quantity`, such as "B−V", was derived in this way.
    """
    estimate = np.full(len(table), np.nan)
    sources_used = []
    for source, temperature in _temperature_sources(table, v_mag, types):
        is_filled = is_wanted & np.isnan(estimate) & np.isfinite(temperature)
        estimate[is_filled] = temperature[is_filled]
        if is_filled.any():
            sources_used.append(f"{source} for {counted(int(is_filled.sum()), 'row')}")
        if np.isfinite(estimate[is_wanted]).all():
            break
    if sources_used:
        sources = joined(sources_used)
        table.note(
            f"{missing_quantity} is not given, and is taken as a dwarf's from {sources}.",
            code="estimated_as_dwarf",
        )
    elif np.array_equal(is_wanted, np.isfinite(v_mag)) and not table.find_all(COLOUR):
        table.lacks(COLOUR, ", or a temperature, a J, H or K magnitude, or a spectral type")
    return estimate


def _temperature_sources(
    table: Table, v_mag: Floats, types: list[str]
) -> Iterator[tuple[str, Floats]]:
    """Yield a description of each source of temperatures, best first, with its value in each row.

    This is a generator so that a column is read only if those before it leave a gap.
    """
    yield "the temperature", measure_if_possible(table, TEMPERATURE)
    yield "V−K", dwarf_temperature_from_colour(measure_if_possible(table, V_MINUS_K), "K")
    for band, quantity in zip("KHJ", reversed(INFRARED), strict=True):
        colour = v_mag - measure_if_possible(table, quantity)
        yield f"V and {band}", dwarf_temperature_from_colour(colour, band)
    yield "the spectral type", np.array(list(map(_temperature_from_type, types)))
