"""Evenly spread points in the unit cube, for integrating over planets and orbits."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from depthsearch.numerics.units import Singles

# Sobol's sequence after its first dimension: the primitive polynomial's inner bits, and the first
# direction numbers (Joe & Kuo 2008). scipy.stats has it too, but takes most of a second to import.
_DIMENSIONS = [(0, [1]), (1, [1, 3]), (1, [1, 3, 1]), (2, [1, 1, 1]), (1, [1, 1, 3, 3])]
_BITS = 23  # so that every point is exact in single precision


def sobol_points(size: int, random: np.random.Generator, copies: int = 1) -> Singles:
    """(6, copies × size): the sequence's start, each copy under its own random digital shift.

    Each copy is an unbiased sample, so their scatter gives the error of their mean.
    """
    shifts = random.integers(1 << _BITS, size=(6, copies, 1), dtype=np.int32)
    start = _sequence((size - 1).bit_length())[:, None, :size]
    points = (start ^ shifts).reshape(6, -1).astype(np.float32)
    points += 0.5
    points *= 0.5**_BITS
    return points


@lru_cache(maxsize=8)
def _sequence(doublings: int) -> NDArray[np.int32]:
    directions = [[1] * _BITS]
    for inner, start in _DIMENSIONS:
        numbers, degree = list(start), len(start)
        while len(numbers) < _BITS:
            new = numbers[-degree] ^ numbers[-degree] << degree
            for back in range(1, degree):
                new ^= (inner >> degree - 1 - back & 1) * numbers[-back] << back
            numbers.append(new)
        directions.append(numbers)
    steps = np.array(directions, dtype=np.int32) << np.arange(_BITS - 1, -1, -1, dtype=np.int32)
    points = np.zeros((6, 1), dtype=np.int32)
    for bit in range(doublings):
        points = np.hstack([points, points ^ steps[:, [bit]]])
    return points
