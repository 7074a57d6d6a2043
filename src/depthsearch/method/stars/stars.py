"""A list of stars, and the filters that make it a list of possible targets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from depthsearch.errors import InputError, abridge, counted
from depthsearch.method.stars.light import ecliptic_latitude
from depthsearch.method.stars.star_names import NameIndex
from depthsearch.numerics.units import Bools, Floats, Ints, Texts

SpectralType = Literal["O", "B", "A", "F", "G", "K", "M", "other", "unknown"]
SPECTRAL_TYPES: tuple[str, ...] = get_args(SpectralType)
LuminosityClass = Literal["I", "II", "III", "IV", "V", "VI", "unknown"]
_MOST_LISTED = 100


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
    def _index(self) -> NameIndex:
        return NameIndex(list(self.name), list(self.aliases))

    def rows_of(self, name: str) -> list[int]:
        """The stars that a name could mean, in any usual spelling."""
        return self._index.rows_of(name)

    def has(self, name: str) -> bool:
        return bool(self.rows_of(name))

    def find(self, name: str, where: str) -> int:
        """The row of the one star that goes by a name."""
        self.require([name], where)
        if len(rows := self.rows_of(name)) > 1:
            each = abridge(map(self.title, rows))
            raise InputError(f"{where}: '{name}' could be any of {each}")
        return rows[0]

    def title(self, row: int) -> str:
        """A star's name in its catalogue, and the next that it has, as in HIP 8102 (tau Cet)."""
        others = [alias for alias in self.aliases[row] if alias != self.name[row]]
        return f"{self.name[row]} ({others[0]})" if others else str(self.name[row])

    def require(self, names: Iterable[str], where: str, advice: str = "") -> None:
        """Refuse all the names that no star goes by, each with any that it is a slip for."""
        if not (lacking := [name for name in dict.fromkeys(names) if not self.has(name)]):
            return
        lines = []
        for name in lacking[:_MOST_LISTED]:
            meant = self._index.meant_by(name)
            lines.append(f"'{name}'. Did you mean '{meant}'?" if meant else f"'{name}'.")
        text = f"no star {lines[0]}"
        if len(lacking) > 1:
            if len(lacking) > len(lines):
                lines.append(f"... and {len(lacking) - len(lines):,} more")
            text = f"none of these {len(lacking):,} stars:" + "".join(f"\n- {s}" for s in lines)
        raise InputError(f"{where}: the catalogue has {text}\n{advice}".strip())

    def named(self, names: Sequence[str], where: str, advice: str = "") -> Bools:
        self.require(names, where, advice)
        return np.isin(np.arange(len(self)), [self.find(name, where) for name in names])


def places_of(names: Texts, among: Texts) -> Ints:
    """Where each of some first names stands in a list that has them all."""
    places = {name: place for place, name in enumerate(among)}
    return np.array([places[name] for name in names], dtype=np.intp)


class Cut(NamedTuple):
    """A filter, and the stars that fail it."""

    key: str
    """The configuration key that makes it."""
    reason: str
    """What they are, as in "beyond 30 pc"."""
    fails: Bools


def filter_stars(stars: Stars, cuts: Iterable[Cut]) -> tuple[Stars, str]:
    """The stars that fail none of the cuts, and a sentence on how many each one removed."""
    keep = np.ones(len(stars), dtype=bool)
    removed = []
    for cut in cuts:
        if (lost := keep & cut.fails).any():
            names = f" ({abridge(stars.name[lost])})" if lost.sum() <= 5 else ""
            removed.append(f"{lost.sum():,} {cut.reason}{names}")
        keep &= ~cut.fails
    report = f"Kept {keep.sum():,} of {counted(len(stars), 'star')}"
    return stars.take(keep), report + (f"; removed {'; '.join(removed)}." if removed else ".")


def giants_note(giants: int, among: str) -> str:
    are = "is a giant" if giants == 1 else "are giants"
    return (
        f"{giants:,} of {among} {are}. Giants get the same planets as dwarfs; "
        "luminosity_classes can leave them out."
    )
