"""Timing, and the rows of the report."""

import time
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from benchmarks import quadrature
from depthsearch import Scenario
from depthsearch.jobs.stages import run_stages
from depthsearch.method.depth.mappers import target_curves
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.inputs import Inputs
from depthsearch.method.results import Selection
from depthsearch.method.stages import SELECTION
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.sweep import Sweep

TYPICAL = Scenario().replace(contrast_case="constant_contrast_wa")
GRID, PLANETS = Inputs(TYPICAL).grid, Inputs(TYPICAL).planets


class Row(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def seconds(work: Callable[[], object], repeats: int = 7) -> float:
    """The least of several runs, after one that fills caches; or just one run."""
    times = []
    for _ in range(repeats + (repeats > 1)):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times[-repeats:])


def select_targets(scenario: Scenario) -> Selection:
    return next(run_stages([SELECTION], Sweep(scenario)))[1][0]


@cache
def typical_targets() -> Curves:
    return next(target_curves(select_targets(TYPICAL)))[1]


@cache
def baseline_maps() -> tuple[float, Floats]:
    """Seconds a star for the quadrature baseline, and its maps of the first three targets."""
    distance, separation, limit = typical_targets().take(slice(3))
    edges = (GRID.size.edges, GRID.sma.edges)
    start = time.perf_counter()
    maps = [
        quadrature.depth_map(separation * d, c, *edges, 0.13)
        for d, c in zip(distance, limit, strict=True)
    ]
    return (time.perf_counter() - start) / 3, np.array(maps)


def wall(time_s: float) -> str:
    """A time in seconds, as text."""
    return f"{time_s:.3g} s"
