"""The time in which a mission could observe, and where the Sun lets it point.

Times are in days since the mission's start, unless they are called dates.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depthsearch.method.stars import zodi
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.ephemeris import longitudes_from_sun, sun_angles
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import DAYS_PER_YEAR, Bools, Floats, Texts

MJD_ZERO = np.datetime64("1858-11-17")
_JULIAN_DAY_OF_MJD_ZERO = 2_400_000.5
_ANGLES_AT_ONCE = 1 << 20


def count_dates(years: float, step_days: int) -> int:
    return int(years * DAYS_PER_YEAR / step_days + 1e-9) + 1


@dataclass(frozen=True)
class Calendar:
    start: np.datetime64
    """A day, at 0 h UTC."""
    length_days: float
    sun_angle_deg: tuple[float, float]
    """The least and the greatest angle from the Sun at which the telescope may point."""
    closed: Intervals
    """The time that is blocked, or outside every observing window."""

    @cached_property
    def open(self) -> Intervals:
        return Intervals.one(0, self.length_days).without(self.closed)

    @property
    def start_mjd(self) -> float:
        return float((self.start - MJD_ZERO).astype(int))

    def julian(self, days: Floats) -> Floats:
        return self.start_mjd + _JULIAN_DAY_OF_MJD_ZERO + days

    def every(self, step_days: int) -> Floats:
        """The start, and each step after it that is within the mission."""
        count = count_dates(self.length_days / DAYS_PER_YEAR, step_days)
        return step_days * np.arange(count, dtype=float)

    def labels(self, days: Floats) -> Texts:
        """Dates such as 2027-01-01."""
        return np.asarray(self.start + days.astype(int)).astype(str).astype(object)

    def sun_angles(self, stars: Stars, days: Floats) -> Floats:
        """(star, day), in degrees."""
        return sun_angles(stars.ra[:, None], stars.dec[:, None], self.julian(days))

    def zodi_factors(self, stars: Stars, days: Floats) -> Floats:
        """(star, day): the zodiacal light, over that for which plans are made."""
        from_sun = longitudes_from_sun(stars.ra[:, None], stars.dec[:, None], self.julian(days))
        return zodi.over_planned(stars.ecliptic_latitude, from_sun)

    def allows(self, stars: Stars, days: Floats) -> Bools:
        """(star, day): whether an observation could begin then."""
        return self._is_clear_of_sun(stars, days) & ~self.closed.holds(days, days)

    def seasons(self, stars: Stars) -> list[Intervals]:
        """Each star's open time, on the days whose two ends both have an allowed Sun angle."""
        return [Intervals.of_days(own).within(self.open) for own in self._clear_days(stars)]

    def has_season(self, stars: Stars) -> Bools:
        is_open = np.zeros(math.ceil(self.length_days), bool)
        is_open[self.open.cut_every(1).start.astype(int)] = True
        count = len(stars) * is_open.size // _ANGLES_AT_ONCE + 1
        parts = np.array_split(np.arange(len(stars)), count)
        return np.hstack([self._clear_days(stars.take(some))[:, is_open].any(1) for some in parts])

    def _clear_days(self, stars: Stars) -> Bools:
        is_clear = self._is_clear_of_sun(stars, np.arange(math.ceil(self.length_days) + 1.0))
        return is_clear[:, :-1] & is_clear[:, 1:]

    def _is_clear_of_sun(self, stars: Stars, days: Floats) -> Bools:
        least, most = self.sun_angle_deg
        angles = self.sun_angles(stars, days)
        return (angles >= least) & (angles <= most)
