"""Where planets are on the sky around their star, and the detection limit at each position.

Positions are offsets north and east of the star, in arcseconds and single precision. A limit is
infinite where nothing can be detected. A *ring* is the set of positions at one separation.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.orbits import (
    OrbitPosition,
    PhaseAmplitude,
    Tilt,
    brightness_at,
    eccentric_anomaly,
    position_at,
)
from depthsearch.numerics.units import Bools, Floats, Ints, Singles

_PHASES = 1024
"""The number of equally spaced moments at which an orbit is tabulated. It is a power of 2."""
_DROPPED_BITS = 14
"""The trailing bits of a float32 s² that are ignored, which leaves cells of s under 0.1% wide."""
_GOLDEN = (math.sqrt(5) - 1) / 2
"""The golden ratio's fractional part, whose multiples spread evenly modulo 1."""
_RING_PATTERNS = 55
"""The number of differently turned patterns of points that successive rings take."""


# The limit at any position.


class CurveLookup:
    """Looks up the limit at any position, from curves against separation. The deepest holds."""

    def __init__(self, pieces: Sequence[tuple[Floats, Floats]]) -> None:
        """Tabulate some curves, each a pair of separations in arcseconds and the limits there."""
        self.inner = min(separation[0] for separation, _ in pieces)
        """The least separation with data, in arcseconds."""
        self.outer = max(separation[-1] for separation, _ in pieces)
        """The greatest separation with data, in arcseconds."""
        first, last = _separation_cell(np.array([self.inner**2, self.outer**2], np.float32))
        cells = np.arange(first - 1, last + 2, dtype=np.int32)  # with a blind cell at either end
        middles = _cell_middle(cells)
        limits = [np.interp(middles, *piece, left=np.inf, right=np.inf) for piece in pieces]
        self._first_cell = cells[0]
        self._limit = np.min(limits, axis=0).astype(np.float32)

    def at(self, north: Singles, east: Singles) -> Singles:
        """Return the limit at offsets from the star in arcseconds; infinite off the curves."""
        cell = _separation_cell(north * north + east * east)
        return self._limit.take(cell - self._first_cell, mode="clip")


def _separation_cell(separation_squared: Singles) -> Ints:
    """Return the number of the narrow cell that holds each separation, given its square.

    A positive float's leading bits rise about as its logarithm does. Reading them as an integer
    saves a square root and a logarithm for every planet.
    """
    return separation_squared.view(np.int32) >> _DROPPED_BITS


def _cell_middle(cell: Ints) -> Singles:
    """Return the separation in the middle of each cell that `_separation_cell` numbered."""
    half_a_cell = 1 << (_DROPPED_BITS - 1)
    bits = (cell << _DROPPED_BITS) | half_a_cell
    return np.sqrt(bits.view(np.float32))


class MapLookup:
    """Looks up the limit at any position, from the nearest pixel of a map."""

    def __init__(
        self, limit: Singles, pixel_arcsec: float, centre: tuple[float, float], north_deg: float
    ) -> None:
        """Prepare a map of limits, with axes (y, x) and NaN where there are no data.

        ``centre`` is the star's pixel (x, y). North lies ``north_deg`` anticlockwise from +y.
        """
        has_data = np.isfinite(limit)
        x, y = centre
        columns, rows = (np.flatnonzero(has_data.any(axis=axis))[[0, -1]] for axis in (0, 1))
        farthest = math.hypot(np.abs(columns - x).max() + 0.5, np.abs(rows - y).max() + 0.5)
        self.inner = pixel_arcsec * _radius_without_data(has_data, x, y)
        """A separation inside which there are no data, in arcseconds."""
        self.outer = pixel_arcsec * farthest
        """A separation outside which there are no data, in arcseconds."""
        # A blind border of one pixel takes every position that is off the map.
        self._limit = np.pad(np.where(has_data, limit, np.inf), 1, constant_values=np.inf)
        self._x, self._y = x + 1.5, y + 1.5  # 1 for the border, and 0.5 so that truncation rounds
        self._cos = math.cos(math.radians(north_deg)) / pixel_arcsec
        self._sin = math.sin(math.radians(north_deg)) / pixel_arcsec

    def at(self, north: Singles, east: Singles) -> Singles:
        """Return the limit at offsets from the star in arcseconds; infinite without data."""
        height, width = self._limit.shape
        x = (self._x - self._cos * east - self._sin * north).clip(0, width - 1)
        y = (self._y + self._cos * north - self._sin * east).clip(0, height - 1)
        return self._limit.take(y.astype(np.int32) * width + x.astype(np.int32))


