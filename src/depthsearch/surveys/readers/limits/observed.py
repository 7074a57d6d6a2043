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
from depthsearch.numerics.units import Singles
from depthsearch.surveys.limits import LimitMap

EVERY_STAR = ""
NOT_IN_LOD = dict.fromkeys(("wavelength_nm", "diameter_m"), "on limits that are not in λ/D")


_OUTSHINE = "as apparent magnitudes, its limits are brighter than the star itself"


class Setting(NamedTuple):
    """What a scenario's other keys say about its limits."""

    wavelength_nm: float
    diameter_m: float
    is_thermal: bool
    scale: float
    """What flux ratios are multiplied by, to be at `snr`."""


class Observed(NamedTuple):
    """One epoch of one star in one filter."""

    limits: list[Curve] | LimitMap
    file: str
    star: str = EVERY_STAR
    filter: str = ""
    day: float = math.nan
    is_in_au: bool = False
    is_apparent: bool = False
    """Whether its values are 10^(−0.4·m), and not yet over the star's."""
    band_mag: float = math.nan
    """The star's magnitude, if the file gives it."""

    def for_star(self, stars: Stars, star: int, band: int) -> "Observed":
        """With separations in arcseconds, and limits over the star's own light."""
        limits = self.limits
        if self.is_in_au and isinstance(limits, list):
            limits = [
                Curve(piece.separation / stars.distance[star], piece.values) for piece in limits
            ]
        if not self.is_apparent:
            return self._replace(limits=limits)
        light = 10 ** (-0.4 * float(stars.band_mags[star, band]))
        if isinstance(limits, LimitMap):
            read = partial(_over_light, limits.read, light, self.file)
            return self._replace(limits=limits._replace(read=read))
        pieces = [part for piece in limits for part in _fainter_than(piece, light)]
        if not pieces:
            raise InputError(f"{self.file}: {_OUTSHINE}, '{stars.name[star]}'")
        return self._replace(limits=pieces)


def _fainter_than(piece: Curve, light: float) -> Iterator[Curve]:
    """As flux ratios, without the rows that are over 1, at which nothing is seen."""
    kept = np.flatnonzero(piece.values <= light)
    for rows in np.split(kept, np.flatnonzero(np.diff(kept) > 1) + 1):
        if rows.size > 1:
            yield Curve(piece.separation[rows], piece.values[rows] / light)


def _over_light(read: Callable[[], Singles], light: float, file: str) -> Singles:
    ratio = read() / np.float32(light)
    ratio[ratio > 1] = np.nan
    if np.isnan(ratio).all():
        raise InputError(f"{file}: {_OUTSHINE}")
    return ratio


class Limits(NamedTuple):
    observed: list[Observed]
    notes: list[str]
    is_in_mass: bool
    unused_keys: Mapping[str, str]
    """The keys that limits can need and these do not, each with the reason."""
    unclear_magnitudes: str = ""
    """Names the column or map, if it is taken as Δmag and does not say that it is."""
    for_dates: tuple[Remedy, ...] = ()
    """What might give its epochs dates, if they are needed."""
    for_magnitudes: tuple[Remedy, ...] = ()
    """What might give its stars' magnitudes."""
