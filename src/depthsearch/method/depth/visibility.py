"""The arcs of a circular orbit that lie between the working angles, and the limit along them.

This is the geometry behind the paper's section 5; `circular_orbits` turns the arcs into a depth.

A planet at semi-major axis a, separation s and phase angle β has w = √(1 − s²/a²) = |cos β|, which
is uniform for randomly oriented orbits. Each w stands for two phases, in terms of u = cos²(β/2):
u = (1 + w)/2 is gibbous, and u = (1 − w)/2 is crescent. A *knot* is a point on an arc at which
the limit is evaluated, and θ is a separation as an angle.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.sampling import gauss_legendre
from depthsearch.numerics.units import Floats, Ints

_MAX_PANEL = 0.07
"""The widest quadrature panel, in ln a. This is one bin of the paper's grid."""
_FAR_FACTOR = 1.35
"""Orbits wider than this times the outer working angle have short arcs, and need fewer nodes."""
_MAX_ROW_GAP = 0.06
"""The greatest step in ln θ between the knots of exact detection."""
_MAX_ROW_RISE = 0.12
"""The greatest step in ln(limit) between the knots of exact detection."""
_MEAN_TABLE_STEP = 0.005
"""The step in ln θ of the table of mean limits, for orbits between the working angles."""
_MEAN_TABLE_OUTSIDE = 96
"""The number of steps in the table of mean limits, for orbits beyond the outer working angle."""
_KNOTS_PER_BLOCK = 24_000
"""The knots handled at once, which keeps the working arrays in the processor's cache."""


class Curves(NamedTuple):
    """The detection limits of some stars against separation, all at one set of angles."""

    distance: Floats
    """Each star's distance, in parsecs."""
    separation: Floats
    """Each row's angle, in arcseconds, rising from the inner to the outer working angle."""
    limit: Floats
    """The faintest flux ratio detected, with axes (star, row). It is linear between rows."""

    def take(self, stars: slice | Ints) -> "Curves":
        """Return the curves of the stars that a slice or some indices select."""
        return Curves(self.distance[stars], self.separation, self.limit[stars])

    def in_units_of(self, scale: Floats) -> "Curves":
        """Return equivalent curves for orbits that are measured in units of ``scale`` AU.

        ``scale`` has one value for each star.
        """
        return Curves(self.distance / scale, self.separation, self.limit * scale[:, None] ** 2)


class OrbitNodes(NamedTuple):
    """Circular orbits that are quadrature nodes in semi-major axis. Fields have one value each."""

    star: Ints
    """The index of the orbit's star."""
    bin: Ints
    """The index of the bin of semi-major axis that holds the orbit."""
    sma: Floats
    """The semi-major axis, in AU."""
    weight: Floats
    """The quadrature weight. Over a wholly visible bin, one star's weights sum to 1."""

    def take(self, nodes: slice | Ints) -> "OrbitNodes":
        """Return the orbits that a slice or some indices select."""
        return OrbitNodes(*(field[nodes] for field in self))  # type: ignore[arg-type]


class Arcs(NamedTuple):
    """Knots along the visible arcs of some orbits, in order of rising separation."""

    orbits: OrbitNodes
    """The orbits on which the knots lie."""
    w: Floats
    """|cos β| at each knot, with axes (knot, orbit)."""
    sensitivity: Floats
    """1/√limit, with axes (knot, orbit). There is one row if the limit is constant along arcs."""


def orbit_nodes(
    curves: Curves, sma: LogAxis, reach: Floats, order: int, far_order: int
) -> OrbitNodes:
    """Place Gauss-Legendre nodes in every bin of ``sma``, from each star's inner working angle out.

    ``reach`` is each star's greatest semi-major axis that matters, in AU. A panel has ``order``
    nodes. Well beyond the outer working angle the arcs are short, and it has only ``far_order``.

    Just beyond either working angle s, the visible arc changes as √(a − s). Panels therefore
    break there, and use that root as their variable, in which the integrand is smooth.
    """
    inner, outer = (curves.separation[row] * curves.distance for row in (0, -1))
    far = _FAR_FACTOR * outer if far_order < order else reach
    # Each span has the working angle that it follows, its start and end, and its nodes per panel.
    spans = [(inner, inner, outer, order), (outer, outer, far, order)]
    if far_order < order:
        spans.append((outer, far, reach, far_order))
    nodes = (
        _nodes_in_span(kink, begin, np.minimum(end, reach), sma, count)
        for kink, begin, end, count in spans
    )
    return OrbitNodes(*map(np.concatenate, zip(*nodes, strict=True)))


