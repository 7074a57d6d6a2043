"""The law of a count, against SciPy's laws, quadrature and closed forms."""

import numpy as np
import pytest
from scipy import stats

from depthsearch.method.populations.spreads import Shift
from depthsearch.numerics.counts import (
    PERCENTILES,
    CountDistribution,
    chance_in_table,
    moments_over_rates,
)


def law_of(mean, variance=0.0, sigma=0.0):
    return CountDistribution.over_rates(Shift.of(mean, mean, variance).response, sigma)


def scipys(mean, variance):
    if np.all(variance == 0):
        return stats.poisson(mean)
    return stats.nbinom(mean**2 / variance, mean / (mean + variance))


@pytest.mark.parametrize(
    ("mean", "variance"),
    [(1e-4, 0), (0.7, 0), (22.5, 0), (700, 0), (17.6, 0.35), (0.3, 4), (40, 90), (5, 1e-5)],
)
def test_one_part_is_poisson_or_negative_binomial(mean, variance):
    law, theirs = law_of(mean, variance), scipys(mean, variance)
    counts, probability = law.tabulate()
    np.testing.assert_allclose(probability, theirs.pmf(counts), atol=2e-9, rtol=1e-6)
    assert law.percentiles(counts, probability) == theirs.ppf(PERCENTILES).tolist()


@pytest.mark.parametrize(
    ("mean", "variance", "sigma"),
    [(18, 0.4, 0.83), (3, 0, 0.07), (0.01, 0, 2), (400, 50, 0.3), (20, 1, 3), (5000, 0, 0.5)],
)
def test_a_mixture_agrees_with_dense_quadrature(mean, variance, sigma):
    deviate = np.linspace(-7, 7, 20_001)
    weight, factor = stats.norm.pdf(deviate) * 14 / 20_000, np.exp(sigma * deviate)
    parts, law = scipys(mean * factor, variance * factor**2), law_of(mean, variance, sigma)
    counts, probability = law.tabulate()
    for goal in (1, 3, 25, 999, 1234, 7777):
        expected = weight @ parts.sf(goal - 1)
        assert chance_in_table(counts, probability, goal) == pytest.approx(expected, abs=2e-4)
    for level, count in zip(PERCENTILES, law.percentiles(counts, probability), strict=True):
        assert weight @ parts.cdf(count - 1) - 2e-4 < level <= weight @ parts.cdf(count) + 2e-4


@pytest.mark.parametrize("sigma", [0, 0.3, 1, 3])
def test_moments_are_the_lognormals(sigma):
    spread = np.exp(sigma**2)
    expected = (7 * spread**0.5, 2 * spread**2, 49 * spread * (spread - 1))
    assert moments_over_rates(Shift.of(7, 7, 2).response, sigma) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("mean", "sigma"), [(0, 0), (0, 1), (1e-12, 3), (20, 3), (1e9, 0), (1e6, 3)]
)
def test_the_axis_stays_short_and_no_probability_is_lost(mean, sigma):
    counts, probability = law_of(mean, sigma=sigma).tabulate()
    assert counts.size < 4000 and np.all(np.diff(counts) > 0) and probability.min() >= 0
    assert probability.sum() == pytest.approx(1, abs=1e-12)


def test_a_replanned_mean_follows_its_points_and_then_their_slopes():
    def exact(log_factor):
        return 20 / (1 + np.exp(-log_factor))

    known = np.linspace(-2, 2, 7)
    shift, between = Shift(10, exact(known), exact(known) ** 2 / 50, known), np.linspace(-2, 2, 41)
    mean, variance = shift.response(between)
    np.testing.assert_allclose(mean, exact(between), rtol=0.003)
    np.testing.assert_allclose(variance, mean**2 / 50)
    lower, higher = shift.response(np.array([-3.0, 3.0]))[0] / exact(known[[0, -1]])
    assert lower == pytest.approx(1 / np.e) and 1.05 < higher < 1.2
