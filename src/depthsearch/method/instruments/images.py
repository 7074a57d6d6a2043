"""Measure a coronagraph's images: means over rings, and the core of a planet's image.

Places are in pixels from the first pixel's outer corner, so the middle of 256 pixels is 128.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from depthsearch.numerics.units import Bools, Floats, Ints

WEDGES = 24
_MARGIN = 12  # empty pixels round an image, over which a spline's ringing dies away
_ROWS_AT_ONCE = 128  # of an enlarged image, which is never held whole


class Place(NamedTuple):
    x: float
    y: float


class Core(NamedTuple):
    light: float
    area: float
    """In pixels of the original image."""


def whole_rings(shape: tuple[int, ...], centre: Place) -> int:
    """How many rings, each a pixel wide, lie wholly on an image."""
    height, width = shape[-2:]
    return math.floor(min(centre.x, centre.y, width - centre.x, height - centre.y))


class Wedges(NamedTuple):
    """An image's whole rings, cut into equal wedges. Ring k is from k to k + 1 pixels out."""

    light: Floats
    """(ring, wedge), as are the counts of pixels."""
    pixels: Floats

    @classmethod
    def of(cls, image: Floats, centre: Place) -> "Wedges":
        height, width = image.shape
        x = np.arange(width) + 0.5 - centre.x
        y = np.arange(height)[:, None] + 0.5 - centre.y
        cell = (np.hypot(x, y).astype(np.intp) * WEDGES + wedge_at(x, y)).ravel()
        size = whole_rings(image.shape, centre) * WEDGES
        light = np.bincount(cell, image.ravel(), size)[:size].astype(float)
        pixels = np.bincount(cell, minlength=size)[:size].astype(float)
        return cls(light.reshape(-1, WEDGES), pixels.reshape(-1, WEDGES))

    @property
    def means(self) -> Floats:
        """NaN where a wedge has no pixel, as near the centre."""
        return self.light / np.where(self.pixels > 0, self.pixels, np.nan)

    def ring_means(self, is_counted: Bools | bool = True) -> Floats:
        """Over some of the wedges; or over them all, in a ring where those have no pixel."""
        has_some = np.sum(self.pixels * is_counted, axis=1, keepdims=True) > 0
        weights = np.where(has_some, is_counted, True)
        return np.sum(self.light * weights, axis=1) / np.sum(self.pixels * weights, axis=1)


def wedge_at(x: Floats, y: Floats) -> Ints:
    return np.floor(np.arctan2(y, x) / (2 * np.pi) * WEDGES).astype(np.intp) % WEDGES


def brightest_place(image: Floats) -> Place:
    row, column = np.unravel_index(image.argmax(), image.shape)
    return Place(float(column) + 0.5, float(row) + 0.5)


class Enlarged:
    """An image enlarged by cubic splines, clipped at 0, and scaled to keep its sum."""

    def __init__(self, image: Floats, zoom: int) -> None:
        from scipy.ndimage import spline_filter

        self._image, self._zoom = image, zoom
        self._down, across = (_spline_matrix(size, zoom) for size in image.shape)
        coefficients = spline_filter(np.pad(image, _MARGIN), order=3).astype(np.float32)
        self._wide = np.ascontiguousarray((across @ coefficients.T).T)
        starts = range(0, zoom * len(image), _ROWS_AT_ONCE)
        strips = (self._strip(start) for start in starts)
        sums, peaks = np.array([(strip.sum(dtype=float), strip.max()) for strip in strips]).T
        self._peaks = dict(zip(starts, peaks.tolist(), strict=True))
        self._scale = float(image.sum() / sums.sum()) if sums.any() else 0.0

    def _strip(self, start: int) -> Any:
        return np.maximum(self._down[start : start + _ROWS_AT_ONCE] @ self._wide, 0)

    def core_above(self, threshold: float) -> Core:
        """The pixels above some part of the peak."""
        level = threshold * max(self._peaks.values())
        strips = (self._strip(start) for start, peak in self._peaks.items() if peak > level)
        return self._core([strip[strip > level] for strip in strips])

    def core_within(self, radius: float, centre: Place) -> Core:
        """The pixels within a circle, whose area is then exact."""
        y, x = ((np.arange(self._zoom * size) + 0.5) / self._zoom for size in self._image.shape)
        pieces = []
        for start in self._peaks:
            rise = y[start : start + _ROWS_AT_ONCE, None] - centre.y
            if np.abs(rise).min() <= radius:
                pieces.append(self._strip(start)[np.hypot(x - centre.x, rise) <= radius])
        return self._core(pieces)._replace(area=math.pi * radius**2)

    def _core(self, pieces: list[Floats]) -> Core:
        light = sum(float(piece.sum(dtype=float)) for piece in pieces)
        return Core(self._scale * light, sum(piece.size for piece in pieces) / self._zoom**2)


@lru_cache(maxsize=4)
def _spline_matrix(size: int, zoom: int) -> Any:
    """The sparse matrix from one axis's cubic B-spline coefficients to its finer pixels."""
    from scipy.sparse import csr_array

    place = (np.arange(size * zoom) + 0.5) / zoom - 0.5 + _MARGIN
    knots = np.floor(place).astype(np.intp)[:, None] + np.arange(-1, 3)
    gap = np.abs(place[:, None] - knots)
    weights = ((2 - gap) ** 3 - 4 * np.maximum(1 - gap, 0) ** 3) / 6
    parts = (weights.astype(np.float32).ravel(), knots.ravel(), np.arange(0, knots.size + 1, 4))
    return csr_array(parts, shape=(place.size, size + 2 * _MARGIN))
