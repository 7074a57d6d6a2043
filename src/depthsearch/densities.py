"""The probability densities of the paper's section 2.

Orbits are circular, log-uniform in semi-major axis a and quasi-Lambert; s is the projected
separation, β the phase angle in radians, and k = Φ(β)/a². A *visible* planet, primed in the
paper, lies between the working angles. Lengths are in AU.

Every density takes arrays, which broadcast, and is 0 outside its range. It also takes a
:class:`Geometry`, whose fields may be arrays too.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from depthsearch.method.selection.metric import QUARTIC_PEAK, c_g, checked_lengths, quartic_roots
from depthsearch.numerics.units import Bools, Floats

__all__ = [
    "Boundaries",
    "Geometry",
    "boundaries",
    "k",
    "k_and_sma",
    "k_breakpoints",
    "phase_angle",
    "separation",
    "sma",
    "sma_and_phase_angle",
    "visible_k",
    "visible_k_and_sma",
    "visible_phase_angle",
    "visible_separation",
    "visible_sma",
    "visible_sma_and_phase_angle",
]

_TINY = 1e-300


@dataclass(frozen=True)
class Geometry:
    """The projected working angles, and the range of semi-major axis.

    Parameters
    ----------
    separation_min, separation_max : float or array
        The working angles times the star's distance, in AU.
    sma_min, sma_max : float or array
        In AU.

    Examples
    --------
    >>> ds.densities.Geometry(separation_min=1, separation_max=10).sma_max
    100.0
    """

    separation_min: float | Floats
    separation_max: float | Floats
    sma_min: float | Floats = 0.1
    sma_max: float | Floats = 100.0

    def __post_init__(self) -> None:
        checked_lengths(self.separation_min, self.separation_max, self.sma_min, self.sma_max)


class Boundaries(NamedTuple):
    """The paper's a′_l1, a′_u1, a′_u2 and a′_l2; NaN where a curve does not exist."""

    lower_1: Floats
    upper_1: Floats
    upper_2: Floats
    lower_2: Floats


def sma(a: ArrayLike, geometry: Geometry) -> Floats:
    """f(a) = a_n/a.

    Parameters
    ----------
    a : array_like
        Semi-major axis, in AU.
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The density of semi-major axis, among all planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.sma(5, geometry).round(3).item()
    0.029
    """
    a = np.asarray(a, dtype=float)
    inside = (a >= geometry.sma_min) & (a <= geometry.sma_max)
    return np.where(inside, _a_n(geometry) / np.maximum(a, _TINY), 0)


def phase_angle(beta: ArrayLike) -> Floats:
    """f(β) = sin(β)/2.

    Parameters
    ----------
    beta : array_like
        Phase angle, in radians.

    Returns
    -------
    numpy.ndarray
        The density of phase angle, among all planets.

    Examples
    --------
    >>> ds.densities.phase_angle(1).round(3).item()
    0.421
    """
    beta = np.asarray(beta, dtype=float)
    return np.where((beta >= 0) & (beta <= np.pi), np.sin(beta) / 2, 0)


def separation(s: ArrayLike, geometry: Geometry) -> Floats:
    """f(s), which peaks at a_min.

    Parameters
    ----------
    s : array_like
        Projected separation, in AU.
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The density of projected separation, among all planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.separation(2, geometry).round(3).item()
    0.072
    """
    s = np.maximum(s, _TINY)
    return _a_n(geometry) / s * (_w(s, geometry.sma_max) - _w(s, geometry.sma_min))


def sma_and_phase_angle(a: ArrayLike, beta: ArrayLike, geometry: Geometry) -> Floats:
    """f(a, β).

    Parameters
    ----------
    a : array_like
        Semi-major axis, in AU.
    beta : array_like
        Phase angle, in radians.
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The joint density of semi-major axis and phase angle, among all planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.sma_and_phase_angle(5, 1, geometry).round(3).item()
    0.012
    """
    return sma(a, geometry) * phase_angle(beta)


