"""Phase functions, and how far from its star an eccentric planet is."""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from depthsearch.numerics.units import Floats

PhaseAmplitude = Callable[[NDArray[Any]], NDArray[Any]]
"""√Φ as a function of u = cos²(β/2), in the precision that it is given."""

PEAK_BRIGHTNESS = 0.46
"""A bound on Φ·sin²β for either phase function: at separation s, Φ/r² is under this/s²."""
_NODES = 384
_CLOSEST_APPROACH = 0.01


def quasi_lambert(u: Floats) -> Floats:
    """√Φ for Φ = cos⁴(β/2) (Agol 2007)."""
    return u


def lambert(u: Floats) -> Floats:
    """√Φ for Φ = (sin β + (π − β) cos β)/π."""
    cosine = 2 * u - 1
    phase = np.arccos(-cosine) * cosine
    phase += np.sqrt(1 - cosine**2)
    return np.sqrt(np.abs(phase, out=phase), out=phase) * np.pi**-0.5  # rounding can dip below 0


def rayleigh_nodes(sigma: float) -> Floats:
    """Equally likely eccentricities of a Rayleigh law cut off at 1."""
    return sigma * np.sqrt(-2 * np.log1p(_midpoints() * math.expm1(-0.5 / sigma**2)))


def beta_nodes(alpha: float, beta: float) -> Floats:
    """Equally likely eccentricities of a Beta law."""
    from scipy.special import betaincinv

    return betaincinv(alpha, beta, _midpoints())


def gaussian_nodes(sigma: float) -> Floats:
    """Equally likely eccentricities of a Gaussian about 0, cut to [0, 1)."""
    law = NormalDist(0, sigma)
    return np.array([law.inv_cdf(0.5 + p * (law.cdf(1) - 0.5)) for p in _midpoints()])


def uniform_nodes() -> Floats:
    return _midpoints()


def distance_spread(eccentricities: Floats, step: float) -> tuple[int, Floats]:
    """How many logarithmic cells of width ``step`` a planet lies from its semi-major axis.

    Returns the first offset, and the chance of that and of each later one. At eccentric anomaly
    E the planet is at r/a = 1 − e cos E, and spends a time proportional to r/a there. Each node
    is shared between two cells, which is exact for semi-major axes that fill their cell.
    """
    ratio = (1 - eccentricities[:, None] * np.cos(np.pi * _midpoints())).ravel()
    position = np.log(np.maximum(ratio, _CLOSEST_APPROACH)) / step
    cell = np.floor(position).astype(np.intp)
    first = int(cell.min())
    chance = np.zeros(cell.max() - first + 2)
    np.add.at(chance, cell - first, ratio * (cell + 1 - position))
    np.add.at(chance, cell - first + 1, ratio * (position - cell))
    return first, chance / ratio.sum()


def _midpoints() -> Floats:
    return (np.arange(_NODES) + 0.5) / _NODES