def _radius_without_data(has_data: Bools, x: float, y: float, reach: int = 64) -> float:
    """Return a distance in pixels from the star at (x, y), within which a map has no data.

    For speed, only the pixels within ``reach`` of the star are searched.
    """
    top, left = (max(int(coordinate) - reach, 0) for coordinate in (y, x))
    rows, columns = np.nonzero(has_data[top : int(y) + reach, left : int(x) + reach])
    to_nearest_centre = np.hypot(rows + top - y, columns + left - x).min(initial=reach - 1)
    return max(float(to_nearest_centre) - math.sqrt(0.5), 0.0)  # less half a pixel's diagonal


def field_share(field_deg: tuple[float, float]) -> float:
    """Return the fraction of a ring from one position angle round to another, going through east.

    The angles are in degrees. Equal angles stand for the whole ring.
    """
    return (field_deg[1] - field_deg[0]) % 360 / 360 or 1.0


def is_in_field(north: Singles, east: Singles, field_deg: tuple[float, float]) -> Bools:
    """Return whether each offset lies between two position angles, in degrees east of north."""
    half_width = math.pi * field_share(field_deg)
    middle = math.radians(field_deg[0]) + half_width
    along_middle = north * math.cos(middle) + east * math.sin(middle)
    return np.asarray(along_middle >= np.sqrt(north * north + east * east) * math.cos(half_width))


# Rings around the star.


def ring_points(edges: Floats, count: int) -> tuple[Singles, Singles]:
    """Spread ``count`` points evenly over each ring between the separations ``edges``.

    Returns their offsets north and east, in the unit of ``edges`` and with axes (ring, point).
    """
    pattern = np.arange(edges.size - 1) % _RING_PATTERNS
    radial_fraction, north, east = _ring_patterns(count)[:, pattern]
    inner = edges[:-1].astype(np.float32)[:, None]
    width = np.diff(edges).astype(np.float32)[:, None]
    separation = inner + width * radial_fraction
    return separation * north, separation * east


@lru_cache(maxsize=2)
def _ring_patterns(count: int) -> Singles:
    """Return patterns of ``count`` points on a ring, with axes (3, pattern, point).

    A point has a fraction of the way across the ring, and the cosine and sine of a position angle.
    Successive patterns are turned against each other, so that neighbouring rings' errors cancel.
    """
    turn = np.arange(_RING_PATTERNS)[:, None] * _GOLDEN % 1
    point = np.arange(count)
    angle = 2 * np.pi * (point + turn) / count
    return np.array([(point * _GOLDEN + turn) % 1, np.cos(angle), np.sin(angle)], np.float32)


