"""An instrument with a choice of bands, in which each star has its own."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from depthsearch.method.depth.visibility import Curves
from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.populations.sampled_planets import ANGLE_CELLS, TimeTables
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats, Ints


@dataclass(frozen=True)
class Imager:
    """A star is imaged in the band nearest to its ``wavelength_nm``, or else in the first."""

    bands: tuple[Instrument, ...]
    is_by_star: bool = False
    """Whether wavelengths belong to stars, and so are recorded with them."""

    @property
    def wavelengths(self) -> Floats:
        return np.array([band.wavelength_nm for band in self.bands])

    def nearest(self, wavelength_nm: Floats | float) -> Ints:
        gaps = np.abs(np.subtract.outer(wavelength_nm, self.wavelengths))
        return np.nan_to_num(gaps).argmin(axis=-1)

    def by_band(self, stars: Stars) -> Iterator[tuple[Instrument, Ints]]:
        """Each band that is in use, with the places of its stars."""
        places = self.nearest(stars.wavelength_nm)
        for at in np.unique(places):
            yield self.bands[at], np.flatnonzero(places == at)

    def time_tables(self, stars: Stars, cells: int = ANGLE_CELLS) -> TimeTables:
        tables = TimeTables.blind(len(stars), cells)
        for band, some in self.by_band(stars):
            band.fill_tables(tables, stars, some, cells)
        return tables

    def limits(self, stars: Stars, days: Floats) -> Curves:
        """The flux ratio that each star reaches in its time; NaN for a star that has none.

        With several bands, each star has its own separations, and NaN fills any spare rows.
        """
        shape = (len(stars), max(band.separation.size for band in self.bands))
        separation, limit = np.full((2, *shape), np.nan)
        for band, some in self.by_band(stars):
            rows = band.separation.size
            timed = some[days[some] > 0]
            separation[some, :rows] = band.separation
            limit[timed, :rows] = band.limits(stars.take(timed), days[timed]).limit
        is_shared = len(self.bands) == 1
        return Curves(stars.distance, self.bands[0].separation if is_shared else separation, limit)
