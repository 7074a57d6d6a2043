"""The dates on which a mission could observe, and where the Sun lets it point."""

from dataclasses import dataclass

import numpy as np

from depthsearch.kernels.ephemeris import sun_angles
from depthsearch.kernels.units import DAYS_PER_YEAR, Bools, Floats, Texts
from depthsearch.model.stars import Stars

_JULIAN_DAY_OF_1970 = 2_440_587.5


def count_dates(years: float, step_days: int) -> int:
    return int(years * DAYS_PER_YEAR / step_days + 1e-9) + 1


@dataclass(frozen=True)
class Calendar:
    dates: np.ndarray
    """Days, at 0 h UTC."""
    sun_angle_deg: tuple[float, float]
    """The least and the greatest angle from the Sun at which the telescope may point."""

    @classmethod
    def spanning(
        cls, start: str, years: float, step_days: int, sun_angle_deg: tuple[float, float]
    ) -> "Calendar":
        elapsed = step_days * np.arange(count_dates(years, step_days))
        return cls(np.datetime64(start) + elapsed, sun_angle_deg)

    @property
    def julian_days(self) -> Floats:
        return np.asarray(self.dates.astype("datetime64[D]").astype(float) + _JULIAN_DAY_OF_1970)

    @property
    def labels(self) -> Texts:
        """Such as 2027-01-01."""
        return self.dates.astype(str).astype(object)

    def sun_angles(self, stars: Stars) -> Floats:
        """(star, date), in degrees."""
        return sun_angles(stars.ra, stars.dec, self.julian_days)

    def allows(self, angles: Floats) -> Bools:
        least, most = self.sun_angle_deg
        return (angles >= least) & (angles <= most)
