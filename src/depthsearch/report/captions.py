"""Swept keys and their values, as tables and figures print them."""

from typing import Any

from depthsearch.config.sweep import describe
from depthsearch.store.variables import key_units

_NAMES = {
    "post_processing": "ι",
    "kappa": "κ",
    "snr": "SNR",
    "iwa_lod": "IWA",
    "owa_lod": "OWA",
    "total_days": "budget",
    "max_days_per_target": "longest integration",
    "dark_current_per_s": "dark current",
    "zodi_mag_arcsec2": "zodi",
    "exozodi_mag_arcsec2": "exozodi",
}
_CASES = {
    "best": "Best Contrast",
    "constant_wa": "Constant WA",
    "constant_contrast_wa": "Constant Contrast + WA",
}


def key_name(key: str) -> str:
    bare = key if key_units(key) == "1" else key.rpartition("_")[0]
    return _NAMES.get(key, bare.replace("_", " "))


def axis_title(key: str) -> str:
    if key == "post_processing":
        return "Post-processing gain ι"
    name, unit = key_name(key), key_units(key)
    name = name[0].upper() + name[1:] if name.isascii() else name
    return name if unit == "1" else f"{name} ({unit})"


def value_text(key: str, label: Any) -> str:
    if key == "contrast_case":
        return _CASES[label]
    return label if isinstance(label, str) else describe(label)


def setting_text(key: str, label: Any) -> str:
    """A key and its value, such as ``jitter = 0.4 mas``."""
    if key in ("contrast_case", "occurrence", "coronagraph"):
        return value_text(key, label)
    unit = "" if key_units(key) == "1" else f" {key_units(key)}"
    return f"{key_name(key)} = {value_text(key, label)}{unit}"
