"""The days on which a mission can observe, and the stars that the Sun lets it point at.

Times are in days since the mission's start, unless they are called dates.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from depthsearch.method.stars.light import zodi_relative_to_plan
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.orbits import longitudes_from_sun, sun_angles
from depthsearch.numerics.units import (
    DAYS_PER_YEAR,
    JULIAN_DATE_OF_MJD_ZERO,
    MJD_ZERO,
    Bools,
    Floats,
    Texts,
)

_ANGLES_AT_ONCE = 1 << 20
"""About how many Sun angles are computed in one array, which limits the memory in use."""


def count_dates(years: float, step_days: int) -> int:
    """Count the dates, `step_days` apart, in a mission of `years`. The start is one of them."""
    # The 1e-9 keeps a date that falls exactly on the mission's end.
    return int(years * DAYS_PER_YEAR / step_days + 1e-9) + 1


@dataclass(frozen=True)
class Calendar:
    """A mission's dates, the times at which it cannot observe, and its Sun-angle limits."""

    start: np.datetime64
    """The mission's first day, which begins at 0 h UTC."""
    length_days: float
    """The length of the mission, in days."""
    sun_angle_deg: tuple[float, float]
    """The least and the greatest angle from the Sun at which the telescope may point."""
    closed: Intervals
    """The time that is blocked or outside every observing window, in days since the start."""

    @cached_property
    def open(self) -> Intervals:
        """The time in which the mission can observe, in days since the start."""
        return Intervals.one(0, self.length_days).without(self.closed)

    @property
    def start_mjd(self) -> float:
        """The Modified Julian Date of the mission's start."""
        return float((self.start - MJD_ZERO).astype(int))

    def julian(self, days: Floats) -> Floats:
        """Convert days since the mission's start to Julian Dates."""
        return self.start_mjd + JULIAN_DATE_OF_MJD_ZERO + days

    def every(self, step_days: int) -> Floats:
        """Return the days 0, `step_days`, 2·`step_days` and so on, up to the mission's end."""
        count = count_dates(self.length_days / DAYS_PER_YEAR, step_days)
        return step_days * np.arange(count, dtype=float)

    def labels(self, days: Floats) -> Texts:
        """Convert days since the mission's start to dates as text, such as 2027-01-01."""
        return np.asarray(self.start + days.astype(int)).astype(str).astype(object)

    def sun_angles(self, stars: Stars, days: Floats) -> Floats:
        """Return the angle in degrees from the Sun to each star on each day, as (star, day)."""
        return sun_angles(stars.ra[:, None], stars.dec[:, None], self.julian(days))

    def zodi_factors(self, stars: Stars, days: Floats) -> Floats:
        """Return the zodiacal light towards each star on each day, as (star, day).

        The unit is the star's zodiacal light at 135° of longitude from the Sun, which plans assume.
        """
        from_sun = longitudes_from_sun(stars.ra[:, None], stars.dec[:, None], self.julian(days))
        return zodi_relative_to_plan(stars.ecliptic_latitude, from_sun)

    def allows(self, stars: Stars, days: Floats) -> Bools:
        """Return a (star, day) mask: whether an observation of the star could begin then."""
        return self._is_clear_of_sun(stars, days) & ~self.closed.holds(days, days)

    def seasons(self, stars: Stars) -> list[Intervals]:
        """Return, for each star, the intervals of open time in which it can be observed.

        A day counts only if the star's Sun angle is allowed both at its start and at its end.
        """
        clear_days = self._clear_days(stars)
        return [Intervals.of_days(is_clear).within(self.open) for is_clear in clear_days]

    def has_season(self, stars: Stars) -> Bools:
        """Return a mask of the stars that can be observed on at least one day of the mission."""
        is_open_day = np.zeros(math.ceil(self.length_days), bool)
        is_open_day[self.open.cut_every(1).start.astype(int)] = True
        batch_count = len(stars) * is_open_day.size // _ANGLES_AT_ONCE + 1
        batches = np.array_split(np.arange(len(stars)), batch_count)
        return np.hstack(
            [self._clear_days(stars.take(batch))[:, is_open_day].any(1) for batch in batches]
        )

    def _clear_days(self, stars: Stars) -> Bools:
        """Return a (star, day) mask: whether the Sun angle is allowed at both ends of the day."""
        is_clear = self._is_clear_of_sun(stars, np.arange(math.ceil(self.length_days) + 1.0))
        return is_clear[:, :-1] & is_clear[:, 1:]

    def _is_clear_of_sun(self, stars: Stars, days: Floats) -> Bools:
        """Return a (star, day) mask: whether the star's Sun angle is allowed at that moment."""
        min_angle, max_angle = self.sun_angle_deg
        angles = self.sun_angles(stars, days)
        return (angles >= min_angle) & (angles <= max_angle)
