"""What is assumed about planets apart from their number: albedo, phase function and orbits.

A planet's flux ratio is pΦ(β)(R/r)² (equation 1 of the paper), so the albedo p and the radius R act
only through the effective radius R√p. Depths of search are mapped in effective radius, and then
converted to true radius.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.sampled_planets import SampledOrbits
from depthsearch.numerics import orbits
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.units import Floats, Singles

_RADIUS_STEP = 0.01
"""The greatest width, in ln R, of the fine bins that are used when the albedo varies."""


@dataclass(frozen=True)
class AlbedoCurve:
    """A geometric albedo that varies with either radius or semi-major axis.

    The albedo is linear in the logarithm of that quantity between points, and constant beyond them.
    """

    radius_earth: tuple[float, ...] | None
    """The radii of the points in Earth radii; None if the albedo varies with semi-major axis."""
    sma_au: tuple[float, ...] | None
    """The semi-major axes of the points in AU; None if the albedo varies with radius."""
    values: tuple[float, ...]
    """The geometric albedo at each point."""


@dataclass(frozen=True)
class Planets:
    """The assumed properties of planets. Each field is the configuration key of the same name."""

    albedo: float | AlbedoCurve
    """The geometric albedo p: one number, or a curve."""
    phase_function: str | orbits.TabulatedPhase
    """The phase function Φ: a table, "lambert", or else the paper's quasi-Lambert cos⁴(β/2)."""
    eccentricity: str
    """The eccentricities: "rayleigh", "beta", "gaussian" or "uniform", or else all are 0."""
    rayleigh_sigma: float
    """The scale σ of the Rayleigh distribution of eccentricity."""
    beta_shape: tuple[float, float]
    """The two shape parameters of the beta distribution of eccentricity."""
    gaussian_sigma: float
    """The width σ of the Gaussian distribution of eccentricity."""
    detection: str
    """The limit that a planet must beat: the orbit's mean, or if "exact" that at its separation."""

    @property
    def phase(self) -> orbits.PhaseAmplitude:
        """The function that gives √Φ from u = cos²(β/2), where β is the phase angle."""
        if isinstance(self.phase_function, orbits.TabulatedPhase):
            return self.phase_function
        return orbits.lambert if self.phase_function == "lambert" else orbits.quasi_lambert

    @cached_property
    def eccentricities(self) -> Floats | None:
        """Equally likely eccentricities that represent the distribution; None if circular."""
        match self.eccentricity:
            case "rayleigh":
                return orbits.rayleigh_nodes(self.rayleigh_sigma)
            case "beta":
                return orbits.beta_nodes(*self.beta_shape)
            case "gaussian":
                return orbits.gaussian_nodes(self.gaussian_sigma)
            case "uniform":
                return orbits.uniform_nodes()
        return None

    def sample_orbits(self, points: Singles | Sequence[Singles]) -> SampledOrbits:
        """Make n randomly oriented orbits from (4, n) uniform numbers between 0 and 1.

        Circular orbits depend on the first two rows alone.
        """
        return SampledOrbits.isotropic(points, self.phase, self.eccentricities)


def albedo_at(albedo: float | AlbedoCurve, radius: ArrayLike, sma: ArrayLike) -> Floats:
    """Return the albedo of planets of `radius` in Earth radii and `sma` in AU, which broadcast."""
    radius, sma = np.broadcast_arrays(radius, sma)
    if not isinstance(albedo, AlbedoCurve):
        return np.full(radius.shape, albedo)
    coordinate, knots = (
        (radius, albedo.radius_earth) if albedo.radius_earth else (sma, albedo.sma_au)
    )
    return np.interp(np.log(coordinate), np.log(knots or ()), albedo.values)


def typical_albedo(albedo: float | AlbedoCurve, grid: Grid) -> float:
    """Return the albedo for the metric c_k: the value at the mean radius, averaged over ln a."""
    if not isinstance(albedo, AlbedoCurve):
        return albedo
    sma = LogAxis(grid.sma.low, grid.sma.high, 1000).centres
    return float(albedo_at(albedo, grid.mean_radius, sma).mean())


def effective_radii(albedo: float | AlbedoCurve, radius: LogAxis) -> LogAxis:
    """Return the bins of effective radius R√p on which to map planets of the bins `radius`.

    With a constant albedo these are the same bins, rescaled. With a curve they are fine bins that
    cover every value of R√p.
    """
    if not isinstance(albedo, AlbedoCurve):
        return LogAxis(radius.low * math.sqrt(albedo), radius.high * math.sqrt(albedo), radius.bins)
    low = radius.low * math.sqrt(min(albedo.values)) * math.exp(-_RADIUS_STEP)
    high = radius.high * math.sqrt(max(albedo.values)) * math.exp(_RADIUS_STEP)
    return LogAxis(low, high, 1).refined(_RADIUS_STEP)


@lru_cache(maxsize=2)
def albedo_resampling(albedo: AlbedoCurve, radius: LogAxis, sma: LogAxis) -> Any:
    """Return the sparse matrix that converts a map in effective radius R√p to one in true radius.

    Both maps are (radius, semi-major axis), flattened. The first has the bins of `effective_radii`.
    """
    from scipy.sparse import csr_array

    effective, fine = effective_radii(albedo, radius), radius.refined(_RADIUS_STEP)
    # Split the bins of true radius finely, and find R√p for each fine bin at each orbit.
    radii = fine.centres[:, None]
    effective_radius = radii * np.sqrt(albedo_at(albedo, radii, sma.centres))
    position = np.log(effective_radius / effective.low) / effective.step - 0.5
    below = position.astype(np.intp)
    # Each fine bin adds to its coarse parent, in proportion to its width.
    parent = np.arange(fine.bins) // (fine.bins // radius.bins)
    fraction_of_parent = (fine.widths / radius.widths[parent])[:, None]
    sma_bin = np.arange(sma.bins)
    # The map is interpolated linearly between the two nearest bins of effective radius.
    rows = np.tile((parent[:, None] * sma.bins + sma_bin).ravel(), 2)
    columns = (np.array([below, below + 1]) * sma.bins + sma_bin).ravel()
    weights = (np.array([below + 1 - position, position - below]) * fraction_of_parent).ravel()
    shape = (radius.bins * sma.bins, effective.bins * sma.bins)
    return csr_array((weights, (rows, columns)), shape=shape)
