"""Which keys can have an exponent, and the values on either side from which it is found."""

from typing import Literal

from depthsearch.config.keys import KEYS, NUMERIC
from depthsearch.errors import InputError, suggest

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


def nudged(key: str, value: float) -> tuple[float, float]:
    """A value divided and multiplied by FACTOR. A whole number moves by at least 1."""
    if NUMERIC[key] is int:
        return min(round(value / FACTOR), value - 1), max(round(value * FACTOR), value + 1)
    return value / FACTOR, value * FACTOR
