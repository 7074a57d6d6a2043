"""Convert a value that comes with a unit, as text such as "60 h" or as an Astropy quantity.

Scenarios hold plain numbers, each in the unit that its key declares.
"""

import re
from typing import Any

import numpy as np

from depthsearch.config.units import astropy_name, parse_unit
from depthsearch.config.values import is_number
from depthsearch.errors import InputError
from depthsearch.scenarios.keys import KEYS

AMOUNT_PATTERN = (
    r"^\s*(?!0[xXoO])([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(\s+\S.*|[^\s\d.,:_+-].*)$"
)
"""Matches a number and then the text of its unit, as in "60 h" and "0.55um".

Text that starts with 0x or 0o is one of YAML's whole numbers."""
_UNITS_OF_PARTS = {
    "distance_pc": "pc",
    "mass_sun": "solMass",
    "peak_au": "au",
    "pixel_scale_mas": "mas",
    "north_deg": "deg",
    "field_deg": "deg",
}
"""The units of the names that stand only within a key's mapping, such as that of `subsample`."""


def unit_of_key(name: Any) -> str:
    """Return the unit of a configuration key or of a part of one, or "" if it has none."""
    return KEYS[name].unit if name in KEYS else _UNITS_OF_PARTS.get(name, "")


def has_unit(value: Any) -> bool:
    """Whether a value is an Astropy quantity, or text that has more after its leading number."""
    if not isinstance(value, str):
        return hasattr(value, "to_value")
    # The pattern would take the end of 1e-3 for a unit.
    return bool(re.match(AMOUNT_PATTERN, value)) and not is_number(value)


def amount_in(text: str, unit: str) -> float | None:
    """Convert text such as "60 h" to a number in ``unit``. Returns None if it is no such amount."""
    match = re.match(AMOUNT_PATTERN, text) if unit and has_unit(text) else None
    parsed = match and parse_unit(match[2], (astropy_name(unit),))
    if not (match and parsed and parsed.form == "linear"):
        return None
    return _without_rounding_error(float(match[1]) * parsed.scale)


def in_unit(key: str, value: Any, unit: str) -> Any:
    """Convert a value that `has_unit` to a plain number, or a list of numbers, in ``unit``.

    Raises an InputError that names ``key`` if the value cannot be converted.
    """
    expected = f"a value in {unit}" if unit else "a pure number"
    if isinstance(value, str):
        if (number := amount_in(value, unit)) is None:
            expected += ", or in a unit that converts to that" if unit else ""
            raise InputError(f"{key}: expected {expected}; got {value!r:.60}")
        return number
    try:
        values = value.to_value(unit if unit.isascii() else "")
    except ValueError:
        expected += "" if unit.isascii() else ", as a pure number"
        raise InputError(f"{key}: expected {expected}; got {value}") from None
    return np.vectorize(_without_rounding_error, otypes=[float])(values).tolist()


def _without_rounding_error(value: float) -> float:
    """Round a converted number to 14 digits, so that 0.55 µm is exactly 550 nm."""
    return float(f"{value:.14g}")
