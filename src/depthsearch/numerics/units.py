"""Array types and unit conversions.

Lengths are in AU, distances in parsecs and angles in arcseconds, so that a projected separation
is angle × distance. Planet radii are in Earth radii, times in days and count rates per second.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]

EARTH_RADIUS_AU = 6378.1 / 149_597_870.7
ARCSEC_PER_RADIAN = 648_000 / np.pi
SECONDS_PER_DAY = 86_400.0
DAYS_PER_YEAR = 365.25

JUPITERS_PER_SUN = 1047.5655
