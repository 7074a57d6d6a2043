"""Points at which to sample a function in order to integrate it.

Gauss-Legendre nodes serve smooth functions of one variable. Sobol points, which fill the unit cube
more evenly than random points do, serve integrals over planets and their orbits.
"""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from depthsearch.numerics.units import Floats, Singles

_SOBOL_PARAMETERS = [(0, [1]), (1, [1, 3]), (1, [1, 3, 1]), (2, [1, 1, 1]), (1, [1, 1, 3, 3])]
"""For dimensions 2 to 6 of Sobol's sequence: the inner bits of the primitive polynomial, and the
first direction numbers (Joe & Kuo 2008). scipy.stats has the sequence too, but takes most of a
second to import."""
_DIMENSIONS = len(_SOBOL_PARAMETERS) + 1
"""The number of coordinates of a Sobol point."""
_BITS = 23
"""Binary digits in a Sobol coordinate: few enough for every point to be exact as a float32."""


@cache
def gauss_legendre(order: int) -> tuple[Floats, Floats]:
    """Return ``order`` Gauss-Legendre nodes between 0 and 1, and their weights, which sum to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def sobol_points(size: int, random: np.random.Generator, copies: int = 1) -> Singles:
    """Return evenly spread points in the 6-dimensional unit cube, with shape (6, copies × size).

    Each copy is the first ``size`` points of Sobol's sequence under its own random digital shift.
    A copy is an unbiased sample, so the scatter between copies gives the error of their mean.
    """
    return shifted_sobol_points(size, sobol_shifts(random, copies))


def sobol_shifts(random: np.random.Generator, copies: int = 1) -> NDArray[np.int32]:
    """Draw the digital shifts of some copies of Sobol's sequence, with axes (dimension, copy)."""
    return random.integers(1 << _BITS, size=(_DIMENSIONS, copies), dtype=np.int32)


def shifted_sobol_points(size: int, shifts: NDArray[np.int32]) -> Singles:
    """Return ``size`` Sobol points for each column of ``shifts``, with shape (6, copies × size)."""
    unshifted = _sobol_sequence((size - 1).bit_length())[:, None, :size]
    points = (unshifted ^ shifts[..., None]).reshape(_DIMENSIONS, -1).astype(np.float32)
    points += 0.5  # the middle of each cell, so that no coordinate is 0 or 1
    points *= 0.5**_BITS
    return points


@lru_cache(maxsize=16)
def _sobol_sequence(log2_size: int) -> NDArray[np.int32]:
    """Return the first 2^log2_size Sobol points as integers, with axes (dimension, point)."""
    directions = [[1] * _BITS]
    for inner_bits, first_numbers in _SOBOL_PARAMETERS:
        numbers = list(first_numbers)
        degree = len(first_numbers)
        # The primitive polynomial gives a recurrence for the remaining direction numbers.
        while len(numbers) < _BITS:
            number = numbers[-degree] ^ numbers[-degree] << degree
            for lag in range(1, degree):
                number ^= (inner_bits >> degree - 1 - lag & 1) * numbers[-lag] << lag
            numbers.append(number)
        directions.append(numbers)
    aligned = np.array(directions, dtype=np.int32) << np.arange(_BITS - 1, -1, -1, dtype=np.int32)
    # Each direction number doubles the list of points.
    points = np.zeros((_DIMENSIONS, 1), dtype=np.int32)
    for bit in range(log2_size):
        points = np.hstack([points, points ^ aligned[:, [bit]]])
    return points
