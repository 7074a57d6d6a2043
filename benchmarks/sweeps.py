"""Whole runs through Snakemake, from scratch, on two cores."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import qmc

from benchmarks.measure import Row, seconds, wall

# A child's peak memory starts from its parent's, so a small process stands in between.
_WATCHER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=2); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def watched(command: list[str], folder: str | None = None) -> tuple[float, float]:
    """A command's seconds, and the megabytes of its largest process."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _WATCHER, *command], cwd=folder, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr)
    unit = 1e6 if os.uname().sysname == "Darwin" else 1e6 / 1024
    return time.perf_counter() - start, int(done.stdout) / unit


def run(target: str, configuration: dict[str, Any] | None = None) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "depthsearch", "run"]
        if configuration:
            Path(folder, "sweep.yaml").write_text(json.dumps(configuration))
            command.append("sweep.yaml")
        return watched([*command, "--", target, "--cores", "2"], folder)


def large(jitters: int, gains: int) -> dict[str, Any]:
    return {
        "sweep": {
            "contrast_case": ["best", "constant_wa"],
            "total_days": [90, 180, 365, 550, 730],
            "jitter_mas": np.linspace(0.4, 1.6, jitters).round(4).tolist(),
            "post_processing": np.linspace(10, 30, gains).round(4).tolist(),
        },
        "batch": ["jitter_mas", "post_processing"],
    }


def import_time() -> float:
    """The median time that Python takes to import xarray and netCDF4."""
    command = [sys.executable, "-c", "import xarray, netCDF4"]
    return float(np.median([seconds(lambda: subprocess.run(command), 1) for _ in range(5)]))


def beside_imports(what: str, configuration: dict[str, Any] | None, most: int) -> tuple[Row, float]:
    before = import_time()
    time, memory = run("all", configuration)
    ratio = 2 * time / (before + import_time())
    measured = f"{wall(time)}, {memory:.0f} MB; {ratio:.0f}× the import of xarray"
    return Row(what, measured, f"{most}×", ratio <= most), time


def paper() -> Iterator[Row]:
    yield beside_imports("The default run", None, 14)[0]
    table, memory = run("table")
    yield Row(
        "`table`", f"{wall(table)}, {memory:.0f} MB", "45 s, 500 MB", table <= 45 and memory <= 500
    )
    whole, memory = run("paper")
    yield Row("`paper`", f"{wall(whole)}, {memory:.0f} MB", "240 s", whole <= 240)


def page() -> Iterator[Row]:
    what = "The page of 1,000 scenarios, in Chromium, until it shows its answer"
    if not (chromium := shutil.which("chromium")):
        yield Row(what, "needs `chromium`")
        return
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sweep.yaml").write_text(json.dumps(large(10, 10)))
        watched([sys.executable, "-m", "depthsearch", "run", "sweep.yaml", "--", "page"], folder)
        path = Path(folder, "results/sweep/index.html")
        # The page times itself. Under Playwright, the debugger slows its library's start by half.
        flags = "--headless --disable-gpu --disable-background-networking --no-first-run --dump-dom"
        command = [chromium, *flags.split(), *["--no-sandbox"] * (os.geteuid() == 0)]
        command += [f"--user-data-dir={folder}/browser", path.as_uri()]
        pages = [subprocess.run(command, capture_output=True, check=True).stdout for _ in range(5)]
        size = path.stat().st_size / 1e6

    def seconds_until(mark: bytes) -> float:
        times = [int(re.findall(rb'<body [^>]*data-%b="(\d+)"' % mark, each)[0]) for each in pages]
        return float(np.median(times)) / 1000

    answered, ready, unit = seconds_until(b"answered"), seconds_until(b"ready"), import_time()
    measured = f"{wall(answered)}, {size:.1f} MB; {answered / unit:.2f}× the import of xarray"
    yield Row(what, measured, "1×, 25 MB", answered <= unit and size <= 25)
    yield Row("The same until its last plot", wall(ready))


def thousands() -> Iterator[Row]:
    row, first = beside_imports("1,000 scenarios, with figures and the page", large(10, 10), 45)
    yield row
    second, memory = run("all", large(40, 25))
    measured = f"{second / first:.1f}× that ({second:.0f} s), {memory:.0f} MB"
    yield Row("10,000 scenarios", measured, "11×, 1 GB", second <= 11 * first and memory <= 1000)


def hypercube() -> Iterator[Row]:
    """Both vary three keys, in batches of 100."""
    ends = {"jitter_mas": (0.4, 1.6), "post_processing": (10, 30), "total_days": (90, 730)}
    ranges = {key: {"from": low, "to": high, "steps": 10} for key, (low, high) in ends.items()}
    grid, _ = run("all", {"sweep": ranges, "batch": list(ends)[:2]})
    points = qmc.LatinHypercube(len(ends), seed=0).random(1000)
    rows = pd.DataFrame(qmc.scale(points, *zip(*ends.values(), strict=True)), columns=list(ends))
    with tempfile.TemporaryDirectory() as folder:
        rows.to_csv(path := Path(folder, "designs.csv"))
        time, memory = run("all", {"sweep": {"design": str(path)}, "batch": ["design"]})
    measured = f"{time / grid:.2f}× a grid of 1,000 ({time:.0f} s), {memory:.0f} MB"
    yield Row("A Latin hypercube of 1,000 designs", measured, "1×", time <= grid)
