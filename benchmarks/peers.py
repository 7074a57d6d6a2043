"""Beside Exo-DMC and EXOSIMS, each run until its sampling error matches our accuracy."""

import tempfile
import time
from collections.abc import Iterator

import numpy as np

from benchmarks import exosims
from benchmarks.exo_dmc import detection_map
from benchmarks.measure import GRID, PLANETS, TYPICAL, Row, seconds
from depthsearch.method.depth.depth_map import DepthMapper
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.inputs import Inputs

_ACCURACY = 1e-3


def exo_dmc() -> Iterator[Row]:
    """Exo-DMC has no phase function, so both map the planets that only the working angles hide."""
    inner, outer, distance, batch = 0.15, 0.5, 10.0, 10_000
    sma = GRID.sma.centres
    batches = round(0.25 / _ACCURACY**2 / batch)
    circular = {"shape": "uniform", "mean": 0, "sigma": 0, "min": 0, "max": 0}
    grid = {
        "x_min": sma[0],
        "x_max": sma[-1],
        "nx": 100,
        "logx": True,
        "y_min": 1,
        "y_max": 20,
        "ny": 30,
    }
    # Its limits must span the grid's second axis, so this one rises at the outer edge.
    limit = (np.array([inner, outer, outer * (1 + 1e-9)]), np.array([0.5, 0.5, 19.99]))
    np.random.seed(1)  # noqa: NPY002 (Exo-DMC draws from the global generator)
    start = time.perf_counter()
    grid |= {"ngen": batch, "e_params": circular}
    theirs = np.mean([detection_map(distance, *limit, **grid) for _ in range(batches)], axis=0)
    slow = time.perf_counter() - start

    def visible(a: np.ndarray) -> np.ndarray:
        return -np.diff(
            [np.sqrt(np.maximum(1 - (distance * s / a) ** 2, 0)) for s in (inner, outer)], axis=0
        )[0]

    curves = Curves(np.array([distance]), np.array([inner, outer]), np.full((1, 2), 1e-30))
    mapper, group = DepthMapper(GRID, PLANETS), np.zeros(1, dtype=int)
    fast = seconds(lambda: mapper.maps(curves, group, 1), 30)
    within = GRID.sma.edges[:-1] + GRID.sma.widths * (np.arange(4000)[:, None] + 0.5) / 4000
    ours = np.abs(mapper.maps(curves, group, 1)[0] - visible(within).mean(axis=0)).max()
    errors = f"worst bins off by {ours:.0e} and {np.abs(theirs - visible(sma)[:, None]).max():.0e}"
    measured = f"{slow / fast:,.0f}× ({fast * 1e3:.2f} ms against {slow:.0f} s; {errors})"
    yield Row(
        f"A star's map beside Exo-DMC, {batch * batches:,} orbits",
        measured,
        "100×",
        slow >= 100 * fast,
    )


def completeness() -> Iterator[Row]:
    distance = Inputs(TYPICAL).stars.distance
    limits = (
        *np.outer(exosims.WORKING_ANGLES, distance),
        np.full(distance.size, exosims.DELTA_MAG),
    )
    with tempfile.TemporaryDirectory() as cache:
        exosims.brown_completeness(1000, cache)  # imports are not timed
        ours = exosims.our_completeness(distance, "quasi_lambert")
        planets = round((1 / np.median(ours) - 1) / _ACCURACY**2)
        start = time.perf_counter()
        model = exosims.brown_completeness(planets, cache, "quasi_lambert")
        table = time.perf_counter() - start
        lookup = seconds(lambda: model.comp_calc(*limits), 1)
    fast = seconds(lambda: exosims.our_completeness(distance, "quasi_lambert"))
    difference = np.median(np.abs(model.comp_calc(*limits) / ours - 1))
    ratio = (table + lookup) / fast
    measured = (
        f"{ratio:.0f}× ({fast:.2f} s against {table:.1f} s of sampling and {lookup:.2f} s of "
        f"look-up; median difference {difference:.2%})"
    )
    name = f"Completeness of {distance.size:,} stars beside EXOSIMS, {planets:.1e} planets"
    yield Row(name, measured, "100×", ratio >= 100)
