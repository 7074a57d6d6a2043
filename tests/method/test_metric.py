import numpy as np
import pytest

from benchmarks import quadrature
from depthsearch import InputError, c_g, c_k
from depthsearch.method.selection.metric import quartic_roots

# s_min, s_max, a_min, a_max, k₀, c_g, c_k: an independent brute-force quadrature, good to 1e-7.
REFERENCE = np.array(
    [
        [0.5, 5, 0.1, 100, 0.01, 0.33324373, 0.7578746],
        [1, 10, 0.1, 100, 0.1, 0.33297459, 0.1406293],
        [1, 10, 0.1, 100, 0.001, 0.33297459, 0.8344039],
        [1, 10, 0.1, 100, 1e-06, 0.33297459, 0.9854877],
        [1, 10, 0.1, 100, 1e-11, 0.33297459, 0.9999456],
        [1, 10, 0.1, 100, 1e-14, 0.33297459, 1.0000000],
        [1, 10, 0.1, 100, 0.42, 0.33297459, 0.0000264],
        [1, 10, 0.1, 100, 0.43, 0.33297459, 0.0000000],
        [3, 30, 0.1, 100, 0.002, 0.33007091, 0.4208083],
        [8, 80, 0.1, 100, 8e-05, 0.30796255, 0.7010200],
        [20, 100, 0.1, 100, 0.0002, 0.19002349, 0.3021218],
        [20, 200, 0.1, 100, 0.0002, 0.19002349, 0.3021218],
        [90, 100, 0.1, 100, 3e-05, 0.00452468, 0.4330603],
        [1.4, 4.8, 0.5, 10, 0.01, 0.39311044, 0.7066701],
        [2, 2.1, 0.1, 100, 0.05, 0.00706162, 0.4762024],
    ]
)


def test_both_metrics_match_the_reference():
    inner, outer, low, high, k, geometric, photometric = REFERENCE.T
    np.testing.assert_allclose(c_g(inner, outer, low, high), geometric, atol=1e-6, rtol=0)
    np.testing.assert_allclose(c_k(inner, outer, k, low, high), photometric, atol=1e-6, rtol=0)


@pytest.mark.parametrize("row", REFERENCE[[0, 1, 2, 8, 9, 13]])
def test_c_k_matches_the_papers_piecewise_integral(row):
    inner, outer, low, high, k = row[:5]
    expected = quadrature.c_k(inner, outer, k, low, high)
    assert c_k(inner, outer, k, low, high) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("inner", "outer", "k"), [(0.02, 0.07, 5), (0.05, 3, 1), (0.09, 1e3, 30)])
def test_working_angles_inside_the_least_orbit(inner, outer, k):
    sma = np.exp(np.log(0.1) + np.log(1000) * (np.arange(200_000) + 0.5) / 200_000)
    w_inner, w_outer = (np.sqrt(np.maximum(1 - (s / sma) ** 2, 0)) for s in (inner, outer))
    arcs = [((1 - w_inner) / 2, (1 - w_outer) / 2), ((1 + w_outer) / 2, (1 + w_inner) / 2)]
    bright = sum(np.maximum(top - np.maximum(end, sma * np.sqrt(k)), 0) for end, top in arcs).mean()
    visible = (w_inner - w_outer).mean()
    assert c_g(inner, outer) == pytest.approx(visible, abs=1e-6)
    assert c_k(inner, outer, k) == pytest.approx(bright / visible, abs=1e-5)


def test_quartic_roots_over_sixty_decades():
    level = np.geomspace(1e-60, 27 / 64 * (1 - 1e-12), 500)
    lower, upper = quartic_roots(level)
    np.testing.assert_allclose(4 * lower**3 * (1 - lower), level, rtol=1e-10)
    np.testing.assert_allclose(4 * upper**3 * (1 - upper), level, atol=1e-13)
    assert np.all(lower < upper)


def test_limiting_cases():
    assert c_g(200, 300) == c_k(200, 300, 1e-3) == c_k(1, 10, np.inf) == 0
    assert c_k(1, 10, 0) == pytest.approx(1)
    assert c_g(1, np.inf) == c_g(1, 100)
    assert c_k(np.ones((2, 1)), 10, [0.1, 0.01, 0.001]).shape == (2, 3)


@pytest.mark.parametrize(
    "arguments", [(2, 1, 1), (0, 1, 1), (1, 2, -1), (1, 2, 1, 5, 5), (np.nan, 1, 1)]
)
def test_impossible_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        c_k(*arguments)
