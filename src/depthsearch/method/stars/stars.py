"""A list of stars as columns, and the cuts that reduce a catalogue to possible targets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from depthsearch.errors import InputError, abridge, counted
from depthsearch.method.stars.light import ecliptic_latitude
from depthsearch.method.stars.star_names import NameIndex
from depthsearch.notes import Note, remark
from depthsearch.numerics.units import Bools, Floats, Ints, Texts

SpectralType = Literal["O", "B", "A", "F", "G", "K", "M", "other", "unknown"]
"""A star's spectral class. "other" covers white dwarfs, subdwarfs and the like."""
SPECTRAL_TYPES: tuple[str, ...] = get_args(SpectralType)
"""Every value of `SpectralType`, hottest first."""
LuminosityClass = Literal["I", "II", "III", "IV", "V", "VI", "unknown"]
"""A star's luminosity class, from supergiants (I) to dwarfs (V) and subdwarfs (VI)."""
_MAX_NAMES_LISTED = 100
"""The greatest number of unknown names that one error lists."""


@dataclass(frozen=True)
class Stars:
    """A list of stars, as arrays with one row for each star.

    A number that is not known is NaN. Most columns from `infrared_mags` onward are read only if the
    scenario needs them, and are otherwise NaN.
    """

    name: Texts
    """Each star's main name, which is unique in the list."""
    aliases: Texts
    """Each star's names in all catalogues, as a tuple."""
    spectral_type: Texts
    """Each star's spectral class, one of `SPECTRAL_TYPES`."""
    luminosity_class: Texts
    """Each star's luminosity class: "I" to "VI", or "unknown"."""
    distance: Floats
    """The distance in parsecs."""
    v_mag: Floats
    """The apparent V magnitude."""
    b_minus_v: Floats
    """The B−V colour, in magnitudes."""
    luminosity: Floats
    """The bolometric luminosity, in Suns."""
    binary: Bools
    """Whether the catalogue flags the star as a binary, or gives a companion's separation."""
    row: Ints
    """The index of the star's row in its catalogue file."""
    infrared_mags: Floats
    """The apparent J, H and K magnitudes, as (star, 3)."""
    temperature: Floats
    """The effective temperature, in kelvin."""
    mass: Floats
    """The mass, in Suns."""
    diameter_mas: Floats
    """The angular diameter, in milliarcseconds."""
    ra: Floats
    """The right ascension, in degrees."""
    dec: Floats
    """The declination, in degrees."""
    companion_arcsec: Floats
    """The separation of a stellar companion, in arcseconds."""
    companion_delta_mag: Floats
    """How many magnitudes fainter the companion is than the star."""
    band_mags: Floats
    """The apparent magnitudes in the filters of a finished survey, as (star, filter)."""
    age: Floats
    """The age, in Myr."""
    age_min: Floats
    """The lower end of the range of the age, in Myr."""
    age_max: Floats
    """The upper end of the range of the age, in Myr."""
    age_error: Floats
    """The error of the age, in Myr."""
    distance_error: Floats
    """The error of the distance, in parsecs."""
    a_v: Floats
    """The interstellar extinction in the V band, in magnitudes."""
    inclination: Floats
    """The inclination of the orbits of the star's planets, in degrees."""
    node: Floats
    """The position angle of the node of those orbits, in degrees east of north."""
    wavelength_nm: Floats
    """The wavelength at which the star is imaged, in nm; NaN until a band has been chosen."""
    exozodis: Floats
    """The star's level of dust in zodis; NaN if the instrument's `exozodis` applies."""
    listed_exozodis: Floats
    """The level of dust that the catalogue gives, in zodis, whether or not it is used."""
    zodi_factor: Floats | float = 1.0
    """The zodiacal light on the date of a visit, as a multiple of the level that plans assume."""
    listed_types: tuple[str, ...] = ()
    """The spectral types that results list, including any of which no star is left."""

    def __len__(self) -> int:
        """Return the number of stars."""
        return self.name.size

    @property
    def is_giant(self) -> Bools:
        """A mask of the giants and supergiants: luminosity classes I to III."""
        return np.isin(self.luminosity_class, ["I", "II", "III"])

    @property
    def ecliptic_latitude(self) -> Floats:
        """Each star's ecliptic latitude, in degrees."""
        return ecliptic_latitude(self.ra, self.dec)

    @property
    def mass_or_estimate(self) -> Floats:
        """Each star's mass in Suns. An unknown mass is L^¼, or 1 if L is unknown too."""
        estimate = np.nan_to_num(self.luminosity, nan=1) ** 0.25
        return np.where(np.isnan(self.mass), estimate, self.mass)

    def take(self, index: Ints | Bools) -> "Stars":
        """Return the stars that an array of indices or a mask selects."""
        columns: dict[str, Any] = {
            name: column[index] for name, column in vars(self).items() if type(column) is np.ndarray
        }
        return replace(self, **columns)

    @cached_property
    def _name_index(self) -> NameIndex:
        """The index that finds these stars by name, built when it is first needed."""
        return NameIndex(list(self.name), list(self.aliases))

    def rows_of(self, name: str) -> list[int]:
        """Return the indices of the stars that a name could mean, in any usual spelling."""
        return self._name_index.rows_of(name)

    def has(self, name: str) -> bool:
        """Return whether a name matches at least one of the stars."""
        return bool(self.rows_of(name))

    def find(self, name: str, where: str) -> int:
        """Return the index of the one star that has a name.

        Raises InputError if no star or several stars match. `where` is the key or file that gave
        the name, and begins the error's message.
        """
        self.require([name], where)
        if len(rows := self.rows_of(name)) > 1:
            titles = abridge(map(self.title, rows))
            raise InputError(f"{where}: '{name}' could be any of {titles}")
        return rows[0]

    def title(self, row: int) -> str:
        """Return a star's main name with its next name, such as "HIP 8102 (tau Cet)"."""
        others = [alias for alias in self.aliases[row] if alias != self.name[row]]
        return f"{self.name[row]} ({others[0]})" if others else str(self.name[row])

    def require(self, names: Iterable[str], where: str, advice: str = "") -> None:
        """Raise InputError if any name matches no star, and suggest corrections.

        `where` is the key or file that gave the names, and begins the message. `advice` ends it.
        """
        if not (unknown := [name for name in dict.fromkeys(names) if not self.has(name)]):
            return
        lines = []
        for name in unknown[:_MAX_NAMES_LISTED]:
            correction = self._name_index.suggest_correction(name)
            lines.append(f"'{name}'. Did you mean '{correction}'?" if correction else f"'{name}'.")
        text = f"no star {lines[0]}"
        if len(unknown) > 1:
            if len(unknown) > len(lines):
                lines.append(f"... and {len(unknown) - len(lines):,} more")
            text = f"none of these {len(unknown):,} stars:" + "".join(
                f"\n- {line}" for line in lines
            )
        raise InputError(f"{where}: the catalogue has {text}\n{advice}".strip())

    def named(self, names: Sequence[str], where: str, advice: str = "") -> Bools:
        """Return a mask of the stars that `names` lists. Each name must match exactly one star.

        `where` is the key or file that gave the names, and `advice` ends the error for unknown
        ones.
        """
        self.require(names, where, advice)
        return np.isin(np.arange(len(self)), [self.find(name, where) for name in names])


