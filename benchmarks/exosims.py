"""EXOSIMS and depthsearch set to the same problem, for the benchmark and the cross-checks."""

import contextlib
import io
from typing import Any

import numpy as np

from depthsearch import Scenario
from depthsearch.method.depth.depth_map import DepthMapper
from depthsearch.method.depth.visibility import Curves
from depthsearch.method.inputs import Inputs
from depthsearch.numerics.units import Floats

WORKING_ANGLES = np.array([0.1, 1.0])
DELTA_MAG = 25.0
_ALBEDO, _ORBITS = 0.3, [0.1, 30]


def brown_completeness(planets: int, cache: str, phase: str = "lambert") -> Any:
    """EXOSIMS's Monte Carlo for its Kepler-like population, which has Rayleigh eccentricities."""
    from EXOSIMS.Completeness.BrownCompleteness import BrownCompleteness

    np.random.seed(1)  # noqa: NPY002 (EXOSIMS draws from the global generator)
    prototypes = dict.fromkeys(
        ("PlanetPhysicalModel", "OpticalSystem", "StarCatalog", "TargetList"), " "
    )
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        return BrownCompleteness(
            Nplanets=planets,
            modules={"PlanetPopulation": "KeplerLike1", **prototypes},
            prange=[_ALBEDO, _ALBEDO],
            arange=_ORBITS,
            erange=[0, 0.999],
            esigma=0.14,
            whichPlanetPhaseFunction="lambert"
            if phase == "lambert"
            else "quasiLambertPhaseFunction",
            cachedir=cache,
            verbose=False,
        )


def our_completeness(distance: Floats, phase: str = "lambert", refine: int = 1) -> Floats:
    """The same: each star's expected detections over its expected planets."""
    scenario = Scenario().replace(
        occurrence="kepler_like",
        eccentricity="rayleigh",
        phase_function=phase,
        albedo=_ALBEDO,
        sma_au=_ORBITS,
        sma_bins=82 * refine,
        radius_bins=120 * refine,
    )
    model = Inputs(scenario).occurrence
    rates = model.planets_per_star(["G"])
    curves = Curves(distance, WORKING_ANGLES, np.full((distance.size, 2), 10 ** (-0.4 * DELTA_MAG)))
    mapper = DepthMapper(model.grid, Inputs(scenario).planets)
    return mapper.totals(curves, np.zeros(distance.size, dtype=int), rates / rates.sum())
