import tracemalloc

import numpy as np
import pytest

from benchmarks import quadrature
from depthsearch import select_targets
from depthsearch.method.depth.circular_orbits import CircularDepth
from depthsearch.method.depth.visibility import Curves
from depthsearch.numerics import orbits
from depthsearch.numerics.axis import LogAxis
from depthsearch.paper.completeness import draw_positions
from tests import brute_force

RADIUS, SMA = LogAxis(1, 22.6, 30), LogAxis(0.1, 100, 100)
ONE = np.zeros(1, dtype=int)


def star_map(distance, separation, limit, radius=RADIUS, sma=SMA, **options):
    curves = Curves(np.array([distance]), separation, limit[None])
    return CircularDepth(radius, sma, **options).maps(curves, ONE, 1)[0]


@pytest.fixture(scope="module")
def curve():
    """The most rippled limit of the paper's sweep."""
    targets = select_targets(jitter_mas=1.6)
    return targets.separation.values, targets.limit.values[0].astype(float)


@pytest.mark.parametrize(
    ("distance", "scale"), [(1.3, 1), (3.2, 0.03), (7.9, 8), (14, 1), (29, 0.01)]
)
def test_every_bin_is_within_a_thousandth_of_brute_force(curve, distance, scale):
    separation, limit = curve[0], curve[1] * scale
    expected = brute_force.depth_map(separation * distance, limit, RADIUS.edges, SMA.edges, 1)
    assert expected.max() > 0.3
    np.testing.assert_allclose(star_map(distance, separation, limit), expected, atol=1e-3, rtol=0)


@pytest.mark.slow
def test_the_quadrature_has_converged_for_every_kind_of_star(curve):
    random, fine = np.random.default_rng(1), SMA.refined(0.002)
    for distance, scale in zip(
        random.uniform(1.3, 30, 150), 10 ** random.uniform(-1.5, 1, 150), strict=True
    ):
        star = (distance, curve[0], curve[1] * scale)
        converged = star_map(*star, sma=fine) @ SMA.averaging(fine)
        np.testing.assert_allclose(star_map(*star), converged, atol=7e-4, rtol=0)


@pytest.mark.parametrize(("radius_bins", "sma_bins"), [(1, 1), (4, 7), (150, 40)])
def test_accuracy_does_not_need_the_default_grid(curve, radius_bins, sma_bins):
    radius, sma = LogAxis(1, 22.6, radius_bins), LogAxis(0.5, 20, sma_bins)
    expected = brute_force.depth_map(curve[0] * 6, curve[1], radius.edges, sma.edges, 1)
    np.testing.assert_allclose(star_map(6, *curve, radius, sma), expected, atol=1e-3, rtol=0)


@pytest.mark.parametrize(
    ("phase", "detection", "tolerance"),
    [("lambert", "mean_limit", 1e-3), ("quasi_lambert", "exact", 5e-3), ("lambert", "exact", 5e-3)],
)
def test_other_models_match_brute_force(curve, phase, detection, tolerance):
    found = star_map(6, *curve, phase=getattr(orbits, phase), exact=detection == "exact")
    expected = brute_force.depth_map(
        curve[0] * 6, curve[1], RADIUS.edges, SMA.edges, 1, phase, detection
    )
    np.testing.assert_allclose(found, expected, atol=tolerance, rtol=0)
    assert found.sum() == pytest.approx(expected.sum(), rel=5e-4)


def test_bins_match_the_papers_integrals(curve):
    radius, sma = LogAxis(2, 8, 2), LogAxis(0.7, 6, 4)
    expected = quadrature.depth_map(curve[0] * 6, curve[1], radius.edges, sma.edges, 1.0)
    np.testing.assert_allclose(star_map(6, *curve, radius, sma), expected, atol=1e-3, rtol=0)


@pytest.mark.parametrize(("sma", "radius"), [(1.2, 2), (3, 4), (3, 20), (5, 7), (8, 12), (0.9, 5)])
def test_f_matches_sampled_orbits(sma, radius):
    size, separation, limit = 400_000, np.array([0.1, 0.4]), np.full(2, 1e-9)
    _, s, beta = draw_positions(np.full(size, float(sma)), np.zeros(size), np.random.default_rng(7))
    flux = (radius * brute_force.EARTH_AU / sma) ** 2 * np.cos(beta / 2) ** 4
    share = np.mean((s > 1) & (s < 4) & (flux > 1e-9))
    point = star_map(10, separation, limit, *(LogAxis(x, x * 1.00001, 1) for x in (radius, sma)))
    assert point.item() == pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / size))


def test_stars_add_by_group_and_totals_agree_with_maps(curve):
    random, kernel = np.random.default_rng(0), CircularDepth(RADIUS, SMA)
    curves = Curves(
        random.uniform(2, 30, 600), curve[0], curve[1] * random.uniform(0.1, 3, (600, 1))
    )
    group, weights = random.integers(3, size=600), random.random((3, 30, 100))
    each = kernel.maps(curves, np.arange(600), 600)
    summed = [each[group == kind].sum(axis=0) for kind in range(3)]
    np.testing.assert_allclose(kernel.maps(curves, group, 3), summed, atol=1e-9)
    expected = (each * weights[group]).sum(axis=(1, 2))
    np.testing.assert_allclose(kernel.totals(curves, group, weights), expected, atol=1e-9)


def test_working_memory_does_not_grow_with_stars(curve):
    def peak(stars):
        curves = Curves(np.full(stars, 8.0), curve[0], np.tile(curve[1], (stars, 1)))
        group = np.zeros(stars, dtype=int)
        tracemalloc.start()
        CircularDepth(RADIUS, SMA).maps(curves, group, 1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(10_000) < 1.2 * peak(1000)


def test_eccentric_distances_have_the_known_mean():
    eccentricity = orbits.beta_nodes(0.867, 3.03)
    first, chance = orbits.distance_spread(eccentricity, 0.002)
    mean_square = 0.867 * 1.867 / (3.897 * 4.897)
    assert chance @ np.exp(0.002 * (first + np.arange(chance.size))) == pytest.approx(
        1 + mean_square / 2, abs=1e-4
    )
    assert orbits.rayleigh_nodes(0.14).mean() == pytest.approx(0.14 * np.sqrt(np.pi / 2), rel=1e-3)
