"""Today's code beside release 1.2.0, which is taken from git."""

import csv
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import Row
from benchmarks.sweeps import watched
from depthsearch.engine.workflow.locations import ROOT

RELEASE = "46582c9"
_TIMER = """
import timeit, depthsearch as ds
run = lambda: ds.run_scenario(preset="hwo", **{keys})
count = run().total_spectra.item()
print(min(timeit.repeat(run, number=1, repeat=7)), count)
"""


@contextmanager
def released_source() -> Iterator[Path]:
    """The release's `src` folder, in a temporary folder."""
    with tempfile.TemporaryDirectory() as folder:
        files = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE)
        subprocess.run(["tar", "-x"], cwd=folder, input=files.stdout, check=True)
        yield Path(folder, "src")


def timed_scenario(source: Path, **keys: Any) -> tuple[float, float]:
    """The seconds of an `hwo` scenario after imports, and its spectra, with some source's code."""
    command = [sys.executable, "-W", "ignore", "-c", _TIMER.format(keys=keys)]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(source)})
    seconds, count = map(float, printed.split())
    return seconds, count


def planner() -> Iterator[Row]:
    with released_source() as old:
        invented = {
            "catalog": str(_invented_stars(old.parent / "stars.csv")),
            "min_visits": 2,
            "max_visits": 4,
            "companions": "ignored",
            "fluxes": "colour_fit",
        }
        for what, keys in {"An `hwo` scenario": {}, "One on 500 invented stars": invented}.items():
            before, old_count = timed_scenario(old, **keys)
            now, count = timed_scenario(ROOT / "src", **keys)
            change = count / old_count - 1
            yield Row(
                f"{what} beside release 1.2.0",
                f"{before / now:.1f}× ({now:.2f} s against {before:.2f} s; count {change:+.2%})",
                "5×, 0.3%",
                before >= 5 * now and abs(change) <= 0.003,
            )


def search() -> Iterator[Row]:
    with released_source() as old:
        scenario, _ = timed_scenario(old)
        example = str(ROOT / "config" / "cheapest_design.yaml")
        command = [sys.executable, "-m", "depthsearch", "run", example, "--", "--cores", "2"]
        time, memory = watched(command, str(old.parent))
    yield Row(
        "The example `cheapest_design.yaml`: a search over six keys, with its page",
        f"{time / scenario:.0f} `hwo` scenarios of release 1.2.0 ({time:.0f} s), {memory:.0f} MB",
        "30, 1 GB",
        time < 30 * scenario and memory < 1000,
    )


def _invented_stars(path: Path) -> Path:
    """Write 500 main-sequence stars of types F to K, spread evenly through a sphere of 20 pc."""
    random = np.random.default_rng(1)
    distance = 20 * random.uniform(0.002, 1, 500) ** (1 / 3)
    log_luminosity = random.uniform(-0.7, 0.6, 500)
    columns = {
        "name": [f"S{number}" for number in range(500)],
        "distance_pc": distance,
        "V": 4.83 - 2.5 * log_luminosity + 5 * np.log10(distance / 10),
        "B-V": 0.65 - 0.4 * log_luminosity,
        "spectral_type": np.array(["K2V", "G2V", "F7V"])[np.digitize(log_luminosity, [-0.3, 0.2])],
        "luminosity_lsun": 10**log_luminosity,
        "ra_deg": random.uniform(0, 360, 500),
        "dec_deg": np.degrees(np.arcsin(random.uniform(-1, 1, 500))),
    }
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return path
