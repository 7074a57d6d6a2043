"""The arcs of a circular orbit that lie between the working angles, and the limit along them.

A planet at semi-major axis a and separation s has w = √(1 − s²/a²) = |cos β|, which is uniform.
Each w stands for two phases: u = (1 + w)/2, gibbous, and u = (1 − w)/2, crescent.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.quadrature import gauss_legendre
from depthsearch.numerics.units import Floats, Ints

_MAX_PANEL = 0.07  # in ln a: one bin of the paper's grid
_FAR = 1.35  # times the outer working angle
_MAX_ROW_GAP = 0.06  # in ln θ
_MAX_ROW_RISE = 0.12  # in ln limit
_MEAN_TABLE_STEP = 0.005  # in ln θ
_MEAN_TABLE_OUTSIDE = 96
_KNOTS_PER_BLOCK = 24_000  # keeps the working arrays in the processor's cache


class Curves(NamedTuple):
    """Stars whose detection limits share one set of angles."""

    distance: Floats
    """(star,) in parsecs."""
    separation: Floats
    """(row,) in arcseconds, rising from the inner to the outer working angle."""
    limit: Floats
    """(star, row): the faintest flux ratio detected, linear between rows."""

    def take(self, stars: slice | Ints) -> "Curves":
        return Curves(self.distance[stars], self.separation, self.limit[stars])

    def in_units_of(self, scale: Floats) -> "Curves":
        """The curves for lengths measured in ``scale`` AU, a value for each star."""
        return Curves(self.distance / scale, self.separation, self.limit * scale[:, None] ** 2)


class Orbits(NamedTuple):
    """Quadrature nodes in semi-major axis."""

    star: Ints
    bin: Ints
    sma: Floats
    weight: Floats
    """Over a wholly visible bin, the weights sum to 1."""

    def take(self, nodes: slice | Ints) -> "Orbits":
        return Orbits(*(field[nodes] for field in self))  # type: ignore[arg-type]


class Arcs(NamedTuple):
    """Knots along each orbit, outward in separation. Arrays are (knot, orbit)."""

    orbits: Orbits
    w: Floats
    sensitivity: Floats
    """1/√limit. It has one row if the limit is the same along the arc."""


def orbit_nodes(curves: Curves, sma: LogAxis, reach: Floats, order: int, far_order: int) -> Orbits:
    """Gauss-Legendre nodes in every bin, from the inner working angle out to ``reach``.

    Just beyond either working angle s, the visible arc changes as √(a − s). Panels therefore
    break there, and use that root as their variable, in which the integrand is smooth. Well
    beyond the outer one the arcs are short, and a panel has only ``far_order`` nodes.
    """
    inner, outer = (curves.separation[row] * curves.distance for row in (0, -1))
    far = _FAR * outer if far_order < order else reach
    spans = [(inner, inner, outer, order), (outer, outer, far, order)]
    spans += [(outer, far, reach, far_order)] if far_order < order else []
    nodes = (
        _span_nodes(kink, begin, np.minimum(end, reach), sma, n) for kink, begin, end, n in spans
    )
    return Orbits(*map(np.concatenate, zip(*nodes, strict=True)))


def _span_nodes(kink: Floats, begin: Floats, end: Floats, sma: LogAxis, order: int) -> Orbits:
    panels = sma.refined(_MAX_PANEL)
    first = np.searchsorted(panels.edges[1:], begin, side="right")
    count = np.where(end > begin, np.searchsorted(panels.edges[:-1], end) - first, 0)
    star = np.repeat(np.arange(kink.size), count)
    panel = np.arange(star.size) + (first + count - np.cumsum(count))[star]
    kink = kink[star]
    start = np.sqrt(np.maximum(panels.edges[panel], begin[star]) - kink)
    length = np.sqrt(np.minimum(panels.edges[panel + 1], end[star]) - kink) - start
    place, weight = (each[:, None] for each in gauss_legendre(order))
    root = start + length * place
    parent = panel // (panels.bins // sma.bins)
    return Orbits(
        star=np.tile(star, order),
        bin=np.tile(parent, order),
        sma=(kink + root**2).ravel(),
        weight=(root * weight * (2 * length / sma.widths[parent])).ravel(),
    )


def mean_limit_arcs(curves: Curves, orbits: Orbits, segments: int) -> Iterator[Arcs]:
    """Arcs under the paper's C_min(a): the limit's mean over the separations that are visible."""
    inner, outer = curves.separation[[0, -1]]
    inside, weights = _mean_weights(curves.separation.tobytes())
    table = (curves.limit @ weights).ravel()
    along = np.linspace(0, 1, segments + 1)[:, None]
    for block in _blocks(orbits.sma.size, segments + 1):
        part = orbits.take(block)
        angle = part.sma / curves.distance[part.star]
        w_inner, w_outer = _cosine(inner, angle), _cosine(outer, angle)
        place = np.minimum(np.log(angle / inner) * (inside / np.log(outer / inner)), inside)
        place += w_outer * _MEAN_TABLE_OUTSIDE
        column = np.minimum(place.astype(np.intp), weights.shape[1] - 2)
        index = part.star * weights.shape[1] + column
        below = table[index]
        mean = below + (place - column) * (table[index + 1] - below)
        yield Arcs(part, w_inner + along * (w_outer - w_inner), 1 / np.sqrt(mean)[None])


def exact_arcs(curves: Curves, orbits: Orbits, is_rough: bool = False) -> Iterator[Arcs]:
    """Arcs under the limit at each separation, with a knot at every row that an orbit passes."""
    rise = 3 * _MAX_ROW_RISE if is_rough else _MAX_ROW_RISE
    separation, limit = _fill_gaps(curves.separation, curves.limit, rise)
    sensitivity = np.ascontiguousarray(1 / np.sqrt(limit).T)
    angle = orbits.sma / curves.distance[orbits.star]
    last = np.clip(np.searchsorted(separation, angle) - 1, 0, separation.size - 2)

    # Towards the widest point of an orbit w changes fastest, so the last stretch has more knots.
    along = np.linspace(0, 1, 4)[:, None]
    for block in _blocks(angle.size, along.size):
        part, row, x = orbits.take(block), last[block], angle[block]
        start = _cosine(separation[row], x)
        w = start + along * (_cosine(separation[-1], x) - start)
        place = (x * np.sqrt(1 - w**2) - separation[row]) / np.diff(separation)[row]
        below, above = limit[part.star, row], limit[part.star, row + 1]
        yield Arcs(part, w, 1 / np.sqrt(below + np.clip(place, 0, 1) * (above - below)))

    # Orbits that pass as many rows go together, so that few knots are padding.
    by_length = np.argsort(-last.astype(np.int16), kind="stable")[: np.count_nonzero(last)]
    while by_length.size:
        knots = last[by_length[0]] + 1
        nodes, by_length = np.split(by_length, [_KNOTS_PER_BLOCK // knots + 1])
        part = orbits.take(nodes)
        passed = np.minimum(separation[:knots, None], separation[last[nodes]])
        yield Arcs(part, _cosine(passed, angle[nodes]), sensitivity[:knots].take(part.star, 1))


def _cosine(separation: Floats, angle: Floats) -> Floats:
    """w at a separation, for an orbit of angular radius ``angle``; 0 if it is not reached."""
    return np.sqrt(np.maximum(1 - (separation / angle) ** 2, 0))


def _blocks(size: int, knots: int) -> Iterator[slice]:
    length = _KNOTS_PER_BLOCK // knots
    return (slice(start, start + length) for start in range(0, size, length))


@lru_cache(maxsize=4)
def _mean_weights(separation_bytes: bytes) -> tuple[int, Floats]:
    """The (row, angle) matrix that turns a limit curve into a table of C_min.

    The mean depends on an orbit only through its angular radius, so one matrix serves all stars.
    Angles are even in ln θ between the working angles (their number is returned), then even in w.
    """
    separation = np.frombuffer(separation_bytes)
    inner, outer = separation[[0, -1]]
    inside = max(16, int(np.log(outer / inner) / _MEAN_TABLE_STEP))
    w_outer = np.minimum(np.linspace(0, 1, _MEAN_TABLE_OUTSIDE + 1), 1 - 1e-5)
    angle = np.concatenate(
        [np.geomspace(inner, outer, inside + 1)[1:-1], outer / np.sqrt(1 - w_outer**2)]
    )
    sine = np.minimum(separation[:, None] / angle, 1)
    w = np.sqrt(1 - sine**2)
    mass = -np.diff(w, axis=0)
    moment = np.diff(np.arcsin(sine) - sine * w, axis=0) * angle / 2  # of θ dw
    upper = np.clip((moment - separation[:-1, None] * mass) / np.diff(separation)[:, None], 0, mass)
    weights = np.zeros((separation.size, angle.size + 1))
    weights[0, 0] = 1
    weights[:-1, 1:] += mass - upper
    weights[1:, 1:] += upper
    return inside, weights / weights.sum(axis=0)


def _fill_gaps(separation: Floats, limit: Floats, max_rise: float) -> tuple[Floats, Floats]:
    """The same curves, with rows added where they are far apart or a limit is steep."""
    gap = np.diff(np.log(separation))
    rise = np.abs(np.diff(np.log(limit))).max(axis=0)
    parts = np.ceil(np.maximum(gap / _MAX_ROW_GAP, rise / max_rise)).astype(np.intp)
    row = np.repeat(np.arange(parts.size), parts)
    share = (np.arange(row.size) - (np.cumsum(parts) - parts)[row]) / parts[row]
    place = np.expm1(share * gap[row]) / np.expm1(gap[row])

    def fill(values: Floats) -> Floats:
        between = values[..., row] + place * np.diff(values)[..., row]
        return np.concatenate([between, values[..., -1:]], axis=-1)

    return fill(separation), fill(limit)
