"""Swept keys and their values, as tables and figures print them."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from depthsearch.config.values import describe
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


def key_name(key: str) -> str:
    return declaration_of(key).caption or key.replace("_", " ")


def key_in_full(key: str) -> str:
    """As a sentence names it, with no symbol standing alone."""
    return declaration_of(key).title or key_name(key)


def unit_text(key: str) -> str:
    """Datasets have the units that Astropy parses, and readers get these."""
    unit = declaration_of(key).unit
    return _UNIT_WORDS.get(unit, unit)


def capitalised(text: str) -> str:
    """A Greek letter keeps its case."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def axis_title(key: str) -> str:
    name = capitalised(key_in_full(key))
    unit = unit_text(key)
    return f"{name} ({unit})" if unit else name


def value_text(key: str, label: Any) -> str:
    text = label if isinstance(label, str) else describe(label)
    if isinstance(label, float) and float(f"{label:.9g}") != label:  # as in a logarithmic range
        text = f"{label:.4g}"
    declared = declaration_of(key)
    if declared.caption_value:
        return declared.caption_value(text)
    return (declared.value_captions or {}).get(text, text)


def amount_text(key: str, label: Any) -> str:
    """A value with its unit. A null or a file has none."""
    text = value_text(key, label)
    is_a_number = re.fullmatch(r"-?\d[-+\d.,e ]*", text)
    return f"{text} {unit_text(key)}".rstrip() if is_a_number else text


def setting_text(key: str, label: Any, name_of: Callable[[str], str] = key_name) -> str:
    """A key and its value, such as ``jitter = 0.4 mas``."""
    if declaration_of(key).value_captions is not None:
        return value_text(key, label)
    return f"{name_of(key)} = {amount_text(key, label)}"


def settings_text(labels: dict[str, Any], name_of: Callable[[str], str] = key_name) -> str:
    return ", ".join(setting_text(key, label, name_of) for key, label in labels.items())


def three_digits(value: float) -> str:
    """As 0.148, 22 or 1230."""
    return f"{float(f'{value:.3g}'):g}"


def three_digits_towards(rounding: str, value: float) -> str:
    """The same, rounded by one of the module decimal's rules, such as ROUND_CEILING."""
    exact = Decimal(f"{value:.12g}")
    return three_digits(float(exact.quantize(Decimal(1).scaleb(exact.adjusted() - 2), rounding)))


def rough_chance(chance: float) -> str:
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"
