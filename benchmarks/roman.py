"""Roman's count rates beside WFIRST's, and known planets, on one core."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Row, seconds, wall
from benchmarks.sweeps import watched
from depthsearch import known_planets, programme, run_scenario

_PLANETS = 228  # those found by radial velocities within 30 pc, in 2019


def time_for_each_target() -> Iterator[Row]:
    times = {}
    for preset in ("wfirst", "roman"):
        targets = run_scenario(preset=preset).total_targets.item()
        times[preset] = seconds(partial(run_scenario, preset=preset)) / targets
    ratio = times["roman"] / times["wfirst"]
    yield Row("A `roman` scenario, for each target", f"{ratio:.2f}× `wfirst`", "1.5×", ratio <= 1.5)


def known() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        keys = {"preset": "roman", "known_planets": _archive(Path(folder, "known.csv"))}
        time = seconds(partial(known_planets, None, **keys), 2)
        few, many = (
            watched([sys.executable, "-c", f"import depthsearch as d; d.known_planets(**{each})"])[
                1
            ]
            for each in (keys, keys | {"mission_years": 15.13})
        )
    measured = f"{wall(time)}, {few:.0f} MB; {many:.0f} MB on 790 dates"
    is_met = time <= 10 and few <= 500 and many <= 1.1 * few
    yield Row(f"{_PLANETS} known planets on 79 dates", measured, "10 s, 500 MB; no more", is_met)


def programme_scaling() -> Iterator[Row]:
    """Time a programme for 20 and for 200 giants, which all differ or are all alike."""
    for kind, spread in (("different", 1.0), ("alike", 0.02)):
        few, many = (
            seconds(
                partial(programme, preset="roman", known_planets=table, known_planet_days=90), 3
            )
            for table in (_giants(20, spread), _giants(200, spread))
        )
        what = f"`programme`, from 20 to 200 planets that are {kind}"
        yield Row(what, f"{many / few:.1f}× as long", "12×", many <= 12 * few)


def _giants(count: int, spread: float) -> pd.DataFrame:
    """Invent giants within Roman's reach. ``spread``, up to 1, says how much they differ."""
    random = np.random.default_rng(0)

    def around(middle: float, half_width: float) -> np.ndarray:
        return middle + spread * random.uniform(-half_width, half_width, count)

    sma = around(3.25, 1.25)
    hosts = [f"Star {number}" for number in range(count)]
    columns = {
        "pl_name": [f"{host} b" for host in hosts],
        "hostname": hosts,
        "ra": random.uniform(0, 360, count),
        "dec": 30 * (1 - spread) + around(0, 70),
        "sy_dist": around(13.5, 3.5),
        "sy_vmag": around(5, 1),
        "sy_bvmag": 0.6,
        "pl_msinij": around(2.25, 1.75),
        "pl_orbsmax": sma,
        "pl_orbper": 365.25 * sma**1.5,
        "pl_orbeccen": around(0.2, 0.2),
        "pl_orblper": around(180, 180),
        "pl_tranmid": around(2_459_500, 1500),
    }
    return pd.DataFrame(columns)


def _archive(path: Path) -> str:
    """Invented planets, spread about as the Archive's are in distance, orbit and mass."""
    random = np.random.default_rng(0)

    def between(low: float, high: float) -> np.ndarray:
        return random.uniform(low, high, _PLANETS)

    distance, sma = 30 * between(0.01, 1) ** 0.5, 10 ** between(-1.4, 0.9)
    columns = {
        "sy_dist": distance,
        "sy_vmag": 4.8 + 5 * np.log10(distance / 10),
        "sy_bvmag": between(0.5, 1),
        "ra": between(0, 360),
        "dec": between(-80, 80),
        "pl_orbsmax": sma,
        "pl_orbper": 365.25 * sma**1.5,
        "pl_orbpererr1": 3 * sma**1.5,
        "pl_bmassj": 10 ** between(-1.5, 1),
        "pl_bmassprov": "Msini",
        "pl_orbeccen": between(0, 0.5),
        "pl_orbeccenerr1": 0.05,
        "pl_orblper": between(0, 360),
        "pl_orbtper": between(2_452_000, 2_458_000),
    }
    hosts = [f"Star {number}" for number in range(_PLANETS)]
    names = {"pl_name": [f"{host} b" for host in hosts], "hostname": hosts}
    pd.DataFrame(names | columns).to_csv(path, index=False)
    return str(path)
