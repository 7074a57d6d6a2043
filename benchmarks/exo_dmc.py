"""Exo-DMC 2.0.0, made to run on today's NumPy."""

import sys
from types import SimpleNamespace
from typing import Any

import numpy as np

from depthsearch.numerics.units import Floats


def detection_map(distance: float, separation: Floats, limit: Floats, **grid: Any) -> Floats:
    """(sma, mass): its chance of detection at each point of its grid."""
    from DMC import exodmc

    # It passes np.where a scalar, which NumPy refuses from 2.1 on.
    lenient = SimpleNamespace(**vars(np) | {"where": lambda x: np.where(np.atleast_1d(x))})
    vars(sys.modules["DMC.exodmc"])["np"] = lenient
    return exodmc("star", distance, **grid).DImode(separation, limit, verbose=False, plot=False)[0]


def log_grid(sma: Floats, mass: Floats) -> dict[str, Any]:
    """Its arguments for these points."""
    across = {"x_min": sma[0], "x_max": sma[-1], "nx": sma.size, "logx": True}
    return across | {"y_min": mass[0], "y_max": mass[-1], "ny": mass.size, "logy": True}