def k_and_sma(k: ArrayLike, a: ArrayLike, geometry: Geometry) -> Floats:
    """f(k, a) = a_n/(2√k), where k < 1/a².

    Parameters
    ----------
    k : array_like
        Φ(β)/a², in AU⁻².
    a : array_like
        Semi-major axis, in AU.
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The joint density of k and semi-major axis, among all planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.k_and_sma(0.01, 5, geometry).round(3).item()
    0.724
    """
    a = np.asarray(a, dtype=float)
    root = _root(k)
    return np.where(a * root < 1, sma(a, geometry) * a / (2 * root), 0)


def k(k: ArrayLike, geometry: Geometry) -> Floats:
    """f(k).

    Parameters
    ----------
    k : array_like
        Φ(β)/a², in AU⁻².
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The density of k, among all planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.k(0.01, geometry).round(3).item()
    7.166
    """
    root = _root(k)
    return _a_n(geometry) / (2 * root) * _length(0, 1 / root, geometry)


def visible_separation(s: ArrayLike, geometry: Geometry) -> Floats:
    """f(s′).

    Parameters
    ----------
    s : array_like
        Projected separation, in AU.
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The density of projected separation, among visible planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.visible_separation(2, geometry).round(3).item()
    0.217
    """
    return separation(s, geometry) * _is_visible(s, geometry) / _c_g(geometry)


def visible_sma(a: ArrayLike, geometry: Geometry) -> Floats:
    """f(a′), which peaks at √2·s_min if that lies below s_max.

    Parameters
    ----------
    a : array_like
        Semi-major axis, in AU.
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The density of semi-major axis, among visible planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.visible_sma(5, geometry).round(3).item()
    0.085
    """
    arc = _w(geometry.separation_min, a) - _w(geometry.separation_max, a)
    return sma(a, geometry) * arc / _c_g(geometry)


def visible_phase_angle(beta: ArrayLike, geometry: Geometry) -> Floats:
    """f(β′).

    Parameters
    ----------
    beta : array_like
        Phase angle, in radians.
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The density of phase angle, among visible planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.visible_phase_angle(1, geometry).round(3).item()
    0.421
    """
    sine = np.maximum(np.sin(beta), 1e-100)
    low, high = (
        np.clip(s / sine, geometry.sma_min, geometry.sma_max)
        for s in (geometry.separation_min, geometry.separation_max)
    )
    return phase_angle(beta) * _a_n(geometry) * np.log(high / low) / _c_g(geometry)


def visible_sma_and_phase_angle(a: ArrayLike, beta: ArrayLike, geometry: Geometry) -> Floats:
    """f(a′, β′).

    Parameters
    ----------
    a : array_like
        Semi-major axis, in AU.
    beta : array_like
        Phase angle, in radians.
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The joint density of semi-major axis and phase angle, among visible planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.visible_sma_and_phase_angle(5, 1, geometry).round(3).item()
    0.037
    """
    visible = _is_visible(np.multiply(a, np.sin(beta)), geometry)
    return sma_and_phase_angle(a, beta, geometry) * visible / _c_g(geometry)


def visible_k_and_sma(k: ArrayLike, a: ArrayLike, geometry: Geometry) -> Floats:
    """f(k′, a′).

    Parameters
    ----------
    k : array_like
        Φ(β)/a², in AU⁻².
    a : array_like
        Semi-major axis, in AU.
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The joint density of k and semi-major axis, among visible planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.visible_k_and_sma(0.01, 5, geometry).round(3).item()
    2.174
    """
    u = np.clip(np.multiply(a, np.sqrt(np.maximum(k, 0))), 0, 1)
    visible = _is_visible(np.multiply(a, 2 * np.sqrt(u * (1 - u))), geometry)
    return k_and_sma(k, a, geometry) * visible / _c_g(geometry)


