"""Maps in mass, on one core: a large survey, and one star beside Exo-DMC."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import exo_dmc
from benchmarks.measure import Row, seconds, wall
from benchmarks.sweeps import watched
from depthsearch import Scenario, run_scenario
from depthsearch.method.inputs import Inputs
from depthsearch.surveys.mass_depth import Projection, map_mass_limit

_KEYS = {"light": "thermal", "eccentricity": "gaussian", "spectral_types": "all"}
_KEYS |= {"mass_bins": 100, "sma_bins": 100, "sma_au": [1, 1000]}
_ANGLES = np.linspace(0.11, 4, 300)


def large_survey() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        keys = _KEYS | _made_up_survey(Path(folder), 500)
        code = f"import depthsearch; depthsearch.run_scenario(**{keys!r})"
        whole, memory = watched([sys.executable, "-c", code])
        time = seconds(partial(run_scenario, **keys), 1)  # the first call, which reads the files
    measured = f"{wall(time)}, or {whole:.1f} s with Python's start; {memory:.0f} MB"
    what = "Mass maps of 500 stars, read and mapped"
    yield Row(what, measured, "5 s, 500 MB", time <= 5 and memory <= 500)


def _made_up_survey(folder: Path, stars: int) -> dict[str, str]:
    random = np.random.default_rng(0)
    model = ["age_myr,mass_jupiter,H"] + [
        f"{age},{mass},{15.5 - 7 * np.log10(mass) + 3.3 * np.log10(age) + random.normal(0, 0.2)}"
        for age in np.geomspace(1, 10_000, 40)
        for mass in np.geomspace(0.5, 100, 25)
    ]
    catalog = ["name,distance_pc,band_mag,age_myr,age_min,age_max,mass_msun"]
    limits = ["name,separation_arcsec,contrast"]
    for star in range(stars):
        distance, magnitude, age = random.uniform([10, 3, 10], [150, 8, 300])
        catalog.append(f"S{star},{distance},{magnitude},{age},{age / 2},{age * 2},1")
        angles = _ANGLES * random.uniform(0.9, 1.1)
        contrast = (3e-7 + 1e-6 / angles**2.5) * random.lognormal(0, 0.1, angles.size)
        limits += [f"S{star},{x:.5f},{y:.4e}" for x, y in zip(angles, contrast, strict=True)]
    files = {"evolution": model, "catalog": catalog, "limits": limits}
    for key, lines in files.items():
        (folder / f"{key}.csv").write_text("\n".join(lines))
    return {key: str(folder / f"{key}.csv") for key in files}


def maps_and_epochs() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder, measured = Path(name), []
        keys = _KEYS | _made_up_survey(folder, 150)
        angle = 0.01 * np.hypot(*np.ogrid[-511.5:512, -511.5:512])
        random = np.random.default_rng(0)
        for star in range(150):
            image = (3e-7 + 1e-6 / angle**2.5) * random.lognormal(0, 0.3, angle.shape)
            np.save(folder / f"S{star}.npy", np.where(angle > 0.1, image, np.nan).astype("f4"))
        limits = {"path": str(folder / "{star}.npy"), "pixel_scale_mas": 10}
        for stars in (30, 150):
            own = keys | {"limits": limits, "include": [f"S{star}" for star in range(stars)]}
            code = f"import depthsearch; depthsearch.run_scenario(**{own!r})"
            measured.append(watched([sys.executable, "-c", code]))
        (_, fewer), (time, memory) = measured
        text = f"{wall(time)}, {memory:.0f} MB; {fewer:.0f} MB for 30 of them"
        yield Row(
            "150 stars with a map of 1024 × 1024 each",
            text,
            "30 s, 500 MB",
            time <= 30 and memory <= 500,
        )

        for year in (2015, 2018, 2023):
            shutil.copy(keys["limits"], folder / f"at_{year}.csv")
        one = seconds(partial(run_scenario, **keys), 2)
        moving = keys | {"limits": str(folder / "at_{epoch}.csv"), "orbital_motion": True}
        ratio = seconds(partial(run_scenario, **moving), 2) / one
    yield Row(
        "Three epochs of their curves, with orbital motion",
        f"{ratio:.1f}× one epoch",
        "10×",
        ratio <= 10,
    )


def beside_exo_dmc() -> Iterator[Row]:
    inputs, distance = Inputs(Scenario().replace(**_KEYS)), 20.0
    grid, limit = inputs.grid, 2.5 + 1 / _ANGLES + 0.1 * np.sin(40 * _ANGLES)
    points = exo_dmc.log_grid(grid.sma.centres, grid.size.centres)
    slow = seconds(partial(exo_dmc.detection_map, distance, _ANGLES, limit, **points), 3)
    prepare = partial(Projection, grid.sma, inputs.planets.eccentricities)
    fast = seconds(partial(map_mass_limit, prepare(), grid.size, _ANGLES * distance, limit), 30)
    measured = (
        f"{slow / fast:,.0f}× ({fast * 1e3:.2f} ms against {slow:.2f} s; all stars share "
        f"{seconds(prepare) * 1e3:.0f} ms more)"
    )
    what = "A star's map from mass limits beside Exo-DMC, 1,000 orbits"
    yield Row(what, measured, "50×", slow >= 50 * fast)
