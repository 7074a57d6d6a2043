"""The target selection metrics c_g and c_k (the paper's section 2), in closed form.

c_g is the probability that a planet lies between the working angles, and c_k the probability that
such a planet is also bright enough. Both assume circular orbits that are log-uniform in semi-major
axis a, and the quasi-Lambert phase function Φ (equations 3 and 8).

For the phase angle β, u = cos²(β/2) is uniform on [0, 1]. A planet has the projected separation
s = 2a√(u(1−u)), and a brightness in proportion to k = Φ/a² = (u/a)² (equation 21). Integrating over
ln a first leaves logarithms of u and 1 − u, between the roots of the paper's quartic (equation 33).
"""

import numpy as np
from numpy.typing import ArrayLike

from depthsearch.errors import InputError
from depthsearch.numerics.units import Floats

QUARTIC_PEAK = 27 / 64
"""The greatest s²k on any circular orbit, reached at u = 3/4 (the paper's equation 28)."""


def c_g(
    separation_min: ArrayLike,
    separation_max: ArrayLike,
    sma_min: ArrayLike = 0.1,
    sma_max: ArrayLike = 100.0,
) -> Floats:
    """Return the probability that a planet lies between two projected separations.

    This is the paper's c_g (equation 5). Orbits are circular and log-uniform in semi-major axis.
    Unlike the paper's closed form, this also holds for ``separation_min < sma_min``.

    Parameters
    ----------
    separation_min, separation_max : array_like
        The working angles times the star's distance, in AU. All arguments broadcast.
    sma_min, sma_max : array_like
        The range of semi-major axis, in AU.

    Returns
    -------
    numpy.ndarray
        The probability, from 0 to 1.

    Examples
    --------
    >>> ds.c_g(1, 10).round(3).item()
    0.333
    """
    inner, outer, low, high = checked_lengths(separation_min, separation_max, sma_min, sma_max)

    def beyond(separation: Floats, sma: Floats) -> Floats:
        """Integrate √(1 − s²/a²), the probability of lying beyond s, over ln a up to ``sma``."""
        ratio = np.minimum(separation / sma, 1)
        w = np.sqrt(1 - ratio**2)
        return np.log((1 + w) / ratio) - w

    visible = beyond(inner, high) - beyond(outer, high) - beyond(inner, low) + beyond(outer, low)
    return np.clip(visible / np.log(high / low), 0, 1)


def c_k(
    separation_min: ArrayLike,
    separation_max: ArrayLike,
    k_min: ArrayLike,
    sma_min: ArrayLike = 0.1,
    sma_max: ArrayLike = 100.0,
) -> Floats:
    """Return the probability that a planet between two projected separations is bright enough.

    This is the paper's c_k (equation 47). Orbits are circular and log-uniform in semi-major axis,
    and the phase function is quasi-Lambert.

    Parameters
    ----------
    separation_min, separation_max : array_like
        The working angles times the star's distance, in AU. All arguments broadcast.
    k_min : array_like
        The faintest detectable flux ratio divided by pR², in AU⁻², where p is the planet's
        geometric albedo and R its radius in AU.
    sma_min, sma_max : array_like
        The range of semi-major axis, in AU.

    Returns
    -------
    numpy.ndarray
        The probability, from 0 to 1. It is 0 where c_g is 0.

    Examples
    --------
    >>> ds.c_k(1, 10, k_min=0.01).round(3).item()
    0.524
    """
    inner, outer, low, high = checked_lengths(separation_min, separation_max, sma_min, sma_max)
    if not np.all(np.asarray(k_min) >= 0):
        raise InputError("k_min must be zero or positive")
    k = np.clip(np.asarray(k_min, dtype=float), 1e-60, 1e60)  # so that logarithms are finite
    bright = _bright_beyond(inner, k, low, high) - _bright_beyond(outer, k, low, high)
    visible = c_g(inner, outer, low, high) * np.log(high / low)
    return np.clip(bright / np.where(visible > 0, visible, np.inf), 0, 1)


def checked_lengths(*lengths: ArrayLike) -> list[Floats]:
    """Convert separation_min, separation_max, sma_min and sma_max to arrays, in that order.

    Raises an `InputError` unless they broadcast together and make two valid ranges.
    """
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
    """Return the lower and the upper real root of 4u³(1 − u) = ``level``.

    This is the paper's quartic (equation 33), with u = a√k and level = s²k. Above the peak of
    27/64 there is no root, and both results are 3/4.
    """
    # Ferrari's solution for 1/u, in which m is the real root of the resolvent cubic.
    c = np.clip(level, 1e-90, QUARTIC_PEAK) / 4
    m = 2 / np.sqrt(3 * c) * np.cosh(np.arccosh(np.sqrt(QUARTIC_PEAK / (4 * c))) / 3)
    r = np.sqrt(2 * m)
    lower = 2 / (r + np.sqrt(np.maximum(2 / (c * r) - 2 * m, 0)))
    # The usual formula would cancel for the root near 1, so take it from the product of all four.
    upper = np.minimum((c * m + 1 / (2 * r)) / lower, 1)
    no_roots = level >= QUARTIC_PEAK
    return np.where(no_roots, 0.75, lower), np.where(no_roots, 0.75, upper)


def _bright_beyond(separation: Floats, k: Floats, sma_min: Floats, sma_max: Floats) -> Floats:
    """Return the area in (u, ln a) of the planets beyond ``separation`` and brighter than ``k``.

    Divided by ln(sma_max/sma_min), the area is a probability. Lengths are in AU, and k in AU⁻².
    """
    separation = np.minimum(separation, sma_max)
    lower_root, upper_root = quartic_roots(separation**2 * k)

    def area_inside(sma: Floats) -> Floats:
        """Return the area of those planets whose semi-major axis is under ``sma``."""
        # The range of u in which some such orbit is both far enough out and bright enough.
        ratio = np.minimum(separation / sma, 1)
        w = np.sqrt(1 - ratio**2)
        u_start = np.maximum(lower_root, (1 - w) / 2)
        u_stop = np.maximum(u_start, np.minimum(upper_root, (1 + w) / 2))
        # Below u_turn, brightness ends the range of a at u/√k; above it, `sma` does.
        u_just_bright = sma * np.sqrt(k)
        u_turn = np.clip(u_just_bright, u_start, u_stop)
        # Integrate ln(sma) − ln(s/(2√(u(1−u)))) over u: the area with no limit on brightness.
        at_start = _log_integral(u_start)
        area = _log_integral(u_stop) - at_start + _log_integral(1 - u_start)
        area = (area - _log_integral(1 - u_stop)) / 2 + (u_stop - u_start) * np.log(2 / ratio)
        # Integrate ln(u/√k) − ln(sma), which is negative: the area that is too faint.
        too_faint = _log_integral(u_turn) - at_start - (u_turn - u_start) * np.log(u_just_bright)
        return np.where(u_stop > u_start, area + too_faint, 0)

    if np.any(separation < sma_min):
        return area_inside(sma_max) - area_inside(sma_min)
    return area_inside(sma_max)


def _log_integral(u: Floats) -> Floats:
    """Return the integral of ln x from 0 to ``u``."""
    return u * (np.log(np.maximum(u, 1e-300)) - 1)
