"""The kernels and the stages, in one process."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks import quadrature
from benchmarks.measure import (
    GRID,
    PLANETS,
    TYPICAL,
    Row,
    baseline_maps,
    seconds,
    select_targets,
    typical_targets,
    wall,
)
from depthsearch import Scenario, c_k, load_scenarios, run_scenario
from depthsearch.engine.workflow.locations import PAPER_CONFIG
from depthsearch.method.depth.depth_map import DepthMapper
from depthsearch.method.depth.mappers import CurveMapper, map_depth
from depthsearch.method.inputs import Inputs


def against_quadrature() -> Iterator[Row]:
    curves = typical_targets()
    inner, outer = (curves.distance * curves.separation[row] for row in (0, -1))
    slow: list[float] = []
    each = seconds(lambda: slow.extend(map(quadrature.c_k, inner, outer, [1e-3] * inner.size)), 1)
    fast = seconds(lambda: c_k(inner, outer, 1e-3), 30)
    error = np.abs(c_k(inner, outer, 1e-3) - slow).max()
    times = f"{fast / inner.size * 1e6:.2f} µs against {each / inner.size * 1e3:.1f} ms a star"
    yield Row(
        "c_k against quadrature",
        f"{each / fast:,.0f}× ({times}; differ by {error:.0e})",
        "1,000×",
        each / fast >= 1000,
    )

    mapper, (each, expected) = DepthMapper(GRID, PLANETS), baseline_maps()
    fast = seconds(lambda: mapper.maps(curves, np.arange(inner.size) % 3, 3), 30) / inner.size
    error = np.abs(mapper.maps(curves.take(slice(3)), np.arange(3), 3) - expected).max()
    times = f"{fast * 1e6:.0f} µs against {each:.2f} s a star"
    yield Row(
        "Depth map against quadrature",
        f"{each / fast:,.0f}× ({times}; differ by {error:.0e})",
        "1,000×",
        each / fast >= 1000,
    )


def paper_in_one_process() -> Iterator[Row]:
    scenarios = load_scenarios(PAPER_CONFIG)
    time = seconds(lambda: [run_scenario(scenario) for scenario in scenarios], 3)
    yield Row("18 scenarios in one process, after imports", wall(time), "1.5 s", time <= 1.5)


def scaling() -> Iterator[Row]:
    def cost(stars: int, **keys: int) -> float:
        curves = typical_targets().take(np.arange(stars) % 150)
        mapper = DepthMapper(Inputs(TYPICAL.replace(**keys)).grid, PLANETS)
        return seconds(lambda: mapper.maps(curves, np.arange(stars) % 3, 3))

    base = cost(1500)
    tenfold = {
        "stars": cost(15_000),
        "radius bins": cost(1500, radius_bins=300),
        "orbit bins": cost(1500, sma_bins=1000),
    }
    for name, time in tenfold.items():
        yield Row(
            f"Maps with ten times the {name}",
            f"{time / base:.1f}× the time",
            "12×",
            time <= 12 * base,
        )


def other_models() -> Iterator[Row]:
    selection = select_targets(TYPICAL)
    models = {
        "Exact detection": ({"detection": "exact"}, 10),
        "Lambert phases": ({"phase_function": "lambert"}, None),
        "Exact detection and Lambert phases": (
            {"detection": "exact", "phase_function": "lambert"},
            10,
        ),
        "Eccentric orbits": ({"eccentricity": "beta"}, 100),
        "All three together": (
            {"eccentricity": "beta", "detection": "exact", "phase_function": "lambert"},
            100,
        ),
    }
    for name, (keys, most) in models.items():
        base, time = (
            seconds(partial(map_depth, CurveMapper(selection, Inputs(s).planets, GRID), []), 15)
            for s in (TYPICAL, TYPICAL.replace(**keys))
        )
        target = (f"{most}×", time <= most * base) if most else ()
        yield Row(f"{name}, maps of a scenario", f"{time / base:.1f}× the default's time", *target)
    everything = Scenario().replace(
        spectral_types="all", exclude_binaries=False, occurrence="sag13"
    )
    for allocation in ("max_metric", "max_yield"):
        scenario = everything.replace(allocation=allocation)
        time, result = seconds(partial(select_targets, scenario), 2), select_targets(scenario)
        gap = result.totals.optimality_gap
        name = f"`{allocation}` over {result.totals.candidates:,} stars"
        yield Row(name, f"{wall(time)}, gap {gap:.2%}", "5 s, 0.5%", time <= 5 and gap < 0.005)