def ring_medians(limit: Singles, centre: tuple[float, float]) -> Floats:
    """Return a map's median in rings at 0, 1, 2 and more pixels from the (x, y) of ``centre``.

    Pixels that are NaN are ignored. A ring without any data has a median of NaN.
    """
    medians = []
    for ring in _pixels_by_ring(limit.shape, centre):
        values = np.sort(limit.take(ring))  # which puts NaN last
        count = values.size - np.count_nonzero(np.isnan(values))
        medians.append((values[(count - 1) // 2] + values[count // 2]) / 2 if count else np.nan)
    return np.array(medians, dtype=float)


@lru_cache(maxsize=1)
def _pixels_by_ring(shape: tuple[int, int], centre: tuple[float, float]) -> list[Ints]:
    """Return the flat indices of a map's pixels at 0, 1, 2 and more pixels from ``centre``."""
    y, x = np.ogrid[: shape[0], : shape[1]]
    ring = (np.hypot(x - centre[0], y - centre[1]) + 0.5).astype(np.int16).ravel()
    return np.split(np.argsort(ring, kind="stable"), np.bincount(ring).cumsum()[:-1])


# Sampled orbits.


class PlanePosition(NamedTuple):
    """An `OrbitPosition` without the distance from the star, which only reflected light needs."""

    x: Singles
    """The offset towards periapsis, in units of the semi-major axis."""
    y: Singles
    """The offset at right angles to x in the orbit's plane, in units of the semi-major axis."""


class SkyOrbits:
    """Sampled orbits with a full orientation on the sky, for any semi-major axis.

    Positions come from a table, since each orbit is wanted at many semi-major axes.
    """

    def __init__(
        self, points: Singles, eccentricities: Floats | None, inclination: float, node: float
    ) -> None:
        """Make an orbit from each column of ``points``, which are (5, orbit) uniform numbers.

        The five set the starting phase, inclination, node, eccentricity and periapsis.
        ``eccentricities`` are equally likely values, or None for circular orbits. ``inclination``
        and the position angle of the ``node`` are in degrees, or NaN if they are to be random.
        """
        tabulated = (0.0,) if eccentricities is None else tuple(eccentricities[1::3].tolist())
        self._table = _position_table(tabulated)
        self._start_phase = points[0] * _PHASES
        self._row_start = (points[3] * len(tabulated)).astype(np.int32) * _PHASES
        cos_i = (
            2 * points[1] - 1 if math.isnan(inclination) else math.cos(math.radians(inclination))
        )
        node_angle = 2 * np.pi * points[2] if math.isnan(node) else math.radians(node)
        periapsis = np.zeros_like(points[4]) if eccentricities is None else 2 * np.pi * points[4]
        # r·cos u and r·sin u, with u the angle from the node, for a unit x and a unit y.
        along_node = np.array([np.cos(periapsis), -np.sin(periapsis)])
        across_node = np.array([np.sin(periapsis), np.cos(periapsis)])
        north = np.cos(node_angle) * along_node - np.sin(node_angle) * cos_i * across_node
        east = np.sin(node_angle) * along_node + np.cos(node_angle) * cos_i * across_node
        self._north, self._east = np.array([north, east], np.float32)
        # A planet recedes through its node, and so is fullest a quarter-turn after it.
        sin_i = np.sqrt(1 - np.square(cos_i)).astype(np.float32)
        self._tilt = Tilt(sin_i, *across_node.astype(np.float32))

    def after(self, turns: Singles | float) -> PlanePosition:
        """Return each planet's position in its orbit's plane after ``turns`` orbital periods."""
        phase = (self._start_phase + turns * _PHASES).astype(np.int32)
        phase &= _PHASES - 1  # a quick modulo
        index = (self._row_start + phase).astype(np.intp)
        return PlanePosition(self._table.x.take(index), self._table.y.take(index))

    def offsets(self, position: PlanePosition, sma_arcsec: Singles) -> tuple[Singles, Singles]:
        """Return the offsets north and east in arcseconds, for a semi-major axis of that angle."""
        north = self._north[0] * position.x + self._north[1] * position.y
        east = self._east[0] * position.x + self._east[1] * position.y
        return north * sma_arcsec, east * sma_arcsec

    def brightness(self, position: PlanePosition, phase: PhaseAmplitude) -> Singles:
        """Return Φ/(r/a)², to which each planet's reflected light is proportional."""
        distance = np.sqrt(position.x * position.x + position.y * position.y)
        cos_phase = self._tilt.cos_phase(OrbitPosition(position.x, position.y, distance))
        return brightness_at(cos_phase, distance, phase)


@lru_cache(maxsize=4)
def _position_table(eccentricities: tuple[float, ...]) -> OrbitPosition:
    """Tabulate positions at equal steps of time over one orbit, with axes (eccentricity, phase)."""
    e = np.minimum(eccentricities, 0.99).astype(np.float32)[:, None]
    mean_anomaly = (2 * np.pi / _PHASES * (np.arange(_PHASES) + 0.5)).astype(np.float32)
    return position_at(eccentric_anomaly(mean_anomaly, e), e)
