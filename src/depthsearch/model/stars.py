"""A list of stars, and the filters that make it a list of possible targets."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, get_args
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from depthsearch.config.scenario import StarSettings
from depthsearch.config.values import SpectralType
from depthsearch.errors import InputError, abridge, suggest
from depthsearch.kernels.units import Bools, Floats, Ints

SPECTRAL_TYPES: tuple[str, ...] = get_args(SpectralType)


@dataclass(frozen=True)
class Stars:
    """Columns of equal length. A number that is not known is NaN."""

    name: NDArray[Any]
    aliases: NDArray[Any]
    """Each star's names in all catalogues, as a tuple."""
    spectral_type: NDArray[Any]
    distance: Floats
    v_mag: Floats
    b_minus_v: Floats
    luminosity: Floats
    binary: Bools
    row: Ints
    """Each star's place in its catalogue."""

    def __len__(self) -> int:
        return self.name.size

    def take(self, index: Ints | Bools) -> "Stars":
        return Stars(*(getattr(self, column.name)[index] for column in fields(self)))

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        index: dict[str, list[int]] = {}
        for row, aliases in enumerate(self.aliases):
            for key in {name_key(alias) for alias in aliases}:
                index.setdefault(key, []).append(row)
        return index | {name_key(name): [row] for row, name in enumerate(self.name)}

    def has(self, name: str) -> bool:
        return name_key(name) in self._by_name

    def find(self, name: str, where: str) -> int:
        """The row of the star that goes by a name, in any case and spacing."""
        rows = self._by_name.get(name_key(name), [])
        if not rows:
            known = (alias for aliases in self.aliases[:20_000] for alias in aliases)
            raise InputError(f"{where}: the catalogue has no star '{name}'.{suggest(name, known)}")
        if len(rows) > 1:
            raise InputError(f"{where}: '{name}' could be any of {abridge(self.name[rows])}")
        return rows[0]

    def named(self, names: Sequence[str], where: str) -> Bools:
        return np.isin(np.arange(len(self)), [self.find(name, where) for name in names])


def name_key(name: str) -> str:
    return "".join(normalize("NFKC", name).replace("_", " ").casefold().split())


def spectral_class(text: str) -> str:
    """A spectral type's first letter, past a Mount Wilson prefix such as the d of dM2."""
    text = text.strip().upper()
    if len(text) > 2 and text[0] in "DG" and text[1] in "FGKM" and text[2].isdigit():
        text = text[1:]
    return "unknown" if not text else text[0] if text[0] in "OBAFGKM" else "other"


def filter_stars(
    stars: Stars,
    settings: StarSettings,
    listed: Bools | None,
    excluded: Bools,
    needed: dict[str, Floats],
) -> tuple[Bools, str]:
    """Which stars to keep, and a sentence on how many each filter removed.

    Stars that are ``listed`` by name skip the filters on type and companions.
    """
    filters = {"excluded by name": excluded}
    if listed is not None:
        filters["not listed by name"] = ~listed
    elif settings.spectral_types != "all":
        types = settings.spectral_types
        filters[f"not of type {', '.join(types)}"] = ~np.isin(stars.spectral_type, types)
    if listed is None and settings.exclude_binaries:
        filters["binary"] = stars.binary
    filters |= {f"without a {name}": np.isnan(values) for name, values in needed.items()}
    keep = np.ones(len(stars), dtype=bool)
    removed = []
    for reason, fails in filters.items():
        if (lost := keep & fails).any():
            names = f" ({abridge(stars.name[lost])})" if lost.sum() <= 5 else ""
            removed.append(f"{lost.sum():,} {reason}{names}")
        keep &= ~fails
    report = f"Kept {keep.sum():,} of {len(stars):,} stars"
    return keep, report + (f"; removed {'; '.join(removed)}." if removed else ".")
