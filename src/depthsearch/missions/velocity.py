"""The radial velocity that a planet gives its star."""

import numpy as np

from depthsearch.numerics.units import Singles

_SUN_ABOUT_THE_EARTH_CM_PER_S = 8.95
_HEAVIEST = 131.6  # beyond this, a radius says nothing of the mass


def mass_of(radius_earth: Singles) -> Singles:
    """In Earths, by the rocky and the Neptunian law of Chen & Kipping 2017."""
    rocky = (radius_earth / 1.008) ** (1 / 0.279)
    neptunian = (radius_earth / 0.808) ** (1 / 0.589)
    return np.minimum(np.minimum(rocky, neptunian), _HEAVIEST)


def velocity_cm_per_s(
    least_mass_earth: Singles, sma_au: Singles, star_mass_sun: Singles
) -> Singles:
    """The semi-amplitude for a round orbit."""
    return _SUN_ABOUT_THE_EARTH_CM_PER_S * least_mass_earth / np.sqrt(sma_au * star_mass_sun)
