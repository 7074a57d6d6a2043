"""Configuration keys, swept values and numbers as text for tables, figures and the page.

A "label" is how a dataset stores one value of a swept key: a number, or text for anything else.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from typing import Any

from depthsearch.config.values import describe
from depthsearch.numerics.units import as_hours
from depthsearch.scenarios.keys import declaration_of

_UNIT_WORDS = {
    "d": "days",
    "yr": "years",
    "s-1": "e⁻/pixel/s",
    "mag arcsec-2": "mag/arcsec²",
    "solMass": "Suns",
    "earthRad": "Earth radii",
    "jupiterMass": "Jupiter masses",
}
"""The words that readers see in place of some of Astropy's unit symbols."""


_shows_hours = ContextVar("shows_hours", default=False)


@contextmanager
def showing_hours(is_wanted: bool) -> Iterator[None]:
    """Within this block, show in hours the keys whose unit is days, if that ``is_wanted``.

    Proposals count their time in hours. Datasets and CSV files keep each key's own unit.
    """
    token = _shows_hours.set(is_wanted)
    try:
        yield
    finally:
        _shows_hours.reset(token)


def _is_in_hours(key: str) -> bool:
    """Whether a key whose unit is days is now shown in hours."""
    return _shows_hours.get() and declaration_of(key).unit == "d"


def as_shown(key: str, value: Any) -> Any:
    """A key's value, or an array of values, converted to the unit that `unit_text` names."""
    if not _is_in_hours(key) or isinstance(value, str) or value is None:
        return value
    hours = as_hours(value)
    return hours if hours.ndim else float(hours)


def key_name(key: str) -> str:
    """The short name of a configuration key, for headings. It may be a symbol."""
    return declaration_of(key).caption or key.replace("_", " ")


def key_in_full(key: str) -> str:
    """The name of a configuration key as a sentence would use it, never a bare symbol."""
    return declaration_of(key).title or key_name(key)


def unit_text(key: str) -> str:
    """The unit of a configuration key in words, such as "days"; empty if it has none."""
    unit = "hours" if _is_in_hours(key) else declaration_of(key).unit
    return _UNIT_WORDS.get(unit, unit)


def capitalised(text: str) -> str:
    """Capitalise the first letter of ``text``, unless it is a symbol such as a Greek letter."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def axis_title(key: str) -> str:
    """The title of a plot axis for a configuration key, such as "Diameter (m)"."""
    name = capitalised(key_in_full(key))
    unit = unit_text(key)
    return f"{name} ({unit})" if unit else name


def value_text(key: str, label: Any) -> str:
    """One value of a swept key as text, without its unit."""
    label = as_shown(key, label)
    text = label if isinstance(label, str) else describe(label)
    # Shorten values with over nine digits, such as those of a logarithmic range.
    if isinstance(label, float) and float(f"{label:.9g}") != label:
        text = f"{label:.4g}"
    declared = declaration_of(key)
    if declared.caption_value:
        return declared.caption_value(text)
    return (declared.value_captions or {}).get(text, text)


def amount_text(key: str, label: Any) -> str:
    """One value of a swept key as text, followed by its unit if the value is a number."""
    text = value_text(key, label)
    is_a_number = re.fullmatch(r"-?\d[-+\d.,e ]*", text)
    return f"{text} {unit_text(key)}".rstrip() if is_a_number else text


def setting_text(key: str, label: Any, name_of: Callable[[str], str] = key_name) -> str:
    """A swept key and one of its values as text, such as ``jitter = 0.4 mas``.

    ``name_of`` gives the key's name. If the key declares captions for its values, only the value's
    caption is returned.
    """
    if declaration_of(key).value_captions is not None:
        return value_text(key, label)
    return f"{name_of(key)} = {amount_text(key, label)}"


def settings_text(labels: dict[str, Any], name_of: Callable[[str], str] = key_name) -> str:
    """Several swept keys with one value each, as ``key = value`` texts joined by commas."""
    return ", ".join(setting_text(key, label, name_of) for key, label in labels.items())


def three_digits(value: float) -> str:
    """A number rounded to three significant digits, such as "0.148", "22" or "1230"."""
    return f"{float(f'{value:.3g}'):g}"


def three_digits_towards(rounding: str, value: float) -> str:
    """A number rounded to three significant digits in a chosen direction.

    ``rounding`` is a rule of the `decimal` module, such as ``ROUND_CEILING``.
    """
    # Twelve digits drop floating-point noise, which would otherwise be rounded up.
    exact = Decimal(f"{value:.12g}")
    return three_digits(float(exact.quantize(Decimal(1).scaleb(exact.adjusted() - 2), rounding)))


def rough_chance(chance: float) -> str:
    """A probability (0 to 1) in whole per cent, with "over 99%" and "under 1%" at the ends."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"
