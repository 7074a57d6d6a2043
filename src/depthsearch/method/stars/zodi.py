"""How the zodiacal light varies over the sky: table 17 of Leinert et al. 1998 (A&AS 127, 1)."""

import numpy as np

from depthsearch.numerics.units import Floats

_LATITUDES = np.array([0, 5, 10, 15, 20, 25, 30, 45, 60, 75, 90])
# By ecliptic longitude from the Sun, in 1e-8 W/m²/sr/µm at 500 nm. The table has no values within
# 15° of the Sun, where its greatest stands in.
_BY_LONGITUDE = {
    0: (11500, 11500, 11500, 3140, 1610, 985, 640, 275, 150, 100, 77),
    5: (11500, 11500, 11500, 2940, 1540, 945, 625, 271, 150, 100, 77),
    10: (11500, 11500, 4740, 2470, 1370, 865, 590, 264, 148, 100, 77),
    15: (11500, 6780, 3440, 1860, 1110, 755, 525, 251, 146, 100, 77),
    20: (6400, 4480, 2410, 1410, 910, 635, 454, 237, 141, 99, 77),
    25: (3840, 2830, 1730, 1100, 749, 545, 410, 223, 136, 97, 77),
    30: (2480, 1870, 1220, 845, 615, 467, 365, 207, 131, 95, 77),
    35: (1650, 1270, 910, 680, 510, 397, 320, 193, 125, 93, 77),
    40: (1180, 940, 700, 530, 416, 338, 282, 179, 120, 92, 77),
    45: (910, 730, 555, 442, 356, 292, 250, 166, 116, 90, 77),
    60: (505, 442, 352, 292, 243, 209, 183, 134, 104, 86, 77),
    75: (338, 317, 269, 227, 196, 172, 151, 116, 93, 82, 77),
    90: (259, 251, 225, 193, 166, 147, 132, 104, 86, 79, 77),
    105: (212, 210, 197, 170, 150, 133, 119, 96, 82, 77, 77),
    120: (188, 186, 177, 154, 138, 125, 113, 90, 77, 74, 77),
    135: (179, 178, 166, 147, 134, 122, 110, 90, 77, 73, 77),
    150: (179, 178, 165, 148, 137, 127, 116, 96, 79, 72, 77),
    165: (196, 192, 179, 165, 151, 141, 131, 104, 82, 72, 77),
    180: (230, 212, 195, 178, 163, 148, 134, 105, 83, 72, 77),
}
_LONGITUDES = np.array(list(_BY_LONGITUDE))
_RADIANCE = np.array(list(_BY_LONGITUDE.values()))
_PLANNED = np.array(_BY_LONGITUDE[135])
_AT_RIGHT_ANGLES = 259


def factor_at_latitude(latitude_deg: Floats) -> Floats:
    """At 135° from the Sun, for which plans are made, over that at 90° in the ecliptic."""
    return np.asarray(np.interp(np.abs(latitude_deg), _LATITUDES, _PLANNED / _AT_RIGHT_ANGLES))


def over_planned(latitude_deg: Floats, from_sun_deg: Floats) -> Floats:
    """(star, date): the light at some longitudes from the Sun, over that at 135°."""
    factors = np.empty(from_sun_deg.shape)
    for star, latitude in enumerate(np.abs(latitude_deg)):
        own = np.array([np.interp(latitude, _LATITUDES, row) for row in _RADIANCE])
        planned = np.interp(latitude, _LATITUDES, _PLANNED)
        factors[star] = np.interp(from_sun_deg[star], _LONGITUDES, own / planned)
    return factors