def _nodes_in_span(
    kink: Floats, begin: Floats, end: Floats, sma: LogAxis, order: int
) -> OrbitNodes:
    """Place ``order`` nodes in each panel from ``begin`` to ``end``, in the variable √(a − kink).

    ``kink``, ``begin`` and ``end`` are in AU, and have one value for each star.
    """
    # List every pair of a star and a panel that its span overlaps.
    panels = sma.refined(_MAX_PANEL)
    first = np.searchsorted(panels.edges[1:], begin, side="right")
    count = np.where(end > begin, np.searchsorted(panels.edges[:-1], end) - first, 0)
    star = np.repeat(np.arange(kink.size), count)
    panel = np.arange(star.size) + (first + count - np.cumsum(count))[star]

    kink = kink[star]
    root_start = np.sqrt(np.maximum(panels.edges[panel], begin[star]) - kink)
    root_length = np.sqrt(np.minimum(panels.edges[panel + 1], end[star]) - kink) - root_start
    node, weight = (values[:, None] for values in gauss_legendre(order))
    root = root_start + root_length * node
    sma_bin = panel // (panels.bins // sma.bins)
    return OrbitNodes(
        star=np.tile(star, order),
        bin=np.tile(sma_bin, order),
        sma=(kink + root**2).ravel(),
        weight=(
            root * weight * (2 * root_length / sma.widths[sma_bin])
        ).ravel(),  # da = 2·root·d(root)
    )


def mean_limit_arcs(curves: Curves, orbits: OrbitNodes, segments: int) -> Iterator[Arcs]:
    """Yield blocks of arcs under the paper's C_min(a), with ``segments`` + 1 knots on each.

    C_min is the mean of the limit over the separations at which an orbit is visible (equation 62).
    """
    inner, outer = curves.separation[[0, -1]]
    steps_inside, weights = _mean_limit_weights(curves.separation.tobytes())
    mean_limits = (curves.limit @ weights).ravel()  # (star, angular radius of the orbit), flattened
    along_arc = np.linspace(0, 1, segments + 1)[:, None]
    for block in _blocks(orbits.sma.size, segments + 1):
        nodes = orbits.take(block)
        angle = nodes.sma / curves.distance[nodes.star]
        w_inner = _cos_phase_at(inner, angle)
        w_outer = _cos_phase_at(outer, angle)
        # Interpolate in the table, which is even in ln θ to the outer angle, and then even in w.
        position = np.log(angle / inner) * (steps_inside / np.log(outer / inner))
        position = np.minimum(position, steps_inside)
        position += w_outer * _MEAN_TABLE_OUTSIDE
        column = np.minimum(position.astype(np.intp), weights.shape[1] - 2)
        index = nodes.star * weights.shape[1] + column
        below = mean_limits[index]
        mean_limit = below + (position - column) * (mean_limits[index + 1] - below)
        yield Arcs(nodes, w_inner + along_arc * (w_outer - w_inner), 1 / np.sqrt(mean_limit)[None])


