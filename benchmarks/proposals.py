"""Planning a survey of young stars, beside scoring the same stars as a finished survey."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import Row, seconds
from benchmarks.sweeps import watched
from depthsearch import run_scenario

_ANGLES = np.geomspace(0.3, 10, 40)
_LAW = {"alpha": -1.3, "beta": -1, "mass_jupiter": [0.5, 13], "sma_au": [5, 300]}


def _contrast(magnitude: float, hours: float) -> np.ndarray:
    return np.hypot(3e-7 + 1e-5 / _ANGLES**2, 10 ** (-0.4 * (21 - magnitude)) / np.sqrt(hours))


def _studies(folder: Path, stars: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keys of a proposal with an hour for each star, and of a finished survey of them all."""
    random = np.random.default_rng(0)
    model = ["age_myr,mass_jupiter,F444W"] + [
        f"{age},{mass},{15.5 - 4.3 * np.log10(mass) + 2.7 * np.log10(age / 20)}"
        for age, mass in product(np.geomspace(1, 10_000, 40), np.geomspace(0.2, 100, 25))
    ]
    curves = ["separation_arcsec,contrast,band_mag,exposure_h"] + [
        f"{angle},{limit},{magnitude},{hours}"
        for magnitude, hours in product((3, 6, 9, 12), (0.1, 0.5, 1, 4))
        for angle, limit in zip(_ANGLES, _contrast(magnitude, hours), strict=True)
    ]
    catalog = ["name,distance_pc,band_mag,age_myr,age_min,age_max"]
    limits = ["name,separation_arcsec,contrast"]
    for star in range(stars):
        distance, magnitude, age = random.uniform([10, 3, 10], [100, 12, 300])
        catalog.append(f"S{star},{distance},{magnitude},{age},{age / 1.3},{age * 1.3}")
        limits += [
            f"S{star},{x},{y}" for x, y in zip(_ANGLES, _contrast(magnitude, 1), strict=True)
        ]
    files = {"evolution": model, "catalog": catalog, "contrast_curves": curves, "limits": limits}
    paths = {key: str(folder / f"{key}_{stars}.csv") for key in files}
    for key, lines in files.items():
        Path(paths[key]).write_text("\n".join(lines))
    shared = {"light": "thermal", "spectral_types": "all", "sma_au": [1, 1000]}
    shared |= {"occurrence": _LAW | {"planets_per_star": 0.1}, **paths}
    plan = {"allocation": "max_yield", "total_days": stars / 24, "overhead_days": 0.05}
    return shared | plan | {"limits": None}, shared | {"contrast_curves": None}


def planning() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        proposal, finished = _studies(Path(folder), 500)
        planned = seconds(partial(run_scenario, **proposal), 2)
        scored = seconds(partial(run_scenario, **finished), 2)
        code = f"import depthsearch; depthsearch.run_scenario(**{proposal!r})"
        _, memory = watched([sys.executable, "-c", code])
        larger = seconds(partial(run_scenario, **_studies(Path(folder), 5000)[0]), 2)
    yield Row(
        "A proposal for 500 stars, beside scoring them all as a finished survey",
        f"{planned:.2f} s against {scored:.2f} s, or {planned / scored:.1f}×; {memory:.0f} MB",
        "5×, 500 MB",
        planned <= 5 * scored and memory <= 500,
    )
    measured = f"{larger:.1f} s, or {larger / planned:.1f}×"
    yield Row("The same for 5,000 stars", measured, "12×", larger <= 12 * planned)
