"""Which keys can have a sensitivity exponent, and the two values from which each is found.

A key's exponent is d ln(count)/d ln(key), where the count is the expected number of planets. It is
found from one value on either side of the key's own.
"""

import math
from typing import Literal

from depthsearch.errors import InputError, suggest
from depthsearch.scenarios.keys import KEYS, NUMERIC, declaration_of

FACTOR = 1.1
"""A key is divided and multiplied by this to find its exponent."""


def checked_keys(given: str | tuple[str, ...]) -> tuple[str, ...] | Literal["all"]:
    """Validate the value of `sensitivity`: "all", or numeric keys, which are returned each once."""
    if given in ("all", ("all",)):
        return "all"
    keys = (given,) if isinstance(given, str) else tuple(dict.fromkeys(given))
    for key in keys:
        if key not in KEYS:
            raise InputError(f"sensitivity: unknown key '{key}'.{suggest(key, NUMERIC)}")
        if key not in NUMERIC:
            raise InputError(f"sensitivity: {key} is not one number, and so has no exponent")
    return keys


def is_magnitude(key: str) -> bool:
    """Whether a key's unit is a magnitude.

    The sensitivity exponent of such a key is taken against the flux: d ln(count)/d ln(flux).
    """
    return declaration_of(key).unit.startswith("mag")


def has_logarithm(key: str, value: object) -> bool:
    """Whether `logarithm` applies to this value of a key: a non-zero number, or any magnitude."""
    return type(value) in (int, float) and (value != 0 or is_magnitude(key))


def logarithm(key: str, value: float) -> float:
    """The natural logarithm of a key's value. For a magnitude, that of its flux."""
    return -0.4 * math.log(10) * value if is_magnitude(key) else math.log(value)


def nudged(key: str, value: float) -> tuple[float, float]:
    """A key's value (for a magnitude, its flux) divided and multiplied by `FACTOR`.

    A whole number moves by at least 1 each way.
    """
    if is_magnitude(key):
        step = 2.5 * math.log10(FACTOR)
        return value + step, value - step
    if NUMERIC[key] is int:
        return min(round(value / FACTOR), value - 1), max(round(value * FACTOR), value + 1)
    return value / FACTOR, value * FACTOR
