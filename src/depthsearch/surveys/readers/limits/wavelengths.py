"""Filters that a file tells apart by their wavelengths, and where the usual bands lie."""

import re

from depthsearch.io.tables.columns import Quantity, Range

WAVELENGTH = Quantity(
    "wavelength",
    "wavelength lambda λ lam wave wl wavelen lambda_eff lambda_c central_wavelength",
    {"nm": (300, 30_000)},
    ("nm", "um", "angstrom"),
    is_told_by_values=True,
)
# The atmosphere's windows in nm, wide enough for each instrument's filters in them.
_WINDOWS = {
    "Z": (820, 970),
    "Y": (950, 1130),
    "J": (1130, 1400),
    "H": (1450, 1850),
    "K": (1950, 2450),
    "L": (3300, 4200),
    "M": (4450, 5100),
}
_WEBB_WIDTHS = {"W": 0.13, "M": 0.06, "N": 0.02, "C": 0.04}  # half of each, over its middle


def filter_at(wavelength_nm: float) -> str:
    return f"{wavelength_nm:.0f} nm"


def wavelength_of(name: str) -> float | None:
    """That of a filter that `filter_at` named."""
    found = re.fullmatch(r"(\d+) nm", name)
    return float(found[1]) if found else None


def range_of(band: str) -> Range | None:
    """The wavelengths of a band such as H, Ks, MKO_Lp, D_H2 or NIRCAM-F444W, if it is known."""
    if found := re.search(r"(?i)(?<![a-z])F(\d{3,4})([WMNC])", band):
        middle = 10 * float(found[1])
        half = _WEBB_WIDTHS[found[2].upper()]
        is_hubbles = middle > 5000 and len(found[1]) == 3 and found[1] not in ("560", "770")
        return None if is_hubbles else (middle * (1 - half), middle * (1 + half))
    last = re.split(r"[-\s_./]+", band.removesuffix("_mag").strip())[-1]
    found = re.fullmatch(r"M([jhk])|(?i:([zyjhklm])[1-4sp'′’]?)", last)  # Mh is absolute H
    return _WINDOWS[(found[1] or found[2]).upper()] if found else None
