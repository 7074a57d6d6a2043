"""The probability densities of the paper's section 2 (Garrett, Savransky & Macintosh 2017).

Orbits are circular and log-uniform in semi-major axis a, and the phase function Φ is quasi-Lambert.
s is the projected separation, and β the phase angle in radians. k = Φ(β)/a² is a planet's flux
ratio divided by its albedo and by the square of its radius (equation 21). Lengths are in AU.

A *visible* planet lies between the inner and outer working angles. The paper marks its variables
with a prime, as in f(a′).

Every density takes arrays, which broadcast, and is 0 outside its range. All but `phase_angle` also
take a :class:`Geometry`, whose fields may be arrays too.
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
"""A floor on lengths, which avoids dividing by 0."""


@dataclass(frozen=True)
class Geometry:
    """One star's projected working angles, and the range of its planets' semi-major axes.

    Parameters
    ----------
    separation_min, separation_max : float or array
        The working angles times the star's distance, in AU.
    sma_min, sma_max : float or array
        The range of semi-major axis, in AU.

    Examples
    --------
    >>> ds.densities.Geometry(separation_min=1, separation_max=10).sma_max
    100.0
    """

    separation_min: float | Floats
    """The inner working angle times the star's distance, in AU."""
    separation_max: float | Floats
    """The outer working angle times the star's distance, in AU."""
    sma_min: float | Floats = 0.1
    """The least semi-major axis, in AU."""
    sma_max: float | Floats = 100.0
    """The greatest semi-major axis, in AU."""

    def __post_init__(self) -> None:
        """Raise an `InputError` unless the fields make two valid ranges."""
        checked_lengths(self.separation_min, self.separation_max, self.sma_min, self.sma_max)


class Boundaries(NamedTuple):
    """The four semi-major axes that bound the visible planets at each k; NaN where absent."""

    lower_1: Floats
    """The paper's a′_l1: the least semi-major axis beyond the inner working angle, in AU."""
    upper_1: Floats
    """The paper's a′_u1: the greatest semi-major axis beyond the inner working angle, in AU."""
    upper_2: Floats
    """The paper's a′_u2: the least semi-major axis beyond the outer working angle, in AU."""
    lower_2: Floats
    """The paper's a′_l2: the greatest semi-major axis beyond the outer working angle, in AU."""


