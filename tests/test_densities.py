from itertools import pairwise

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from depthsearch import c_k, densities
from depthsearch.densities import Geometry
from depthsearch.paper.completeness import draw_positions

GEOMETRIES = {
    "k4 first": Geometry(2, 7.5, 0.5, 10),
    "k5 first": Geometry(2, 5.5, 0.5, 10),
    "inside the least orbit": Geometry(0.3, 3, 0.5, 10),
    "beyond the greatest orbit": Geometry(9, 20, 0.5, 10),
}


@pytest.fixture(scope="module", params=GEOMETRIES)
def case(request):
    """A geometry, and planets on sampled orbits: all, and the visible."""
    geometry, random = GEOMETRIES[request.param], np.random.default_rng(11)
    a = np.exp(random.uniform(np.log(0.5), np.log(10), 1_000_000))
    _, s, beta = draw_positions(a, np.zeros(a.size), random)
    every = {"separation": s, "sma": a, "phase_angle": beta, "k": np.cos(beta / 2) ** 4 / a**2}
    seen = (s > geometry.separation_min) & (s < geometry.separation_max)
    return geometry, every, {name: values[seen] for name, values in every.items()}


def integral(density, low, high, breaks):
    """By adaptive quadrature in the logarithm, between the kinks."""
    edges = np.log([low, *sorted(x for x in breaks if low < x < high), high])
    pieces = (
        quad(lambda x: density(np.exp(x)) * np.exp(x), *span, limit=200) for span in pairwise(edges)
    )
    return sum(piece[0] for piece in pieces)


def kinks(name, g):
    lengths = [g.separation_min, g.separation_max, g.sma_min, g.sma_max]
    angles = np.arcsin(np.minimum(np.divide.outer(lengths[:2], lengths[2:]), 1)).ravel()
    in_k = [*densities.k_breakpoints(g), g.sma_max**-2, g.sma_min**-2]
    return {"k": in_k, "phase_angle": [*angles, *(np.pi - angles), np.pi]}.get(name, lengths)


@pytest.mark.parametrize("visible", [False, True])
@pytest.mark.parametrize("name", ["separation", "sma", "phase_angle", "k"])
def test_density_integrates_to_one_and_matches_sampled_orbits(case, name, visible):
    geometry, every, seen = case
    function = getattr(densities, f"visible_{name}" if visible else name)

    def density(x):
        return function(x) if function is densities.phase_angle else function(x, geometry)

    sample = (seen if visible else every)[name]
    edges = [1e-20, *np.quantile(sample, np.linspace(0, 1, 11)[1:-1]), 50]
    shares = np.array([integral(density, *span, kinks(name, geometry)) for span in pairwise(edges)])
    assert shares.sum() == pytest.approx(1, abs=1e-6)
    counts = np.histogram(sample, edges)[0]
    assert stats.chisquare(counts, shares / shares.sum() * sample.size).pvalue > 1e-3
    assert density(-1.0) == 0


@pytest.mark.parametrize("visible", [False, True])
@pytest.mark.parametrize("pair", ["sma_and_phase_angle", "k_and_sma"])
def test_joint_density_integrates_to_one_and_matches_sampled_orbits(case, pair, visible):
    geometry, every, seen = case
    density, sample = (
        getattr(densities, f"visible_{pair}" if visible else pair),
        seen if visible else every,
    )
    # On the unit square of ln a, and of β/π or u = a√k.
    low = max(0.5, geometry.separation_min) if visible else 0.5
    span, middle = np.log(10 / low), (np.arange(1500) + 0.5) / 1500
    a, y = low * np.exp(span * middle)[:, None], middle
    if pair == "k_and_sma":
        cells, drawn = (
            density((y / a) ** 2, a, geometry) * 2 * y / a**2,
            sample["sma"] * np.sqrt(sample["k"]),
        )
    else:
        cells, drawn = density(a, np.pi * y, geometry) * np.pi, sample["phase_angle"] / np.pi
    shares = (cells * a * span).reshape(5, 300, 5, 300).sum(axis=(1, 3)) / 1500**2
    assert shares.sum() == pytest.approx(1, abs=1e-3)
    counts = np.histogram2d(np.log(sample["sma"] / low) / span, drawn, 5, [[0, 1], [0, 1]])[0]
    assert np.all(np.abs(counts - shares * drawn.size) <= 4.5 * np.sqrt(shares * drawn.size + 1))


@pytest.mark.parametrize("k_min", [1e-5, 4e-3, 8e-3, 0.05])
@pytest.mark.parametrize("name", GEOMETRIES)
def test_c_k_is_the_integral_of_visible_k(name, k_min):
    g = GEOMETRIES[name]
    total = integral(lambda k: densities.visible_k(k, g), k_min, 50, kinks("k", g))
    assert total == pytest.approx(c_k(g.separation_min, g.separation_max, k_min, 0.5, 10), abs=1e-6)


@pytest.mark.parametrize("name", ["k4 first", "k5 first"])
def test_breakpoints_and_boundaries_are_the_papers(name):
    g = GEOMETRIES[name]
    alpha, gamma = np.arcsin([g.separation_min / 10, g.separation_max / 10])
    k1, k2, k3, k5 = np.cos(np.array([np.pi - alpha, np.pi - gamma, gamma, alpha]) / 2) ** 4 / 100
    k4, k6 = 27 / 64 / g.separation_max**2, 27 / 64 / g.separation_min**2
    np.testing.assert_allclose(densities.k_breakpoints(g), [k1, k2, k3, k4, k5, k6])
    assert (k4 < k5) == (name == "k4 first")
    k = np.geomspace(k1 / 2, 2 * k6, 3000)
    spans = [(k1, k6), (k5, k6), (k2, k4), (k3, k4)]
    separations = np.repeat([g.separation_min, g.separation_max], 2)
    for a, (low, high), b in zip(densities.boundaries(k, g), spans, separations, strict=True):
        assert np.array_equal(np.isfinite(a), (k > low) & (k < high))
        assert np.nanmax(np.abs((a**4 - a**3 / np.sqrt(k)) / (b**2 / (4 * k)) + 1)) < 1e-9


def test_geometries_broadcast():
    many = Geometry(np.array([[1.0], [2.0]]), 8.0)
    assert densities.k_breakpoints(many).shape == (6, 2, 1)
    expected = densities.visible_k([1e-3, 1e-2], Geometry(2, 8))
    np.testing.assert_allclose(densities.visible_k([1e-3, 1e-2], many)[1], expected)
