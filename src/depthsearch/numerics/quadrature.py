"""Where to sample a smooth function in order to integrate it."""

from functools import cache

import numpy as np

from depthsearch.numerics.units import Floats


@cache
def gauss_legendre(order: int) -> tuple[Floats, Floats]:
    """Places between 0 and 1, and their weights."""
    place, weight = np.polynomial.legendre.leggauss(order)
    return (place + 1) / 2, weight / 2
