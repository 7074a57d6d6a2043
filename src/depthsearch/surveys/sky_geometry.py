"""Where planets are on the sky, and the limit at each place.

Offsets are north and east of the star, in arcseconds and single precision. A limit is infinite
where nothing is seen.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.orbits import PhaseAmplitude
from depthsearch.numerics.projection import Place, Tilt, brightness_at, eccentric_anomaly, place_at
from depthsearch.numerics.units import Bools, Floats, Ints, Singles

_PHASES = 1024  # moments of an orbit that are tabulated
_DROPPED_BITS = 14  # of s², which leaves cells of separation under 0.1% wide
_GOLDEN = (math.sqrt(5) - 1) / 2
_RING_PATTERNS = 55


def _cell_of(squared: Singles) -> Ints:
    """Number narrow cells of separation, from its square.

    A positive float's leading bits rise about as its logarithm does. Reading them as an integer
    saves a square root and a logarithm for every planet.
    """
    return squared.view(np.int32) >> _DROPPED_BITS


def _middle_of(cell: Ints) -> Singles:
    """The separation in the middle of such a cell."""
    half_a_cell = 1 << (_DROPPED_BITS - 1)
    bits = (cell << _DROPPED_BITS) | half_a_cell
    return np.sqrt(bits.view(np.float32))


class Rings:
    """Curves against separation, of which the least holds at every angle."""

    def __init__(self, pieces: Sequence[tuple[Floats, Floats]]) -> None:
        self.inner = min(separation[0] for separation, _ in pieces)
        self.outer = max(separation[-1] for separation, _ in pieces)
        first, last = _cell_of(np.array([self.inner**2, self.outer**2], np.float32))
        cells = np.arange(first - 1, last + 2, dtype=np.int32)
        middles = _middle_of(cells)
        limits = [np.interp(middles, *piece, left=np.inf, right=np.inf) for piece in pieces]
        self._first = cells[0]
        self._limit = np.min(limits, axis=0).astype(np.float32)

    def at(self, north: Singles, east: Singles) -> Singles:
        cell = _cell_of(north * north + east * east)
        return self._limit.take(cell - self._first, mode="clip")


class Pixels:
    """A map, in which a place takes the nearest pixel's limit."""

    def __init__(
        self, limit: Singles, pixel_arcsec: float, centre: tuple[float, float], north_deg: float
    ) -> None:
        has_data = np.isfinite(limit)
        x, y = centre
        columns, rows = (np.flatnonzero(has_data.any(axis=axis))[[0, -1]] for axis in (0, 1))
        farthest = math.hypot(np.abs(columns - x).max() + 0.5, np.abs(rows - y).max() + 0.5)
        self.inner = pixel_arcsec * _nearest(has_data, x, y)
        self.outer = pixel_arcsec * farthest
        self._limit = np.pad(np.where(has_data, limit, np.inf), 1, constant_values=np.inf)
        self._x, self._y = x + 1.5, y + 1.5  # past the border, and rounded by truncation
        self._cos = math.cos(math.radians(north_deg)) / pixel_arcsec
        self._sin = math.sin(math.radians(north_deg)) / pixel_arcsec

    def at(self, north: Singles, east: Singles) -> Singles:
        height, width = self._limit.shape
        x = (self._x - self._cos * east - self._sin * north).clip(0, width - 1)
        y = (self._y + self._cos * north - self._sin * east).clip(0, height - 1)
        return self._limit.take(y.astype(np.int32) * width + x.astype(np.int32))


def _nearest(has_data: Bools, x: float, y: float, reach: int = 64) -> float:
    """In pixels, a distance from the star within which there are no data."""
    top, left = (max(int(place) - reach, 0) for place in (y, x))
    rows, columns = np.nonzero(has_data[top : int(y) + reach, left : int(x) + reach])
    middle = np.hypot(rows + top - y, columns + left - x).min(initial=reach - 1)
    return max(float(middle) - math.sqrt(0.5), 0.0)


def field_share(field_deg: tuple[float, float]) -> float:
    """The part of a ring from one position angle round to another, going through east."""
    return (field_deg[1] - field_deg[0]) % 360 / 360 or 1.0


def is_in_field(north: Singles, east: Singles, field_deg: tuple[float, float]) -> Bools:
    half = math.pi * field_share(field_deg)
    middle = math.radians(field_deg[0]) + half
    along = north * math.cos(middle) + east * math.sin(middle)
    return np.asarray(along >= np.sqrt(north * north + east * east) * math.cos(half))