def sma(a: ArrayLike, geometry: Geometry) -> Floats:
    """Return the density of semi-major axis, f(a) = a_n/a (the paper's equation 3).

    The normalising factor is a_n = 1/ln(a_max/a_min).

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
    """Return the density of phase angle, f(β) = sin(β)/2 (a factor of the paper's equation 14).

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
    """Return the density of projected separation, f(s) (the paper's equation 4).

    The density peaks at s = a_min.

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
    return (
        _a_n(geometry)
        / s
        * (_probability_beyond(s, geometry.sma_max) - _probability_beyond(s, geometry.sma_min))
    )


def sma_and_phase_angle(a: ArrayLike, beta: ArrayLike, geometry: Geometry) -> Floats:
    """Return the joint density of semi-major axis and phase angle (the paper's equation 14).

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
    """Return the joint density of k = Φ(β)/a² and semi-major axis (the paper's equation 22).

    f(k, a) = a_n/(2√k) where k < 1/a², with a_n = 1/ln(a_max/a_min).

    Parameters
    ----------
    k : array_like
        The phase function over the square of the semi-major axis, Φ(β)/a², in AU⁻².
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
    sqrt_k = _sqrt_k(k)
    return np.where(a * sqrt_k < 1, sma(a, geometry) * a / (2 * sqrt_k), 0)


def k(k: ArrayLike, geometry: Geometry) -> Floats:
    """Return the density of k = Φ(β)/a², f(k) (the paper's equation 23).

    Parameters
    ----------
    k : array_like
        The phase function over the square of the semi-major axis, Φ(β)/a², in AU⁻².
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
    sqrt_k = _sqrt_k(k)
    return _a_n(geometry) / (2 * sqrt_k) * _sma_overlap(0, 1 / sqrt_k, geometry)


def visible_separation(s: ArrayLike, geometry: Geometry) -> Floats:
    """Return the density of separation among visible planets, f(s′) (the paper's equation 9).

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
    """Return the density of semi-major axis among visible planets (the paper's equation 17).

    f(a′) peaks at √2·s_min, if that lies below s_max.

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
    beyond_inner = _probability_beyond(geometry.separation_min, a)
    beyond_outer = _probability_beyond(geometry.separation_max, a)
    return sma(a, geometry) * (beyond_inner - beyond_outer) / _c_g(geometry)


def visible_phase_angle(beta: ArrayLike, geometry: Geometry) -> Floats:
    """Return the density of phase angle among visible planets, f(β′) (the paper's equation 19).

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
    # At this phase angle, the visible planets have a from s_min/sin β to s_max/sin β.
    sine = np.maximum(np.sin(beta), 1e-100)
    low, high = (
        np.clip(s / sine, geometry.sma_min, geometry.sma_max)
        for s in (geometry.separation_min, geometry.separation_max)
    )
    return phase_angle(beta) * _a_n(geometry) * np.log(high / low) / _c_g(geometry)


def visible_sma_and_phase_angle(a: ArrayLike, beta: ArrayLike, geometry: Geometry) -> Floats:
    """Return the joint density of semi-major axis and phase angle among visible planets.

    This is f(a′, β′), the paper's equation 15.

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
    """Return the joint density of k = Φ(β)/a² and semi-major axis among visible planets.

    This is f(k′, a′), the paper's equation 31.

    Parameters
    ----------
    k : array_like
        The phase function over the square of the semi-major axis, Φ(β)/a², in AU⁻².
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
    # u = cos²(β/2) = a√k gives the projected separation s = 2a√(u(1 − u)).
    u = np.clip(np.multiply(a, np.sqrt(np.maximum(k, 0))), 0, 1)
    visible = _is_visible(np.multiply(a, 2 * np.sqrt(u * (1 - u))), geometry)
    return k_and_sma(k, a, geometry) * visible / _c_g(geometry)


def visible_k(k: ArrayLike, geometry: Geometry) -> Floats:
    """Return the density of k = Φ(β)/a² among visible planets (the paper's equations 45 and 46).

    The integral of f(k′) above C_min/(pR²) is the metric c_k (equation 47).

    At a given k, the orbits beyond a separation lie between the roots of the paper's quartic. The
    orbits beyond s_min, less those beyond s_max, give all the paper's cases, in either order of
    k₄ and k₅.

    Parameters
    ----------
    k : array_like
        The phase function over the square of the semi-major axis, Φ(β)/a², in AU⁻².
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
    length = _sma_overlap(*inner, geometry) - _sma_overlap(*outer, geometry)
    return _a_n(geometry) / (2 * _sqrt_k(k)) * np.maximum(length, 0) / _c_g(geometry)


def boundaries(k: ArrayLike, geometry: Geometry) -> Boundaries:
    """Return the semi-major axes that bound the visible planets at each k = Φ(β)/a².

    These curves bound f(k′, a′) (the paper's equations 35 to 38). They are roots of its quartic
    (equation 33) for s_min and for s_max, up to a_max.

    Parameters
    ----------
    k : array_like
        The phase function over the square of the semi-major axis, Φ(β)/a², in AU⁻².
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
    """Return k₁ to k₆, the values of k = Φ(β)/a² at which the density f(k′) changes its form.

    These are the paper's equations 39 to 44. Visible planets have k from k₁ to k₆.

    Where a_max < 2s/√3, the peak of 27/(64 s²) is out of reach, and k₄ or k₆ is the k at a_max.

    Parameters
    ----------
    geometry : Geometry
        The working angles and the range of orbits.

    Returns
    -------
    numpy.ndarray
        Six values of k along the first axis, in AU⁻².

    Examples
    --------
    >>> geometry = ds.densities.Geometry(1, 10)
    >>> ds.densities.k_breakpoints(geometry)[-1].round(3).item()
    0.422
    """
    a_max = geometry.sma_max

    def k_at_separation(s: float | Floats) -> tuple[Floats, Floats, Floats]:
        """Return the k of the crescent and the gibbous planet at a_max, and the greatest k."""
        crescent, gibbous = (
            ((1 + side * _probability_beyond(s, a_max)) / (2 * a_max)) ** 2 for side in (-1, 1)
        )
        greatest = np.where(3 * a_max**2 >= 4 * s**2, QUARTIC_PEAK / s**2, gibbous)
        return crescent, gibbous, greatest

    k1, k5, k6 = k_at_separation(geometry.separation_min)
    k2, k3, k4 = k_at_separation(geometry.separation_max)
    return np.array(np.broadcast_arrays(k1, k2, k3, k4, k5, k6))


def _orbits_beyond(k: ArrayLike, geometry: Geometry) -> list[tuple[Floats, Floats]]:
    """Return the ranges of a, in AU, in which a planet of this k is beyond s_min, and s_max."""
    sqrt_k = _sqrt_k(k)
    separations = (geometry.separation_min, geometry.separation_max)
    roots = (quartic_roots((s * sqrt_k) ** 2) for s in separations)
    return [(low / sqrt_k, high / sqrt_k) for low, high in roots]


def _sqrt_k(k: ArrayLike) -> Floats:
    """Return √k, or infinity where k ≤ 0, which puts such a k outside every range."""
    return np.sqrt(np.where(np.greater(k, 0), k, np.inf))


def _sma_overlap(low: float | Floats, high: Floats, geometry: Geometry) -> Floats:
    """Return the length in AU of the overlap of [low, high] with the range of semi-major axis."""
    return np.maximum(np.minimum(high, geometry.sma_max) - np.maximum(low, geometry.sma_min), 0)


def _probability_beyond(s: ArrayLike, a: ArrayLike) -> Floats:
    """Return √(1 − s²/a²), the probability that a planet on an orbit of radius a is beyond s."""
    return np.sqrt(1 - np.divide(s, np.maximum(a, s)) ** 2)


def _is_visible(s: ArrayLike, geometry: Geometry) -> Bools:
    """Return whether each projected separation, in AU, lies between the working angles."""
    return np.greater_equal(s, geometry.separation_min) & np.less_equal(s, geometry.separation_max)


def _a_n(geometry: Geometry) -> Floats:
    """Return 1/ln(a_max/a_min), the factor that normalises the paper's equation 3."""
    return 1 / np.log(np.divide(geometry.sma_max, geometry.sma_min))


def _c_g(geometry: Geometry) -> Floats:
    """Return c_g, the fraction of planets that are visible, by which visible densities are divided.

    It is infinite where no planet is visible, which makes those densities 0.
    """
    visible = c_g(
        geometry.separation_min, geometry.separation_max, geometry.sma_min, geometry.sma_max
    )
    return np.where(visible > 0, visible, np.inf)
