"""Geometric albedo that may vary over the grid."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from depthsearch.method.populations.grid import Grid
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.units import Floats

_RADIUS_STEP = 0.01


@dataclass(frozen=True)
class AlbedoCurve:
    """Albedo against radius or semi-major axis: linear in its logarithm, level past the ends."""

    radius_earth: tuple[float, ...] | None
    sma_au: tuple[float, ...] | None
    values: tuple[float, ...]


def albedo_at(albedo: float | AlbedoCurve, radius: ArrayLike, sma: ArrayLike) -> Floats:
    radius, sma = np.broadcast_arrays(radius, sma)
    if not isinstance(albedo, AlbedoCurve):
        return np.full(radius.shape, albedo)
    place, knots = (radius, albedo.radius_earth) if albedo.radius_earth else (sma, albedo.sma_au)
    return np.interp(np.log(place), np.log(knots or ()), albedo.values)


def typical_albedo(albedo: float | AlbedoCurve, grid: Grid) -> float:
    """The albedo that c_k uses: that at the mean radius, averaged over ln a."""
    if not isinstance(albedo, AlbedoCurve):
        return albedo
    orbits = LogAxis(grid.sma.low, grid.sma.high, 1000).centres
    return float(albedo_at(albedo, grid.mean_radius, orbits).mean())


def effective_radii(albedo: float | AlbedoCurve, radius: LogAxis) -> LogAxis:
    """Bins in R√p: the grid's own for one albedo, and else fine ones that cover every value."""
    if not isinstance(albedo, AlbedoCurve):
        return LogAxis(radius.low * math.sqrt(albedo), radius.high * math.sqrt(albedo), radius.bins)
    low = radius.low * math.sqrt(min(albedo.values)) * math.exp(-_RADIUS_STEP)
    high = radius.high * math.sqrt(max(albedo.values)) * math.exp(_RADIUS_STEP)
    return LogAxis(low, high, 1).refined(_RADIUS_STEP)


@lru_cache(maxsize=2)
def albedo_resampling(albedo: AlbedoCurve, radius: LogAxis, sma: LogAxis) -> Any:
    """The sparse matrix from a flattened map in effective radius to one in true radius."""
    from scipy.sparse import csr_array

    effective, fine = effective_radii(albedo, radius), radius.refined(_RADIUS_STEP)
    radii = fine.centres[:, None]
    brightness = radii * np.sqrt(albedo_at(albedo, radii, sma.centres))
    place = np.log(brightness / effective.low) / effective.step - 0.5
    below = place.astype(np.intp)
    parent = np.arange(fine.bins) // (fine.bins // radius.bins)
    share = (fine.widths / radius.widths[parent])[:, None]
    orbit = np.arange(sma.bins)
    rows = np.tile((parent[:, None] * sma.bins + orbit).ravel(), 2)
    columns = (np.array([below, below + 1]) * sma.bins + orbit).ravel()
    weights = (np.array([below + 1 - place, place - below]) * share).ravel()
    shape = (radius.bins * sma.bins, effective.bins * sma.bins)
    return csr_array((weights, (rows, columns)), shape=shape)