def indices_of_names(names: Texts, among: Texts) -> Ints:
    """Return the index in `among` of each of `names`, all of which must be there exactly."""
    index_by_name = {name: index for index, name in enumerate(among)}
    return np.array([index_by_name[name] for name in names], dtype=np.intp)


class Cut(NamedTuple):
    """One filter on a list of stars, with the stars that it removes."""

    key: str
    """The configuration key that sets the filter."""
    reason: str
    """Words that describe the removed stars, such as "beyond 30 pc"."""
    fails: Bools
    """A mask of the stars that the filter removes."""


def filter_stars(stars: Stars, cuts: Iterable[Cut]) -> tuple[Stars, Note]:
    """Return the stars that pass every cut, and a note on how many each cut removed.

    A star that fails several cuts is counted under the first.
    """
    keep = np.ones(len(stars), dtype=bool)
    removed = []
    for cut in cuts:
        if (newly_removed := keep & cut.fails).any():
            names = f" ({abridge(stars.name[newly_removed])})" if newly_removed.sum() <= 5 else ""
            removed.append(f"{newly_removed.sum():,} {cut.reason}{names}")
        keep &= ~cut.fails
    report = f"Kept {keep.sum():,} of {counted(len(stars), 'star')}"
    report += f"; removed {'; '.join(removed)}." if removed else "."
    return stars.take(keep), remark("stars_kept", report)


def giants_note(giants: int, among: str) -> Note:
    """Return a note that `giants` stars are giants, `among` a group such as "the 40 targets"."""
    are_giants = "is a giant" if giants == 1 else "are giants"
    return remark(
        "giant_stars",
        f"{giants:,} of {among} {are_giants}. Giants get the same planets as dwarfs; "
        "luminosity_classes can leave them out.",
    )
