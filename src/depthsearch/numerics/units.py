"""Array types and unit conversions.

Lengths are in AU, distances in parsecs and angles in arcseconds, so that a projected separation
is angle × distance. Planet radii are in Earth radii, times in days and count rates per second.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
"""An array of double-precision numbers."""
Singles = NDArray[np.float32]
"""An array of single-precision numbers, used for large samples where speed and memory matter."""
Ints = NDArray[np.intp]
"""An array of integers, usually indices into another array."""
Bools = NDArray[np.bool_]
"""An array of booleans, usually a mask over another array."""
Texts = NDArray[np.object_]
"""An array of Python strings."""

EARTH_RADIUS_AU = 6378.1 / 149_597_870.7
"""The Earth's equatorial radius, 6378.1 km, in AU."""
ARCSEC_PER_RADIAN = 648_000 / np.pi
"""Arcseconds in one radian."""
SECONDS_PER_DAY = 86_400.0
"""Seconds in one day."""
DAYS_PER_YEAR = 365.25
"""Days in one Julian year."""
MJD_ZERO = np.datetime64("1858-11-17")
"""The day at whose start, in UTC, the Modified Julian Date (MJD) is 0."""
JULIAN_DATE_OF_MJD_ZERO = 2_400_000.5
"""The days to add to an MJD to get the Julian Date."""
JUPITERS_PER_SUN = 1047.5655
"""The Sun's mass, in Jupiter masses."""
HOURS_PER_DAY = 24
"""Hours in one day."""


def as_hours(days: Floats | float) -> Floats:
    """Convert days to hours, without the rounding error that would make 4 h 4.00000000000008."""
    return np.round(HOURS_PER_DAY * np.asarray(days, dtype=float), 10)


def in_hours(days: float) -> str:
    """Return a time as text in hours, such as "1.5 h", to four significant digits."""
    return f"{float(f'{HOURS_PER_DAY * days:.4g}'):g} h"
