"""Schedules and simulated missions of the preset `hwo`, and a mission of EXOSIMS' beside them."""

import contextlib
import io
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.measure import Row, seconds, wall
from benchmarks.missions import HWO
from benchmarks.sweeps import watched
from depthsearch import run_scenario
from depthsearch.jobs.stages import run_in_turn
from depthsearch.method.inputs import Inputs
from depthsearch.method.stages import DEPTH, DETECTIONS, SELECTION
from depthsearch.scheduling.steps import MISSIONS, SCHEDULE

_KEYS = {"sun_angle_deg": [45, 135], "schedule": True}
_DATED = HWO.replace(**_KEYS)


def flown() -> Iterator[Row]:
    plain = seconds(partial(run_scenario, HWO), 3)
    stages = [SELECTION, DEPTH, DETECTIONS, SCHEDULE]
    results = run_in_turn(stages, Inputs(_DATED), {})
    earlier = {stage.name: result for stage, result in zip(stages, results, strict=True)}

    def flying(missions: int, repeats: int) -> float:
        scenario = _DATED.replace(simulated_missions=missions)
        return seconds(lambda: MISSIONS.run(Inputs(scenario), earlier), repeats)

    ratio = seconds(lambda: SCHEDULE.run(Inputs(_DATED), earlier), 3) / plain
    what = "Scheduling and scoring `hwo`, at 45° to 135°"
    measured = f"{wall(ratio * plain)}, {ratio:.2f}× a plain `hwo` scenario"
    yield Row(what, measured, "1.5×", ratio <= 1.5)
    thousand = flying(1000, 3)
    measured = f"{thousand / plain:.2f}× a plain `hwo` scenario ({thousand:.2f} s)"
    yield Row("1,000 reactive missions", measured, "1×", thousand <= plain)

    most = flying(100_000, 1)
    growth = most / flying(10_000, 2)
    keys = _KEYS | {"simulated_missions": 100_000}
    code = f"import depthsearch as d; d.simulate_missions(preset='hwo', **{keys})"
    _, memory = watched([sys.executable, "-c", code])
    measured = f"{wall(most)}, {growth:.1f}× the time of 10,000, {memory:.0f} MB"
    yield Row("100,000 of them", measured, "about 10×, 1 GB", growth <= 12 and memory <= 1000)

    theirs, stars, visits = _mission_of_exosims()
    ratio = theirs / (thousand / 1000)
    what = f"A mission beside one of EXOSIMS, of {visits} visits among {stars} stars"
    yield Row(what, f"{ratio:,.0f}× ({theirs:.0f} s there)", "10,000×", ratio >= 10_000)


_SCRIPT: dict[str, Any] = {
    "missionLife": 5,
    "missionPortion": 0.4,
    "pupilDiam": 7.2,
    "intCutoff": 60,
    "settlingTime": 0,
    "ppFact": 1 / 30,
    "eta": 0.24,
    "scaleOrbits": True,
    "minComp": 0.2,
    "Nplanets": 100_000,
    "nVisitsMax": 2,  # which gives about as many visits as a mission of ours flies
    "forceStaticEphem": True,
    "ntFlux": 1,
    "seed": 1,
    "verbose": False,
    "scienceInstruments": [
        {"name": "imager", "QE": 0.675, "optics": 0.35, "sread": 0, "idark": 0, "CIC": 0},
        {
            "name": "spectro",
            "QE": 0.675,
            "optics": 0.13,
            "sread": 0,
            "idark": 0,
            "CIC": 0,
            "Rs": 140,
        },
    ],
    "starlightSuppressionSystems": [
        {
            "name": "coronagraph",
            "lam": 550,
            "BW": 0.2,
            "IWA": 0.045,
            "OWA": 0.5,
            "ohTime": 0.1,
            "core_thruput": 0.35,
            "core_contrast": 1e-10,
            "koAngles_Sun": [45, 135],
        }
    ],
    "observingModes": [
        {"instName": "imager", "systName": "coronagraph", "detectionMode": True, "SNR": 7},
        {"instName": "spectro", "systName": "coronagraph", "SNR": 5},
    ],
}
_MODULES = {
    "PlanetPopulation": "EarthTwinHabZone1",
    "StarCatalog": "EXOCAT1",
    "OpticalSystem": "Nemati",
    "Completeness": "BrownCompleteness",
}
_PROTOTYPES = (
    *("BackgroundSources", "PlanetPhysicalModel", "Observatory", "TimeKeeping", "PostProcessing"),
    *("TargetList", "SimulatedUniverse", "SurveySimulation", "SurveyEnsemble"),
    "ZodiacalLight",  # the others need the Earth to move, which offline it does not
)


def _mission_of_exosims() -> tuple[float, int, int]:
    """The seconds of one mission like `hwo`'s, without its set-up; its stars, and its visits."""
    quiet = io.StringIO()
    with tempfile.TemporaryDirectory() as cache, _offline(), contextlib.redirect_stdout(quiet):
        from EXOSIMS.MissionSim import MissionSim

        modules = dict.fromkeys(_PROTOTYPES, " ") | _MODULES
        with contextlib.redirect_stderr(quiet):
            simulation = MissionSim(**_SCRIPT, modules=modules, cachedir=cache)
            start = time.perf_counter()
            simulation.run_sim()
        took = time.perf_counter() - start
    return took, simulation.TargetList.nStars, len(simulation.SurveySimulation.DRM)


@contextlib.contextmanager
def _offline() -> Iterator[None]:
    """Stand-ins for the spectrum of Vega and the filters, which synphot would download."""
    from astropy import units
    from synphot import SourceSpectrum, SpectralElement, models

    wavelengths = np.geomspace(1000, 60_000, 2000) * units.AA
    hot = SourceSpectrum(models.BlackBodyNorm1D, temperature=9600)
    flux = hot(wavelengths) * (1000 / hot(5500 * units.AA).value)
    vega = SourceSpectrum(models.Empirical1D, points=wavelengths, lookup_table=flux)
    centres = dict(zip("ubvrijhk", (360, 440, 550, 640, 800, 1240, 1660, 2160), strict=True))

    def band(name: str, **_: Any) -> SpectralElement:
        points = 10 * centres[name[-1]] * np.linspace(0.85, 1.15, 50)
        passed = np.hanning(points.size)
        return SpectralElement(models.Empirical1D, points=points, lookup_table=passed)

    with (
        mock.patch.object(SourceSpectrum, "from_vega", lambda **_: vega),
        mock.patch.object(SpectralElement, "from_filter", band),
    ):
        yield