def exact_arcs(
    curves: Curves, orbits: OrbitNodes, is_rough: bool = False, fineness: int = 1
) -> Iterator[Arcs]:
    """Yield blocks of arcs under the limit at each separation, for `detection: exact`.

    An arc has a knot at every row of the curve that it passes. ``is_rough`` allows fewer knots,
    and ``fineness`` multiplies their number.
    """
    max_rise = 3 * _MAX_ROW_RISE if is_rough else _MAX_ROW_RISE
    separation, limit = _add_rows(
        curves.separation, curves.limit, _MAX_ROW_GAP / fineness, max_rise
    )
    sensitivity = np.ascontiguousarray(1 / np.sqrt(limit).T)
    angle = orbits.sma / curves.distance[orbits.star]
    last_row = np.clip(np.searchsorted(separation, angle) - 1, 0, separation.size - 2)

    # First, each arc beyond the last row that it passes. Towards the widest point of an orbit w
    # changes fastest, so this stretch has more knots.
    along_arc = np.linspace(0, 1, 3 * fineness + 1)[:, None]
    for block in _blocks(angle.size, along_arc.size):
        nodes = orbits.take(block)
        row = last_row[block]
        orbit_angle = angle[block]
        w_start = _cos_phase_at(separation[row], orbit_angle)
        w = w_start + along_arc * (_cos_phase_at(separation[-1], orbit_angle) - w_start)
        fraction = (orbit_angle * np.sqrt(1 - w**2) - separation[row]) / np.diff(separation)[row]
        below, above = limit[nodes.star, row], limit[nodes.star, row + 1]
        yield Arcs(nodes, w, 1 / np.sqrt(below + np.clip(fraction, 0, 1) * (above - below)))

    # Then each arc up to that row. Orbits that pass about as many rows go together, so that few
    # knots are padding.
    remaining = np.argsort(-last_row.astype(np.int16), kind="stable")[: np.count_nonzero(last_row)]
    while remaining.size:
        knots = last_row[remaining[0]] + 1
        batch, remaining = np.split(remaining, [_KNOTS_PER_BLOCK // knots + 1])
        nodes = orbits.take(batch)
        passed = np.minimum(separation[:knots, None], separation[last_row[batch]])
        w = _cos_phase_at(passed, angle[batch])
        yield Arcs(nodes, w, sensitivity[:knots].take(nodes.star, 1))


def _cos_phase_at(separation: Floats, angle: Floats) -> Floats:
    """Return w = |cos β| at a separation, on an orbit of angular radius ``angle``.

    Both arguments are in arcseconds. The result is 0 if the orbit does not reach the separation.
    """
    return np.sqrt(np.maximum(1 - (separation / angle) ** 2, 0))


def _blocks(orbit_count: int, knots: int) -> Iterator[slice]:
    """Return slices that cut a list of orbits, with ``knots`` each, into cache-sized blocks."""
    length = _KNOTS_PER_BLOCK // knots
    return (slice(start, start + length) for start in range(0, orbit_count, length))


@lru_cache(maxsize=4)
def _mean_limit_weights(separation_bytes: bytes) -> tuple[int, Floats]:
    """Make the (row, angle) matrix that turns a limit curve into a table of C_min (equation 62).

    ``separation_bytes`` holds the curve's separations, as bytes so that the result can be cached.
    The mean depends on an orbit only through its angular radius, so one matrix serves all stars.
    The angles are even in ln θ between the working angles, and beyond them even in w.

    Returns the number of steps between the working angles, and the matrix.
    """
    separation = np.frombuffer(separation_bytes)
    inner, outer = separation[[0, -1]]
    steps_inside = max(16, int(np.log(outer / inner) / _MEAN_TABLE_STEP))
    w_outer = np.minimum(np.linspace(0, 1, _MEAN_TABLE_OUTSIDE + 1), 1 - 1e-5)
    angle = np.concatenate(
        [np.geomspace(inner, outer, steps_inside + 1)[1:-1], outer / np.sqrt(1 - w_outer**2)]
    )
    # Between each two rows: the probability of lying there, ∫dw, and its moment, ∫θ dw.
    sine = np.minimum(separation[:, None] / angle, 1)
    w = np.sqrt(1 - sine**2)
    probability = -np.diff(w, axis=0)
    moment = np.diff(np.arcsin(sine) - sine * w, axis=0) * angle / 2
    # The limit is linear between rows, so the moment shares that probability between the two.
    upper_weight = (moment - separation[:-1, None] * probability) / np.diff(separation)[:, None]
    upper_weight = np.clip(upper_weight, 0, probability)
    weights = np.zeros((separation.size, angle.size + 1))
    weights[0, 0] = 1  # an orbit that just reaches the inner working angle meets only the first row
    weights[:-1, 1:] += probability - upper_weight
    weights[1:, 1:] += upper_weight
    return steps_inside, weights / weights.sum(axis=0)


def _add_rows(
    separation: Floats, limit: Floats, max_gap: float, max_rise: float
) -> tuple[Floats, Floats]:
    """Return separations and (star, row) limits, with rows added where they are far apart or steep.

    The new rows lie on the old curves. ``max_gap`` is the step in ln θ to aim for, and ``max_rise``
    the step in ln(limit).
    """
    gap = np.diff(np.log(separation))
    rise = np.abs(np.diff(np.log(limit))).max(axis=0)
    parts = np.ceil(np.maximum(gap / max_gap, rise / max_rise)).astype(np.intp)
    row = np.repeat(np.arange(parts.size), parts)  # the old row that each new one follows
    log_fraction = (np.arange(row.size) - (np.cumsum(parts) - parts)[row]) / parts[row]
    fraction = np.expm1(log_fraction * gap[row]) / np.expm1(gap[row])

    def interpolate(values: Floats) -> Floats:
        """Interpolate from the old rows, which are the last axis, to the new rows."""
        between = values[..., row] + fraction * np.diff(values)[..., row]
        return np.concatenate([between, values[..., -1:]], axis=-1)

    return interpolate(separation), interpolate(limit)
