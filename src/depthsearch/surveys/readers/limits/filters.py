"""Match the filters that a survey's files name with the filters that a scenario asks for.

A file may name a filter, as H2, or tell its filters apart only by their wavelengths.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol, TypeVar

from depthsearch.config.units import normalise_name
from depthsearch.errors import InputError, abridge, joined
from depthsearch.io.tables.columns import Range
from depthsearch.notes import Note, remark, warning
from depthsearch.surveys.readers.limits.records import EpochLimits

EpochsInBands = list[tuple[int, EpochLimits]]
"""Epochs of limits, each paired with the index of its filter among the scenario's filters."""

_WINDOWS_NM = {
    "Z": (820, 970),
    "Y": (950, 1130),
    "J": (1130, 1400),
    "H": (1450, 1850),
    "K": (1950, 2450),
    "L": (3300, 4200),
    "M": (4450, 5100),
}
"""The atmosphere's windows in nm, wide enough for each instrument's filters in them."""
_WEBB_HALF_WIDTHS = {"W": 0.13, "M": 0.06, "N": 0.02, "C": 0.04}
"""Half the width of a JWST filter over its central wavelength, by the last letter of its name."""


def filter_key(name: str) -> str:
    """Return the form of a filter's name in which spellings are compared. L′ is Lp, and not L."""
    return normalise_name(re.sub("['′’]", "p", name))


def filter_name_at(wavelength_nm: float) -> str:
    """Return the name of a filter that a file gives only as a wavelength, such as "1593 nm"."""
    return f"{wavelength_nm:.0f} nm"


class _InFilter(Protocol):
    """Limits that belong to one filter."""

    @property
    def filter(self) -> str:
        """The filter's name, or "" if the file does not give one."""


Limits = TypeVar("Limits", bound=_InFilter)


def select_filters(
    epochs: Sequence[Limits], wanted: Sequence[str], key: str, path: str
) -> tuple[list[tuple[int, Limits]], list[Note]]:
    """Return the epochs that are in the ``wanted`` filters, and notes on any that are not.

    ``key`` is `band` or `bands`, whichever named those filters. ``path`` is that of the limits.
    """
    file_name = Path(path).name
    present = {filter_key(epoch.filter): epoch.filter for epoch in epochs}
    if len(present) == 1 and len(wanted) == 1:
        (name,) = present.values()
        notes = []
        if not _could_be_same_filter(name, wanted[0]):
            text = f"{file_name}: its only filter is {name}, and is taken to be {wanted[0]}."
            notes.append(warning("filter_assumed", text))
        return [(0, epoch) for epoch in epochs], notes
    if list(present) == [""]:
        raise InputError(
            f"{path}: `bands` names several filters, and it does not say which each limit is in. "
            "Give it a column `filter`, or put {filter} in the path."
        )

    band_indices = {}
    for index, name in enumerate(wanted):
        if not (match := _matching_filter(name, present)):
            pairing = " To pair one with the model's band, use `bands`." if key == "band" else ""
            listed = abridge((name or "none" for name in present.values()), 30)
            raise InputError(
                f"{path}: it has no filter '{name}', from `{key}`. Its filters are {listed}."
                f"{pairing}"
            )
        band_indices[match] = index
    indexed = [(band_indices.get(filter_key(epoch.filter), -1), epoch) for epoch in epochs]
    selected = [(index, epoch) for index, epoch in indexed if index >= 0]
    unused = [name or "no filter" for match, name in present.items() if match not in band_indices]
    if not unused:
        return selected, []
    used = joined(present[match] for match in band_indices)
    text = (
        f"{file_name}: its limits in {used} count, and not those in {abridge(unused)}. `bands` can "
        "add them."
    )
    return selected, [remark("filters_unused", text)]


def _could_be_same_filter(in_file: str, wanted: str) -> bool:
    """Return False if the names show that a file's only filter is not the one that is wanted."""
    if not in_file or normalise_name(wanted) in normalise_name(in_file):
        return True
    if _wavelength_in_name(in_file) and not _band_range_nm(wanted):
        return True  # there is no wavelength to compare with
    return bool(_matching_filter(wanted, {filter_key(in_file): in_file}))


def _matching_filter(name: str, present: dict[str, str]) -> str:
    """Return the key of the file's filter that a name stands for, or "" if there is not just one.

    ``present`` holds the file's filters by their `filter_key`. A filter matches if it has that
    name; or else if it is a word of the name, as F444W is of NIRCAM-F444W; or else if its
    wavelength lies in the named band.
    """
    if filter_key(name) in present:
        return filter_key(name)
    by_word = present.keys() & set(map(filter_key, re.split(r"[-\s_./]+", name)))
    low, high = _band_range_nm(name) or (0, 0)
    by_wavelength = {
        key for key, in_file in present.items() if low < (_wavelength_in_name(in_file) or 0) < high
    }
    matches = by_word or by_wavelength
    return matches.pop() if len(matches) == 1 else ""


def _wavelength_in_name(name: str) -> float | None:
    """Return the wavelength in nm of a filter that `filter_name_at` named; None for any other."""
    match = re.fullmatch(r"(\d+) nm", name)
    return float(match[1]) if match else None


def _band_range_nm(band: str) -> Range | None:
    """Return the wavelengths in nm of a band such as H, Ks, MKO_Lp or NIRCAM-F444W, if known."""
    if match := re.search(r"(?i)(?<![a-z])F(\d{3,4})([WMNC])", band):
        middle = 10 * float(match[1])  # JWST's filters are numbered in units of 10 nm
        half_width = _WEBB_HALF_WIDTHS[match[2].upper()]
        # Hubble's optical filters, such as F814W, are numbered in nm. F560W and F770W are JWST's.
        is_hubbles = middle > 5000 and len(match[1]) == 3 and match[1] not in ("560", "770")
        return None if is_hubbles else (middle * (1 - half_width), middle * (1 + half_width))
    last_word = re.split(r"[-\s_./]+", band.removesuffix("_mag").strip())[-1]
    match = re.fullmatch(r"M([jhk])|(?i:([zyjhklm])[1-4sp'′’]?)", last_word)  # Mh is absolute H
    return _WINDOWS_NM[(match[1] or match[2]).upper()] if match else None
