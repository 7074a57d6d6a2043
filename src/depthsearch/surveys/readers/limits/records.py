"""A file's limits as they were read, before they are matched with stars and filters."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.io.tables.advice import Remedy
from depthsearch.method.instruments.coronagraph import Curve
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note
from depthsearch.numerics.units import Singles
from depthsearch.surveys.curves_by_magnitude import CurvesByMagnitude
from depthsearch.surveys.limits import LimitMap

EVERY_STAR = ""
"""The star name of limits that name no star, and so hold for every star of the catalogue."""
UNUSED_UNLESS_IN_LOD = dict.fromkeys(
    ("wavelength_nm", "diameter_m"), "on limits that are not in λ/D"
)
"""The keys that only separations in λ/D need, each with the end of "It has no effect ..."."""
_BRIGHTER_THAN_STAR = "as apparent magnitudes, its limits are brighter than the star itself"
"""The cause given when limits in apparent magnitude would all be flux ratios over 1."""


class LimitsContext(NamedTuple):
    """What a scenario's other keys say about how to read its limits."""

    wavelength_nm: float
    """The wavelength for separations in λ/D, unless the file gives its own."""
    diameter_m: float
    """The telescope's diameter, for separations in λ/D."""
    is_thermal: bool
    """Whether planets are seen by their own light, in which case limits may be masses."""
    scale: float
    """The factor by which flux ratios are multiplied, to take them from `sigma` to `snr`."""


class EpochLimits(NamedTuple):
    """The limits of one star at one epoch in one filter, as a file gives them."""

    limits: list[Curve] | LimitMap
    """Curves against separation, with gaps between them; or a map."""
    file: str
    """The path of the file that holds the limits."""
    star: str = EVERY_STAR
    """The star's name, as the file or its path writes it."""
    filter: str = ""
    """The filter's name, or "" if the file does not give one."""
    day: float = math.nan
    """The date in days, or NaN if it is not known. Only differences between dates are used."""
    is_in_au: bool = False
    """Whether separations are in AU, and not arcseconds."""
    is_apparent: bool = False
    """Whether the values are 10^(−0.4·m) for an apparent magnitude m, and not yet flux ratios."""
    band_mag: float = math.nan
    """The star's apparent magnitude in the filter, if the file gives it."""
    by_magnitude: CurvesByMagnitude | None = None
    """Curves for stars of several magnitudes, from which `for_star` makes `limits`; or None."""

    def for_star(self, stars: Stars, star: int, band: int) -> "EpochLimits":
        """Return one star's limits, as flux ratios or masses against separation in arcseconds.

        ``star`` is an index into ``stars``, and ``band`` the index of the filter.
        """
        limits = self.limits
        if self.by_magnitude:
            curve = self.by_magnitude.at(float(stars.band_mags[star, band]))
            limits = [part for piece in curve for part in curve_as_flux_ratios(piece, 1.0)]
            if not limits:
                raise InputError(
                    f"{self.file}: its curves give no limit at the magnitude of "
                    f"'{stars.name[star]}'. Add a curve, or name the star in `exclude`."
                )
        if self.is_in_au and isinstance(limits, list):
            limits = [
                Curve(piece.separation / stars.distance[star], piece.values) for piece in limits
            ]
        if not self.is_apparent:
            return self._replace(limits=limits)
        star_flux = 10 ** (-0.4 * float(stars.band_mags[star, band]))
        if isinstance(limits, LimitMap):
            read = partial(_map_as_flux_ratios, limits.read, star_flux, self.file)
            return self._replace(limits=limits._replace(read=read))
        pieces = [part for piece in limits for part in curve_as_flux_ratios(piece, star_flux)]
        if not pieces:
            raise InputError(f"{self.file}: {_BRIGHTER_THAN_STAR}, '{stars.name[star]}'")
        return self._replace(limits=pieces)


def curve_as_flux_ratios(piece: Curve, star_flux: float) -> Iterator[Curve]:
    """Divide a curve by the star's flux, and yield its stretches of flux ratios up to 1.

    Nothing is seen where the ratio is over 1.
    """
    kept = np.flatnonzero(piece.values <= star_flux)
    for rows in np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1):
        if rows.size > 1:
            yield Curve(piece.separation[rows], piece.values[rows] / star_flux)


def _map_as_flux_ratios(read: Callable[[], Singles], star_flux: float, file: str) -> Singles:
    """Read a map and divide it by the star's flux. Ratios over 1 become NaN, for no data."""
    ratio = read() / np.float32(star_flux)
    ratio[ratio > 1] = np.nan
    if np.isnan(ratio).all():
        raise InputError(f"{file}: {_BRIGHTER_THAN_STAR}")
    return ratio


class FileLimits(NamedTuple):
    """Everything that was read from a file of limits, or from all the files that fit a path."""

    epochs: list[EpochLimits]
    """The limits of each star, filter and epoch."""
    notes: list[Note]
    """What the user should know about how the files were read."""
    is_in_mass: bool
    """Whether the limits are in Jupiter masses."""
    unused_keys: Mapping[str, str]
    """The keys that limits can need and these do not, each with the reason."""
    unclear_magnitudes: str = ""
    """The name of the column or map, if it is taken as Δmag and does not say that it is."""
    remedies_for_dates: tuple[Remedy, ...] = ()
    """Changes to the configuration that might give the epochs dates, if those are needed."""
    remedies_for_magnitudes: tuple[Remedy, ...] = ()
    """Changes to the configuration that might give the stars' magnitudes, if those are needed."""