def ring_points(edges: Floats, count: int) -> tuple[Singles, Singles]:
    """(ring, point): places that are spread evenly over each ring between some separations."""
    depth, north, east = _ring_patterns(count)[:, np.arange(edges.size - 1) % _RING_PATTERNS]
    inner, width = (each.astype(np.float32)[:, None] for each in (edges[:-1], np.diff(edges)))
    separation = inner + width * depth
    return separation * north, separation * east


@lru_cache(maxsize=2)
def _ring_patterns(count: int) -> Singles:
    """Neighbouring rings are turned against each other, so that their errors cancel."""
    turn = np.arange(_RING_PATTERNS)[:, None] * _GOLDEN % 1
    point = np.arange(count)
    angle = 2 * np.pi * (point + turn) / count
    return np.array([(point * _GOLDEN + turn) % 1, np.cos(angle), np.sin(angle)], np.float32)


class Spot(NamedTuple):
    """A `Place` without its distance, which only reflected light needs."""

    x: Singles
    y: Singles


class SkyOrbits:
    """Sampled orbits. Positions come from a table, since each is wanted at many semi-major axes."""

    def __init__(
        self, points: Singles, eccentricities: Floats | None, inclination: float, node: float
    ) -> None:
        """``points`` are (5, n) uniform numbers. An angle in degrees is NaN if it is not known."""
        tabulated = (0.0,) if eccentricities is None else tuple(eccentricities[1::3].tolist())
        self._table = _places(tabulated)
        self._start = points[0] * _PHASES
        self._row = (points[3] * len(tabulated)).astype(np.int32) * _PHASES
        cos_i = (
            2 * points[1] - 1 if math.isnan(inclination) else math.cos(math.radians(inclination))
        )
        turn = 2 * np.pi * points[2] if math.isnan(node) else math.radians(node)
        periapsis = np.zeros_like(points[4]) if eccentricities is None else 2 * np.pi * points[4]
        # r·cos u and r·sin u, with u the angle from the node, for a unit x and a unit y.
        along = np.array([np.cos(periapsis), -np.sin(periapsis)])
        across = np.array([np.sin(periapsis), np.cos(periapsis)])
        north = np.cos(turn) * along - np.sin(turn) * cos_i * across
        east = np.sin(turn) * along + np.cos(turn) * cos_i * across
        self._north, self._east = np.array([north, east], np.float32)
        # A planet recedes through its node, and so is fullest a quarter-turn after it.
        sin_i = np.sqrt(1 - np.square(cos_i)).astype(np.float32)
        self._tilt = Tilt(sin_i, *across.astype(np.float32))

    def after(self, turns: Singles | float) -> Spot:
        moment = (self._start + turns * _PHASES).astype(np.int32) & (_PHASES - 1)  # a quick modulo
        cell = (self._row + moment).astype(np.intp)
        return Spot(self._table.x.take(cell), self._table.y.take(cell))

    def offsets(self, spot: Spot, angle: Singles) -> tuple[Singles, Singles]:
        """North and east, for a semi-major axis that spans ``angle``."""
        north = self._north[0] * spot.x + self._north[1] * spot.y
        east = self._east[0] * spot.x + self._east[1] * spot.y
        return north * angle, east * angle

    def brightness(self, spot: Spot, phase: PhaseAmplitude) -> Singles:
        """Φ/r²."""
        place = Place(spot.x, spot.y, np.sqrt(spot.x * spot.x + spot.y * spot.y))
        return brightness_at(self._tilt.cos_phase(place), place.distance, phase)


@lru_cache(maxsize=4)
def _places(eccentricities: tuple[float, ...]) -> Place:
    e = np.minimum(eccentricities, 0.99).astype(np.float32)[:, None]
    mean = (2 * np.pi / _PHASES * (np.arange(_PHASES) + 0.5)).astype(np.float32)
    return place_at(eccentric_anomaly(mean, e), e)


def ring_medians(limit: Singles, centre: tuple[float, float]) -> Floats:
    """At 0, 1, 2 and more pixels from the centre: the median of the ring's data, or else NaN."""
    medians = []
    for ring in _rings(limit.shape, centre):
        values = np.sort(limit.take(ring))  # which puts NaN last
        known = values.size - np.count_nonzero(np.isnan(values))
        medians.append((values[(known - 1) // 2] + values[known // 2]) / 2 if known else np.nan)
    return np.array(medians, dtype=float)


@lru_cache(maxsize=1)
def _rings(shape: tuple[int, int], centre: tuple[float, float]) -> list[Ints]:
    y, x = np.ogrid[: shape[0], : shape[1]]
    ring = (np.hypot(x - centre[0], y - centre[1]) + 0.5).astype(np.int16).ravel()
    return np.split(np.argsort(ring, kind="stable"), np.bincount(ring).cumsum()[:-1])