def visible_k(k: ArrayLike, geometry: Geometry) -> Floats:
    """f(k′), whose integral above C_min/(pR²) is c_k.

    At a given k, the orbits beyond a separation lie between the quartic's roots. Those beyond
    s_min less those beyond s_max give all the paper's cases, in either order of k₄ and k₅.

    Parameters
    ----------
    k : array_like
        Φ(β)/a², in AU⁻².
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        The density of k, among visible planets.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.visible_k(0.01, geometry).round(3).item()
    18.577
    """
    inner, outer = _orbits_beyond(k, geometry)
    length = _length(*inner, geometry) - _length(*outer, geometry)
    return _a_n(geometry) / (2 * _root(k)) * np.maximum(length, 0) / _c_g(geometry)


def boundaries(k: ArrayLike, geometry: Geometry) -> Boundaries:
    """The curves that bound f(k′, a′): the quartic's roots for s_min and s_max, up to a_max.

    Parameters
    ----------
    k : array_like
        Φ(β)/a², in AU⁻².
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    Boundaries
        Four semi-major axes in AU, each with the shape of ``k``.

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.boundaries(0.01, geometry).lower_1.round(2).item()
    1.43
    """
    curves = [
        np.where((high > low) & (root <= geometry.sma_max * (1 + 1e-9)), root, np.nan)
        for low, high in _orbits_beyond(k, geometry)
        for root in (low, high)
    ]
    return Boundaries(*curves)


def k_breakpoints(geometry: Geometry) -> Floats:
    """k₁ to k₆, along the first axis. k′ runs from k₁ to k₆.

    Where a_max < 2s/√3, the peak of 27/(64 s²) is out of reach, and k₄ or k₆ is the k at a_max.

    Parameters
    ----------
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        Six values of k, in AU⁻².

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.k_breakpoints(geometry)[-1].round(3).item()
    0.422
    """
    a_max = geometry.sma_max

    def points(s: float | Floats) -> tuple[Floats, Floats, Floats]:
        crescent, gibbous = (((1 + side * _w(s, a_max)) / (2 * a_max)) ** 2 for side in (-1, 1))
        return crescent, gibbous, np.where(3 * a_max**2 >= 4 * s**2, QUARTIC_PEAK / s**2, gibbous)

    k1, k5, k6 = points(geometry.separation_min)
    k2, k3, k4 = points(geometry.separation_max)
    return np.array(np.broadcast_arrays(k1, k2, k3, k4, k5, k6))


def _orbits_beyond(k: ArrayLike, geometry: Geometry) -> list[tuple[Floats, Floats]]:
    root = _root(k)
    separations = (geometry.separation_min, geometry.separation_max)
    roots = (quartic_roots((s * root) ** 2) for s in separations)
    return [(low / root, high / root) for low, high in roots]


def _root(k: ArrayLike) -> Floats:
    """√k, with k ≤ 0 put out of every range."""
    return np.sqrt(np.where(np.greater(k, 0), k, np.inf))


def _length(low: float | Floats, high: Floats, geometry: Geometry) -> Floats:
    return np.maximum(np.minimum(high, geometry.sma_max) - np.maximum(low, geometry.sma_min), 0)


def _w(s: ArrayLike, a: ArrayLike) -> Floats:
    return np.sqrt(1 - np.divide(s, np.maximum(a, s)) ** 2)


def _is_visible(s: ArrayLike, geometry: Geometry) -> Bools:
    return np.greater_equal(s, geometry.separation_min) & np.less_equal(s, geometry.separation_max)


def _a_n(geometry: Geometry) -> Floats:
    return 1 / np.log(np.divide(geometry.sma_max, geometry.sma_min))


def _c_g(geometry: Geometry) -> Floats:
    """c_g; infinite where no planet is visible, which makes the visible densities 0."""
    share = c_g(
        geometry.separation_min, geometry.separation_max, geometry.sma_min, geometry.sma_max
    )
    return np.where(share > 0, share, np.inf)
