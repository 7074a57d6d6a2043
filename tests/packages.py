"""A yield input package whose curves are known in closed form."""

import numpy as np
from astropy.io import fits
from scipy.special import j1

PIXEL, SIDE = 0.25, 96
OFFSETS = np.array([0.0, 1, 2, 3, 5, 7, 9, 11, 14])
DIAMETERS = np.array([0.0, 0.02, 0.1])
_AXIS = (np.arange(SIDE) + 0.5 - SIDE / 2) * PIXEL


def mask(separation):
    """The part of a planet's light that passes."""
    return 0.5 * np.minimum(separation / 3, 1)


def starlight(separation, diameter):
    """The part of a star's light in each (λ/D)²."""
    return 1e-10 * (1 + 4000 * diameter**2) * (2 - separation / 20)


def airy(x, y):
    radius = np.pi * np.maximum(np.hypot(_AXIS - x, _AXIS[:, None] - y), 1e-9)
    return np.pi / 4 * PIXEL**2 * (2 * j1(radius) / radius) ** 2


def images():
    radius = np.hypot(_AXIS, _AXIS[:, None])
    return {
        "offax_psf": np.array([mask(x) * airy(x, 0) for x in OFFSETS]),
        "offax_psf_offset_list": OFFSETS,
        "stellar_intens": np.array([PIXEL**2 * starlight(radius, each) for each in DIAMETERS]),
        "stellar_intens_diam_list": DIAMETERS,
        "sky_trans": 0.4 + radius / 100,
    }


def write_package(folder, cards=None, name="{}.fits".format, **changes):
    """A change or a card of None leaves that out."""
    folder.mkdir(parents=True, exist_ok=True)
    given = {"PIXSCALE": PIXEL, "XCENTER": SIDE / 2, "YCENTER": SIDE / 2} | (cards or {})
    header = fits.Header([card for card in given.items() if card[1] is not None])
    for part, data in (images() | changes).items():
        if data is not None:
            fits.writeto(folder / name(part), np.asarray(data), header, overwrite=True)
    return str(folder)
