"""The compiled loops, against the plain NumPy that they replace; and their cache."""

import subprocess
import sys

import numpy as np
import pytest

from depthsearch import Scenario
from depthsearch.method.inputs import Inputs
from depthsearch.missions import planner
from depthsearch.missions.kernels import orbits, visits
from depthsearch.missions.planner import LEVELS, Planner, Prospects, Rules
from depthsearch.missions.prospects import rules_of
from depthsearch.missions.rewards import least_days
from depthsearch.missions.study import mission_of
from depthsearch.numerics.orbits import phase_by_cosine

NEAR = Scenario(preset="hwo", include=["HIP 19849", "HIP 8102", "HIP 79672"])
STARS = np.arange(3)
ORBITS = pytest.mark.parametrize("eccentricity", ["circular", "uniform"])


def timed(eccentricity, size=1000):
    mission = mission_of(Inputs(NEAR.replace(eccentricity=eccentricity)))
    sample = mission.draw(size, np.random.default_rng(5))
    return mission, sample, mission.time_tables(STARS).imaging


def test_the_planner_and_its_loops_have_one_ladder():
    assert visits._LEVELS == planner.LEVELS


@ORBITS
def test_levels_are_those_of_the_logarithm_of_the_time(eccentricity):
    mission, sample, tables = timed(eccentricity)
    rules, placed = rules_of(mission.survey), mission.placed(STARS, sample)
    view = mission.view(0, sample, np.linspace(0, 300, 5))
    level = np.empty((3, 5, 1000), np.int8)
    orbits.find_levels(*view, STARS, *placed[1:], tables[:5], rules.longest, LEVELS, level)
    expected = [rules.level_of(tables.days(view, placed.take([star]))) for star in STARS]
    assert 0.2 < np.mean(level < LEVELS) < 0.9
    assert np.mean(level != expected) < 1e-3  # rounding can tip a planet at a level's very edge


@ORBITS
def test_the_best_point_of_an_orbit_is_that_of_a_fine_search(eccentricity):
    mission, sample, tables = timed(eccentricity)
    planets = mission.around(STARS, sample).found(STARS, np.ones((3, 1000), bool))
    turns = np.linspace(0, 1, 1500, dtype=np.float32)[:, None]
    expected = tables.days(planets.orbits.after(turns), planets.placed).min(axis=0)
    is_seen = expected < 60
    ratio = least_days(planets, tables)[is_seen] / expected[is_seen]
    assert is_seen.sum() > 1000
    assert np.median(ratio) == pytest.approx(1, abs=0.003)
    assert np.mean(np.abs(ratio - 1) < 0.05) > 0.97


@ORBITS
def test_stretches_are_the_three_least_ratios_of_needed_to_planned_time(eccentricity):
    mission, sample, tables = timed(eccentricity)
    placed = mission.placed(STARS[:1], sample)
    day, planned = np.array([10.0, 70, 200, 420]), np.array([0.2, 0.5, 0.1, 1])
    per_day = (1 / (mission.period_days[0] * sample.sma**1.5)).astype(np.float32)
    least = orbits.least_stretches(
        sample.orbits.as_arrays(),
        per_day[None],
        STARS[:1],
        *placed[1:],
        tables[:5],
        phase_by_cosine(sample.orbits.phase),
        np.array([[0, 4]]),
        day,
        planned,
        np.full(4, np.inf),
    )
    needed = tables.days(mission.view(0, sample, day), placed)
    expected = np.sort(needed / planned[:, None], axis=0)[:3]
    assert np.isfinite(expected[2]).sum() > 100
    assert np.isclose(least[:, 0], expected, rtol=0.01).mean() > 0.99


@pytest.mark.parametrize("dates", [1, 16, 21])
def test_the_last_visit_is_the_best_of_every_date_and_level(dates):
    random = np.random.default_rng(dates)
    needed = random.integers(20, LEVELS + 1, (6, dates, 50)).astype(np.int8)
    gain, extra = random.random((2, 6, 50), np.float32)
    rules, price = Rules(100, 60, 0.1, 1.1, 1, min(dates, 3)), 0.4
    choice = Planner(Prospects(needed, gain, extra), rules).improve(price)

    def profit(star, date, level):
        is_found = (needed[star, date] <= level[:, None]).any(axis=0)
        return (gain - price * extra)[star] @ is_found - price * rules.costs[level].sum()

    for star in range(6):
        date, level = choice.date[:-1, star], choice.level[:-1, star]
        best = max(
            profit(star, np.append(date, day), np.append(level, length))
            for day in set(range(dates)) - set(date[level >= 0])
            for length in range(-1 if dates > 1 else 0, LEVELS)
        )
        assert choice.profit(price)[star] == pytest.approx(best, abs=1e-4)


def python(code, folder=None):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_papers_study_does_not_load_numba():
    code = "import sys, depthsearch as ds; ds.run_scenario(preset='paper'); print(*sys.modules)"
    assert "numba" not in python(code).split()


def test_a_second_process_compiles_nothing():
    code = (
        "from depthsearch.missions.kernels import orbits as o, visits as v\n"
        "print(sum(len(f.stats.cache_misses) for f in (o.least_days, v.improve_visits)))"
    )
    assert python(code) == "0"


def test_loops_are_compiled_even_where_no_cache_can_be_written(tmp_path, monkeypatch):
    # Root can write to any folder, so put files where the caches' folders would have to be.
    (tmp_path / "__pycache__").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "__pycache__"))
    monkeypatch.setenv("HOME", str(tmp_path / "__pycache__"))
    (tmp_path / "loop.py").write_text(
        "from depthsearch.missions.kernels import Real, compiled\n"
        "@compiled\ndef double(x: Real):\n    return 2 * x\n"
    )
    assert python("import loop; print(loop.double(4), loop.double.stats.cache_path)", tmp_path) == (
        "8.0 None"
    )
