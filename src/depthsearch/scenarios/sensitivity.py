"""Which keys can have an exponent, and the values on either side from which it is found."""

import math
from typing import Literal

from depthsearch.errors import InputError, suggest
from depthsearch.scenarios.keys import KEYS, NUMERIC, declaration_of

FACTOR = 1.1


def checked_keys(given: str | tuple[str, ...]) -> tuple[str, ...] | Literal["all"]:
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
    return declaration_of(key).unit.startswith("mag")


def has_logarithm(key: str, value: object) -> bool:
    return type(value) in (int, float) and (value != 0 or is_magnitude(key))


def logarithm(key: str, value: float) -> float:
    """A magnitude's is that of its flux."""
    return -0.4 * math.log(10) * value if is_magnitude(key) else math.log(value)


def nudged(key: str, value: float) -> tuple[float, float]:
    """A value or its flux, divided and multiplied by FACTOR. A whole number moves by 1 or more."""
    if is_magnitude(key):
        step = 2.5 * math.log10(FACTOR)
        return value + step, value - step
    if NUMERIC[key] is int:
        return min(round(value / FACTOR), value - 1), max(round(value * FACTOR), value + 1)
    return value / FACTOR, value * FACTOR
