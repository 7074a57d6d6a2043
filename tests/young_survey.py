"""One small survey of a young star, whose mass limits are known in closed form."""

import numpy as np

from depthsearch import Scenario

ANGLES, CONTRASTS = [0.2, 0.5, 2.0], [1e-4, 2e-5, 5e-6]
NODES = [(mass, age) for age in (10, 100) for mass in (0.5, 2, 8, 32)]
SUN = 1047.5655


def magnitude(mass, age):
    return 15 - 5 * np.log10(mass) + 3 * np.log10(age / 10)


def limits_for(contrasts, dust=0):
    """The law above, solved for the mass at 30 Myr, beside a star of 5 mag at 20 pc."""
    absolute = 5 - 2.5 * np.log10(contrasts) - 5 * np.log10(2) - dust
    return 10 ** ((magnitude(1, 30) - absolute) / 5)


def table(headings, row, rows=NODES):
    return headings + "\n" + "".join(row(*each) + "\n" for each in rows)


def curve(headings, row):
    return table(headings, row, zip(ANGLES, CONTRASTS, strict=True))


MODEL = table("mass_jupiter,age_myr,H", lambda m, t: f"{m},{t},{magnitude(m, t)}")


CURVE = curve("sep_arcsec,contrast", "{},{}".format)


STARS = "name,distance_pc,band_mag,age_myr\nAldra,20,5,30\n"


SURVEY = Scenario().replace(
    catalog="stars",
    spectral_types="all",
    limits="limits",
    light="thermal",
    evolution="model",
    band="H",
    sma_bins=8,
    mass_bins=4,
)


def assert_limits(found, expected=None, angles=ANGLES):
    np.testing.assert_allclose(found.separation, angles)
    np.testing.assert_allclose(
        found.mass_limit[0], limits_for(CONTRASTS) if expected is None else expected, 2e-4
    )
