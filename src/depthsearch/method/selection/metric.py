"""The target selection metrics c_g and c_k (the paper's section 2), in closed form.

With u = cos²(β/2), which is uniform on [0, 1], a circular orbit has the projected separation
s = 2a√(u(1−u)) and k = Φ/a² = (u/a)². Integrating over ln a first leaves logarithms of u and
1 − u, between the roots of the paper's quartic.
"""

import numpy as np
from numpy.typing import ArrayLike

from depthsearch.errors import InputError
from depthsearch.numerics.units import Floats

QUARTIC_PEAK = 27 / 64


def c_g(
    separation_min: ArrayLike,
    separation_max: ArrayLike,
    sma_min: ArrayLike = 0.1,
    sma_max: ArrayLike = 100.0,
) -> Floats:
    """The chance that a planet lies between two projected separations (the paper's c_g).

    Orbits are circular and log-uniform in semi-major axis. Unlike the paper's closed form, this
    also holds for ``separation_min < sma_min``.

    Parameters
    ----------
    separation_min, separation_max : array_like
        The working angles times the star's distance, in AU. All arguments broadcast.
    sma_min, sma_max : array_like
        The range of semi-major axis, in AU.

    Returns
    -------
    numpy.ndarray
        From 0 to 1.

    Examples
    --------
    >>> ds.c_g(1, 10).round(3).item()
    0.333
    """
    inner, outer, low, high = checked_lengths(separation_min, separation_max, sma_min, sma_max)

    def beyond(separation: Floats, sma: Floats) -> Floats:
        ratio = np.minimum(separation / sma, 1)
        w = np.sqrt(1 - ratio**2)
        return np.log((1 + w) / ratio) - w

    mass = beyond(inner, high) - beyond(outer, high) - beyond(inner, low) + beyond(outer, low)
    return np.clip(mass / np.log(high / low), 0, 1)


def c_k(
    separation_min: ArrayLike,
    separation_max: ArrayLike,
    k_min: ArrayLike,
    sma_min: ArrayLike = 0.1,
    sma_max: ArrayLike = 100.0,
) -> Floats:
    """The chance that a planet between two separations is bright enough (the paper's c_k).

    Parameters
    ----------
    separation_min, separation_max : array_like
        The working angles times the star's distance, in AU. All arguments broadcast.
    k_min : array_like
        The faintest flux ratio over pR², in AU⁻².
    sma_min, sma_max : array_like
        The range of semi-major axis, in AU.

    Returns
    -------
    numpy.ndarray
        From 0 to 1. It is 0 where c_g is.

    Examples
    --------
    >>> ds.c_k(1, 10, k_min=0.01).round(3).item()
    0.524
    """
    inner, outer, low, high = checked_lengths(separation_min, separation_max, sma_min, sma_max)
    if not np.all(np.asarray(k_min) >= 0):
        raise InputError("k_min must be zero or positive")
    k = np.clip(np.asarray(k_min, dtype=float), 1e-60, 1e60)
    mass = _bright_beyond(inner, k, low, high) - _bright_beyond(outer, k, low, high)
    visible = c_g(inner, outer, low, high) * np.log(high / low)
    return np.clip(mass / np.where(visible > 0, visible, np.inf), 0, 1)


def checked_lengths(*lengths: ArrayLike) -> list[Floats]:
    """Two separations and two semi-major axes as arrays, if they make two ranges."""
    try:
        arrays = [np.asarray(length, dtype=float) for length in lengths]
        np.broadcast_shapes(*(array.shape for array in arrays))
    except (TypeError, ValueError):
        raise InputError("lengths must be numbers, or arrays that broadcast together") from None
    inner, outer, low, high = arrays
    if not np.all((inner > 0) & (inner <= outer)):
        raise InputError("separations must satisfy 0 < separation_min <= separation_max")
    if not np.all((low > 0) & (low < high) & np.isfinite(high)):
        raise InputError("semi-major axes must be finite and satisfy 0 < sma_min < sma_max")
    return arrays


def quartic_roots(level: Floats) -> tuple[Floats, Floats]:
    """Both real roots of 4u³(1 − u) = level, the paper's quartic with u = a√k and level = s²k.

    Above the peak of 27/64 both are 3/4. This is Ferrari's solution for 1/u, with the root near
    1 taken from the product of all four, where the usual formula would cancel.
    """
    c = np.clip(level, 1e-90, QUARTIC_PEAK) / 4
    m = 2 / np.sqrt(3 * c) * np.cosh(np.arccosh(np.sqrt(QUARTIC_PEAK / (4 * c))) / 3)
    r = np.sqrt(2 * m)
    lower = 2 / (r + np.sqrt(np.maximum(2 / (c * r) - 2 * m, 0)))
    upper = np.minimum((c * m + 1 / (2 * r)) / lower, 1)
    no_roots = level >= QUARTIC_PEAK
    return np.where(no_roots, 0.75, lower), np.where(no_roots, 0.75, upper)


def _bright_beyond(separation: Floats, k: Floats, low: Floats, high: Floats) -> Floats:
    """The measure, in u and ln a, of planets beyond ``separation`` and brighter than ``k``."""
    separation = np.minimum(separation, high)
    first, last = quartic_roots(separation**2 * k)

    def below(sma: Floats) -> Floats:
        ratio = np.minimum(separation / sma, 1)
        w = np.sqrt(1 - ratio**2)
        start = np.maximum(first, (1 - w) / 2)
        stop = np.maximum(start, np.minimum(last, (1 + w) / 2))
        # Below the turn, brightness ends the range of a at u/√k; above it, `sma` does.
        full = sma * np.sqrt(k)
        turn = np.clip(full, start, stop)
        at_start = _log_integral(start)
        geometry = _log_integral(stop) - at_start + _log_integral(1 - start)
        geometry = (geometry - _log_integral(1 - stop)) / 2 + (stop - start) * np.log(2 / ratio)
        dimming = _log_integral(turn) - at_start - (turn - start) * np.log(full)
        return np.where(stop > start, geometry + dimming, 0)

    return below(high) - below(low) if np.any(separation < low) else below(high)


def _log_integral(u: Floats) -> Floats:
    """The integral of ln u from 0."""
    return u * (np.log(np.maximum(u, 1e-300)) - 1)
