"""The preset `hwo`, on one core."""

import csv
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import Row, seconds, wall
from benchmarks.plain_planner import spectra_of_the_preset
from benchmarks.sweeps import watched
from depthsearch import Scenario, run_scenario
from depthsearch.engine.workflow.locations import ROOT
from depthsearch.method.inputs import Inputs
from depthsearch.method.keys.stars import EXOCAT

HWO = Scenario().replace(preset="hwo")


def habitable_worlds() -> Iterator[Row]:
    time, spectra = seconds(partial(run_scenario, HWO), 3), run_scenario(HWO).total_spectra.item()
    _, memory = watched(
        [sys.executable, "-c", "import depthsearch as d; d.run_scenario(preset='hwo')"]
    )
    met = time <= 5 and memory <= 1000
    yield Row("A whole `hwo` scenario", f"{wall(time)}, {memory:.0f} MB", "5 s, 1 GB", met)

    theirs: list[float] = []
    plain = seconds(lambda: theirs.append(spectra_of_the_preset(Inputs(HWO))), 1)
    measured = f"{plain / time:.0f}× ({plain:.0f} s; {spectra:.2f} spectra against {theirs[0]:.2f})"
    yield Row("The same beside a plain NumPy planner", measured, "5×", plain >= 5 * time)

    with tempfile.TemporaryDirectory() as folder:
        deeper = HWO.replace(max_distance_pc=None, max_v_mag=None)
        base = seconds(partial(run_scenario, deeper), 2)
        more = seconds(partial(run_scenario, deeper, catalog=_tenfold(Path(folder))), 2)
    yield Row(
        "The same with ten times the stars", f"{more / base:.1f}× the time", "3×", more <= 3 * base
    )

    one = deeper.replace(max_visits=1, spectrum_nm=None, sma_scaling="none", sma_au=[0.03, 30])
    time = seconds(partial(run_scenario, one), 1)
    what = "One-visit `max_yield` over ExoCat: exact, Lambert, `exo_earth`"
    yield Row(what, wall(time), "10 s", time <= 10)


def characterisation() -> Iterator[Row]:
    steps = [
        {"name": "O2", "wavelength_nm": 836, "resolution": 140, "snr": 10, "throughput": 0.1976},
        {"name": "CO2", "wavelength_nm": 1600, "resolution": 70, "snr": 20, "throughput": 0.4156},
    ]
    yield _beside_plain("Three spectra", {"further_spectra": steps}, 2)
    yield _beside_plain("Precursor velocities over 3 cm/s", {"precursor_cm_per_s": 3}, 3)


def _beside_plain(what: str, keys: dict[str, Any], most: float) -> Row:
    plain = seconds(partial(run_scenario, HWO), 3)
    ratio = seconds(partial(run_scenario, HWO, **keys), 2) / plain
    code = f"import depthsearch as d; d.run_scenario(preset='hwo', **{keys})"
    _, memory = watched([sys.executable, "-W", "ignore", "-c", code])
    measured = f"{wall(ratio * plain)}, {ratio:.1f}× a plain `hwo` scenario, {memory:.0f} MB"
    return Row(what, measured, f"{most}×, 1 GB", ratio <= most and memory <= 1000)


def spreads() -> Iterator[Row]:
    keys = {"albedo_range": [0.08, 0.32], "exozodi_levels": "hosts", "occurrence_sigma": 0.83}
    yield _beside_plain("All three spreads, with replanning", keys, 10)
    with tempfile.TemporaryDirectory() as folder:
        example = str(ROOT / "config" / "habitable_worlds.yaml")
        command = [sys.executable, "-m", "depthsearch", "run", example, "--", "--cores", "2"]
        time, _ = watched(command, folder)
    yield Row("The example `habitable_worlds.yaml`", wall(time), "120 s", time <= 120)


def _tenfold(folder: Path) -> Path:
    """ExoCat, and nine copies of it that fill ten times its volume at its density."""
    with EXOCAT.open(encoding="utf-8") as file:
        stars = list(csv.DictReader(line for line in file if not line.startswith("#")))
    with (path := folder / "stars.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(stars[0]))
        writer.writeheader()
        writer.writerows(stars)
        for copy in range(1, 10):
            writer.writerows(_moved(star, copy) for star in stars)
    return path


def _moved(star: dict[str, str], copy: int) -> dict[str, object]:
    distance = float(star["st_dist"] or "nan")
    farther = np.cbrt(distance**3 + copy * 30**3)
    mags = [column for column in star if column.endswith(("vmag", "2m", "mbol")) and star[column]]
    dimmed = {column: float(star[column]) + 5 * np.log10(farther / distance) for column in mags}
    names = {c: f"{star[c]} copy {copy}" for c in star if c.endswith("name") and star[c]}
    return star | dimmed | names | {"st_dist": farther}
