import numpy as np
import pytest

from depthsearch import Scenario, c_g, c_k
from depthsearch.numerics.units import EARTH_RADIUS_AU
from depthsearch.paper import completeness
from depthsearch.paper.completeness import draw_positions, eccentric_anomaly
from depthsearch.paper.contrast_study import CONTRASTS, TimedStars
from tests.helpers import given, results, simulated


def test_sampled_orbits_obey_kepler_and_are_isotropic():
    random = np.random.default_rng(0)
    mean, e = random.uniform(0, 2 * np.pi, 10_000), random.uniform(0, 0.999, 10_000)
    anomaly = eccentric_anomaly(mean, e)
    np.testing.assert_allclose(anomaly - e * np.sin(anomaly), mean, atol=1e-11)
    distance, _, beta = draw_positions(np.ones(400_000), np.full(400_000, 0.7), random)
    assert distance.mean() == pytest.approx(1 + 0.7**2 / 2, abs=3e-3)
    np.testing.assert_allclose(np.histogram(np.cos(beta), 10)[0], 40_000, rtol=0.02)


def test_completeness_of_the_toy_population_is_the_product_of_the_metrics():
    random, size = np.random.default_rng(1), 1_000_000
    sma = completeness.log_uniform(size, random).sma
    planets = completeness.DrawnPlanets(sma, np.full(size, 5.0), np.zeros(size), np.full(size, 0.3))
    inner = np.array([0.3, 1, 3.0])
    expected = c_g(inner, 10 * inner) * c_k(
        inner, 10 * inner, 1e-10 / (0.3 * (5 * EARTH_RADIUS_AU) ** 2)
    )
    found = completeness.completeness(planets, inner, 10 * inner, 1e-10, random)
    np.testing.assert_allclose(found, expected, atol=4 * 0.5 / np.sqrt(size))


def test_c_k_follows_completeness_better_than_c_g_and_is_seeded():
    first = completeness.compare_metrics(0, 200_000)
    r = first.correlation
    assert (r.sel(metric="c_k") > 0.98).all() and (r.sel(metric="c_g") < 0.9).all()
    assert first.identical(completeness.compare_metrics(0, 200_000))
    assert not first.equals(completeness.compare_metrics(1, 200_000))


def test_a_whole_survey_finds_what_the_convolution_expects():
    scenario = Scenario().replace(jitter_mas=0.8)
    expected = results(scenario)[-1].total_detections
    found = simulated(scenario, np.random.default_rng(2), 8000)
    assert found.mean() == pytest.approx(expected, abs=3.5 * np.sqrt(expected / found.size))
    assert found.var() == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize("preset", ["paper", "wfirst"])
def test_the_contrast_studys_candidates_all_count_at_better_contrasts(preset):
    timed = TimedStars.of(given(preset=preset, max_days_per_target=10))
    for chosen in map(timed.select, CONTRASTS[:3]):
        assert chosen.c_k.size > 20 and chosen.c_k.min() > 0


def test_the_contrast_study_has_no_offset():
    assert len(CONTRASTS) == 21 and CONTRASTS[2] == 1e-9 and CONTRASTS[-1] == 1e-8
    chosen = TimedStars.of(given(max_days_per_target=10)).select(5e-9)
    # c_k is 0 beyond the distance at which the brightest phase at the inner angle is too faint.
    reach = (
        np.sqrt(27 / 64 * 0.13 / 5e-9)
        * 21.6
        / np.log(22.6)
        * EARTH_RADIUS_AU
        / chosen.separation[0]
    )
    assert (
        0 < chosen.totals.total_targets < chosen.totals.candidates
        and chosen.integration_days.max() < 10
    )
    assert np.array_equal(chosen.selected, chosen.distance < reach)
