"""A list of stars, and the filters that make it a list of possible targets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any, Literal, get_args
from unicodedata import normalize

import numpy as np

from depthsearch.errors import InputError, abridge, counted
from depthsearch.kernels.light import ecliptic_latitude
from depthsearch.kernels.units import Bools, Floats, Ints, Texts

SpectralType = Literal["O", "B", "A", "F", "G", "K", "M", "other", "unknown"]
SPECTRAL_TYPES: tuple[str, ...] = get_args(SpectralType)
LuminosityClass = Literal["I", "II", "III", "IV", "V", "VI", "unknown"]
_MOST_LISTED = 100
_SPELT = "alf bet gam del eps zet eta tet iot kap lam mu "
_SPELT += "nu xi omi pi rho sig tau ups phi chi psi ome"
_GREEK = str.maketrans(dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _SPELT.split(), strict=True)))


@dataclass(frozen=True)
class Stars:
    """Columns of equal length. A number that is not known is NaN."""

    name: Texts
    aliases: Texts
    """Each star's names in all catalogues, as a tuple."""
    spectral_type: Texts
    luminosity_class: Texts
    distance: Floats
    v_mag: Floats
    b_minus_v: Floats
    luminosity: Floats
    binary: Bools
    row: Ints
    """Each star's place in its catalogue."""
    infrared_mags: Floats
    """(star, 3): J, H and K. This and the later numbers are NaN unless the scenario needs them."""
    temperature: Floats
    mass: Floats
    diameter_mas: Floats
    ra: Floats
    """In degrees, as is the declination."""
    dec: Floats
    companion_arcsec: Floats
    companion_delta_mag: Floats
    band_mags: Floats
    """(star, filter): apparent magnitudes in the filters of a finished survey."""
    age: Floats
    """In Myr, as are the ends of its range."""
    age_min: Floats
    age_max: Floats
    age_error: Floats
    distance_error: Floats
    a_v: Floats
    inclination: Floats
    """Of its planets' orbits, in degrees, as is their node east of north."""
    node: Floats
    wavelength_nm: Floats
    """The band in which the star is imaged, once that is settled."""
    exozodis: Floats
    """The star's own level of dust, in place of the instrument's."""
    listed_exozodis: Floats
    """The level that its catalogue gives, whether that is used or not."""
    zodi_factor: Floats | float = 1.0
    """The zodiacal light on the date of a visit, over that for which plans are made."""
    listed_types: tuple[str, ...] = ()
    """The spectral types that results list, even those of which no star is left."""

    def __len__(self) -> int:
        return self.name.size

    @property
    def is_giant(self) -> Bools:
        return np.isin(self.luminosity_class, ["I", "II", "III"])

    @property
    def ecliptic_latitude(self) -> Floats:
        return ecliptic_latitude(self.ra, self.dec)

    @property
    def mass_or_estimate(self) -> Floats:
        """In Suns: the known mass, or else L^¼, or else 1."""
        return np.where(
            np.isnan(self.mass), np.nan_to_num(self.luminosity, nan=1) ** 0.25, self.mass
        )

    def take(self, index: Ints | Bools) -> "Stars":
        columns: dict[str, Any] = {
            name: column[index] for name, column in vars(self).items() if type(column) is np.ndarray
        }
        return replace(self, **columns)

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
        self.require([name], where)
        if len(rows := self._by_name[name_key(name)]) > 1:
            raise InputError(f"{where}: '{name}' could be any of {abridge(self.name[rows])}")
        return rows[0]

    def require(self, names: Iterable[str], where: str, advice: str = "") -> None:
        """Refuse all the names that no star goes by, each with the nearest that one does."""
        if not (lacking := [name for name in dict.fromkeys(names) if not self.has(name)]):
            return
        known = {name_key(alias): alias for each in self.aliases[:20_000] for alias in each}
        lines = []
        for name in lacking[:_MOST_LISTED]:
            nearest = get_close_matches(name_key(name), known, n=1, cutoff=0.6)
            lines.append(
                f"'{name}'." + "".join(f" Did you mean '{known[key]}'?" for key in nearest)
            )
        text = f"no star {lines[0]}"
        if len(lacking) > 1:
            if len(lacking) > len(lines):
                lines.append(f"... and {len(lacking) - len(lines):,} more")
            text = f"none of these {len(lacking):,} stars:" + "".join(f"\n- {s}" for s in lines)
        raise InputError(f"{where}: the catalogue has {text}\n{advice}".strip())

    def named(self, names: Sequence[str], where: str, advice: str = "") -> Bools:
        self.require(names, where, advice)
        return np.isin(np.arange(len(self)), [self.find(name, where) for name in names])


def name_key(name: str) -> str:
    """A name whatever its case and spacing, with τ Cet as tau Cet."""
    key = "".join(normalize("NFKC", name).replace("_", " ").casefold().split())
    return key if key.isascii() else key.translate(_GREEK)


def places_of(names: Texts, among: Texts) -> Ints:
    """Where each of some first names stands in a list that has them all."""
    places = {name: place for place, name in enumerate(among)}
    return np.array([places[name] for name in names], dtype=np.intp)


def are_distinct(names: Texts) -> bool:
    """Whether no two are one name. To treat them all at once is far quicker."""
    return len(set(name_key("\0".join(names)).split("\0"))) == len(names)


def filter_stars(stars: Stars, filters: dict[str, Bools]) -> tuple[Stars, str]:
    """The stars that fail none of the filters, and a sentence on how many each one removed."""
    keep = np.ones(len(stars), dtype=bool)
    removed = []
    for reason, fails in filters.items():
        if (lost := keep & fails).any():
            names = f" ({abridge(stars.name[lost])})" if lost.sum() <= 5 else ""
            removed.append(f"{lost.sum():,} {reason}{names}")
        keep &= ~fails
    report = f"Kept {keep.sum():,} of {counted(len(stars), 'star')}"
    return stars.take(keep), report + (f"; removed {'; '.join(removed)}." if removed else ".")


def giants_note(giants: int, among: str) -> str:
    are = "is a giant" if giants == 1 else "are giants"
    return (
        f"{giants:,} of {among} {are}. Giants get the same planets as dwarfs; "
        "luminosity_classes can leave them out."
    )
