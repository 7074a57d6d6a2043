"""The baseline: the paper's equations, transcribed for scipy.integrate.quad."""

from functools import cache
from itertools import pairwise
from math import acosh, asin, cos, log, pi, sqrt

import numpy as np
from scipy.integrate import quad

from depthsearch.numerics.units import EARTH_RADIUS_AU, Floats

# The loosest tolerances that give the package's tested accuracy, so the baseline is not padded.
_METRIC_TOLERANCE = 1e-7
_DEPTH_TOLERANCE = 1e-3


def phase(beta: float) -> float:
    return cos(beta / 2) ** 4


def c_k(s_min: float, s_max: float, k_0: float, a_min: float = 0.1, a_max: float = 100.0) -> float:
    """The integral of the paper's piecewise f(k′), for a_min < s_min and 2 s_max < √3 a_max."""
    alpha, gamma = asin(s_min / a_max), asin(s_max / a_max)
    c_g = (acosh(a_max / s_min) - acosh(a_max / s_max) + cos(gamma) - cos(alpha)) / log(
        a_max / a_min
    )
    k1, k2, k3, k5 = (phase(beta) / a_max**2 for beta in (pi - alpha, pi - gamma, gamma, alpha))
    k4, k6 = 27 / 64 / s_max**2, 27 / 64 / s_min**2

    def roots(k: float, b: float) -> list[float]:
        found = np.roots([1, -1 / sqrt(k), 0, 0, b**2 / (4 * k)])
        return sorted(found.real[found.real > 0])

    def density(k: float) -> float:
        a_l1, a_u1 = roots(k, s_min)
        length = (a_u1 if k >= k5 else a_max) - a_l1
        if k2 <= k < k4:
            a_u2, a_l2 = roots(k, s_max)
            length -= (a_l2 if k >= k3 else a_max) - a_u2
        return length / (2 * sqrt(k) * c_g * log(a_max / a_min))

    edges = sorted({min(max(k, k_0, k1), k6) for k in (k_0, k2, k3, k4, k5, k6)})
    return sum(quad(density, *span, epsabs=_METRIC_TOLERANCE)[0] for span in pairwise(edges))


def depth_map(
    separation_au: Floats, limit: Floats, radius_edges: Floats, sma_edges: Floats, p: float
) -> Floats:
    """The paper's DoS in each bin, for one star."""
    s_min, s_max = float(separation_au[0]), float(separation_au[-1])

    @cache  # every radius bin asks at the same a
    def c_min(a: float) -> float:
        s_u = min(s_max, a)

        def weighted(s: float) -> float:
            return np.interp(s, separation_au, limit) * s / (a**2 * sqrt(1 - (s / a) ** 2))

        total = quad(weighted, s_min, s_u, epsabs=0, epsrel=_DEPTH_TOLERANCE, limit=200)[0]
        return total / (sqrt(1 - (s_min / a) ** 2) - sqrt(1 - (s_u / a) ** 2))

    def f(radius: float, a: float) -> float:
        full, floor = p * (radius * EARTH_RADIUS_AU / a) ** 2, c_min(a)
        inner = asin(s_min / a)
        c_1, c_2 = (max(full * phase(beta), floor) for beta in (pi - inner, inner))
        total = sqrt(c_2) - sqrt(c_1)
        if s_max < a:
            outer = asin(s_max / a)
            c_3, c_4 = (max(full * phase(beta), floor) for beta in (pi - outer, outer))
            total += sqrt(c_3) - sqrt(c_4)
        return total / sqrt(full)

    def dos(r_l: float, r_u: float, a_l: float, a_u: float) -> float:
        def mean_over_radius(a: float) -> float:
            return quad(f, r_l, r_u, (a,), epsabs=_DEPTH_TOLERANCE * (r_u - r_l))[0] / (r_u - r_l)

        if a_u <= s_min:
            return 0.0
        tolerance = _DEPTH_TOLERANCE * (a_u - a_l)
        return quad(mean_over_radius, max(a_l, s_min), a_u, epsabs=tolerance)[0] / (a_u - a_l)

    orbits = list(pairwise(sma_edges.tolist()))
    return np.array([[dos(*r, *a) for a in orbits] for r in pairwise(radius_edges.tolist())])
