"""Swept keys and their values, as tables and figures print them."""

from typing import Any

from depthsearch.config.keys import declaration_of
from depthsearch.config.labels import describe


def key_name(key: str) -> str:
    return declaration_of(key).caption or key.replace("_", " ")


def axis_title(key: str) -> str:
    name, unit = declaration_of(key).title or key_name(key), declaration_of(key).unit
    name = name[0].upper() + name[1:] if name.isascii() else name
    return f"{name} ({unit})" if unit else name


def value_text(key: str, label: Any) -> str:
    text = label if isinstance(label, str) else describe(label)
    if isinstance(label, float) and float(f"{label:.9g}") != label:  # as in a logarithmic range
        text = f"{label:.4g}"
    return (declaration_of(key).value_captions or {}).get(text, text)


def setting_text(key: str, label: Any) -> str:
    """A key and its value, such as ``jitter = 0.4 mas``."""
    if declaration_of(key).value_captions is not None:
        return value_text(key, label)
    return f"{key_name(key)} = {value_text(key, label)} {declaration_of(key).unit}".rstrip()


def settings_text(labels: dict[str, Any]) -> str:
    return ", ".join(setting_text(*item) for item in labels.items())


def three_digits(value: float) -> str:
    """As 0.148, 22 or 1230."""
    return f"{float(f'{value:.3g}'):g}"
