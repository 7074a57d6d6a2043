"""Measure a coronagraph's simulated images: rings, the dark hole, and the core of a planet's image.

Positions are in pixels from the first pixel's outer corner, so the middle of 256 pixels is 128.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from depthsearch.numerics.units import Bools, Floats, Ints

WEDGES = 24
"""The number of equal wedges into which each ring of an image is cut."""
_MARGIN_PIXELS = 12
"""The empty pixels added round an image, over which a spline's ringing dies away."""
_STRIP_ROWS = 128
"""The rows of an enlarged image that are computed at once. The whole is never held in memory."""
_BLOCKED_TRANSMISSION = 1e-3
"""A ring is behind the field stop if it has under this fraction of the greatest transmission."""
_DARK_WEDGE_RATIO = 30
"""A wedge is dark if it is this many times fainter than its ring's mean. Speckles and the shadows
of spiders differ by much less."""
_DARK_CELL_RATIO = 10
"""A cell of a dark wedge counts if it is at most this many times the ring's median dark cell."""


class PixelPosition(NamedTuple):
    """A position on an image, in pixels from the outer corner of the first pixel."""

    x: float
    """The position along a row, which is the array's last axis."""
    y: float
    """The position along a column."""


class ImageCore(NamedTuple):
    """The core of a planet's image: the pixels in which its light is counted."""

    light: float
    """The sum of the image over the core."""
    area: float
    """The core's area, in pixels of the original image."""


def count_whole_rings(shape: tuple[int, ...], centre: PixelPosition) -> int:
    """Count the rings round `centre`, each a pixel wide, that lie wholly on an image of `shape`."""
    height, width = shape[-2:]
    return math.floor(min(centre.x, centre.y, width - centre.x, height - centre.y))


class Wedges(NamedTuple):
    """An image summed in cells of rings and wedges. Ring k is from k to k + 1 pixels out."""

    light: Floats
    """The sum of the image in each cell, as (ring, wedge)."""
    pixels: Floats
    """The number of pixels in each cell, as (ring, wedge)."""

    @classmethod
    def measure(cls, image: Floats, centre: PixelPosition) -> "Wedges":
        """Sum an image in the wedges of every ring round `centre` that lies wholly on it."""
        height, width = image.shape
        x = np.arange(width) + 0.5 - centre.x
        y = np.arange(height)[:, None] + 0.5 - centre.y
        # Number each pixel's cell ring by ring, so that the incomplete rings come last.
        cell = (np.hypot(x, y).astype(np.intp) * WEDGES + wedge_at(x, y)).ravel()
        cell_count = count_whole_rings(image.shape, centre) * WEDGES
        light = np.bincount(cell, image.ravel(), cell_count)[:cell_count].astype(float)
        pixels = np.bincount(cell, minlength=cell_count)[:cell_count].astype(float)
        return cls(light.reshape(-1, WEDGES), pixels.reshape(-1, WEDGES))

    @property
    def means(self) -> Floats:
        """The mean pixel of each (ring, wedge); NaN where a cell has none, as near the centre."""
        return self.light / np.where(self.pixels > 0, self.pixels, np.nan)

    def ring_means(self, is_counted: Bools | bool = True) -> Floats:
        """Return each ring's mean pixel, over the cells that the mask `is_counted` selects.

        The mask is (wedge,) or (ring, wedge). A ring in which it selects no pixel uses all its
        cells.
        """
        has_pixels = np.sum(self.pixels * is_counted, axis=1, keepdims=True) > 0
        weights = np.where(has_pixels, is_counted, True)
        return np.sum(self.light * weights, axis=1) / np.sum(self.pixels * weights, axis=1)


def wedge_at(x: Floats, y: Floats) -> Ints:
    """Return the index of the wedge that holds each offset (x, y) from the centre."""
    return np.floor(np.arctan2(y, x) / (2 * np.pi) * WEDGES).astype(np.intp) % WEDGES


def brightest_position(image: Floats) -> PixelPosition:
    """Return the position of the centre of an image's brightest pixel."""
    row, column = np.unravel_index(image.argmax(), image.shape)
    return PixelPosition(float(column) + 0.5, float(row) + 0.5)


# The dark hole.


class OpenField(NamedTuple):
    """The part of the image that a coronagraph's field stop leaves open to the sky."""

    is_ring_open: Bools
    """For each ring, whether the sky is seen in it."""
    is_wedge_open: Bools
    """For each wedge, whether it has at least half the transmission of the most open wedge."""

    @classmethod
    def from_sky(cls, sky: Wedges) -> "OpenField":
        """Find the open rings and wedges, from an image of the transmission of extended light."""
        by_ring = sky.ring_means()
        is_open = by_ring > _BLOCKED_TRANSMISSION * by_ring.max()
        last = np.flatnonzero(is_open)[-1] if is_open.any() else 0
        if 0 < last < by_ring.size - 1 and by_ring[last] < 0.9 * by_ring[last - 1]:
            is_open[last] = False  # the stop's edge runs through it
        by_wedge = sky.light[is_open].sum(axis=0) / sky.pixels[is_open].sum(axis=0).clip(1)
        return cls(is_open, by_wedge >= by_wedge.max() / 2)


def find_dark_cells(starlight: Wedges, is_wedge_open: Bools, is_working_ring: Bools) -> Bools:
    """Return a (ring, wedge) mask of the dark hole, from an image of the residual starlight.

    The dark hole is all the open wedges, unless some of them are far darker than the rest in most
    of the working rings, which are the rings in which planets have a useful throughput.
    """
    everywhere = np.broadcast_to(is_wedge_open, starlight.light.shape)
    ring_means = starlight.ring_means(everywhere)
    is_judged = is_working_ring & (ring_means > 0) & (starlight.pixels > 0).all(axis=1)
    if not is_judged.any():
        return everywhere
    relative = np.median(starlight.means[is_judged] / ring_means[is_judged, None], axis=0)
    is_dark = is_wedge_open & (relative < 1 / _DARK_WEDGE_RATIO)
    if not is_dark.any():
        return everywhere
    # A straight edge cuts each ring at a different angle, so each cell is judged too.
    means = np.nan_to_num(starlight.means, nan=np.inf)
    typical_dark = np.median(means[:, is_dark], axis=1, keepdims=True)
    return np.asarray(is_dark & (means <= _DARK_CELL_RATIO * typical_dark))


def fraction_of_ring(is_dark: Bools, is_working_ring: Bools) -> float:
    """Return the median fraction of a working ring that the (ring, wedge) mask `is_dark` covers.

    The result is 1 if there is no working ring.
    """
    return (
        float(np.median(is_dark[is_working_ring].sum(axis=1)) / WEDGES)
        if is_working_ring.any()
        else 1.0
    )


# The core of a planet's image.


class EnlargedImage:
    """An image enlarged by cubic splines, clipped at 0, and scaled to keep its sum."""

    def __init__(self, image: Floats, zoom: int) -> None:
        """Prepare to enlarge an image, so that each pixel becomes `zoom` × `zoom` pixels."""
        from scipy.ndimage import spline_filter

        self._image, self._zoom = image, zoom
        self._row_matrix, column_matrix = (_spline_matrix(size, zoom) for size in image.shape)
        coefficients = spline_filter(np.pad(image, _MARGIN_PIXELS), order=3).astype(np.float32)
        # Only the width is enlarged now. The height is enlarged a strip at a time.
        self._widened = np.ascontiguousarray((column_matrix @ coefficients.T).T)
        starts = range(0, zoom * len(image), _STRIP_ROWS)
        strips = (self._strip(start) for start in starts)
        sums, peaks = np.array([(strip.sum(dtype=float), strip.max()) for strip in strips]).T
        self._peak_by_strip = dict(zip(starts, peaks.tolist(), strict=True))
        self._scale = float(image.sum() / sums.sum()) if sums.any() else 0.0

    def _strip(self, start: int) -> Any:
        """Compute the strip of the enlarged image that begins at row `start`, before scaling."""
        return np.maximum(self._row_matrix[start : start + _STRIP_ROWS] @ self._widened, 0)

    def core_above(self, threshold: float) -> ImageCore:
        """Measure the core made of the pixels above the fraction `threshold` of the peak."""
        level = threshold * max(self._peak_by_strip.values())
        strips = (self._strip(start) for start, peak in self._peak_by_strip.items() if peak > level)
        return self._sum_core([strip[strip > level] for strip in strips])

    def core_within(self, radius: float, centre: PixelPosition) -> ImageCore:
        """Measure a circular core of `radius` original pixels. Its area is exactly πr²."""
        y, x = ((np.arange(self._zoom * size) + 0.5) / self._zoom for size in self._image.shape)
        pieces = []
        for start in self._peak_by_strip:
            y_offset = y[start : start + _STRIP_ROWS, None] - centre.y
            if np.abs(y_offset).min() <= radius:
                pieces.append(self._strip(start)[np.hypot(x - centre.x, y_offset) <= radius])
        return self._sum_core(pieces)._replace(area=math.pi * radius**2)

    def _sum_core(self, pieces: list[Floats]) -> ImageCore:
        """Return the light and area of a core, given its enlarged pixels strip by strip."""
        light = sum(float(piece.sum(dtype=float)) for piece in pieces)
        return ImageCore(self._scale * light, sum(piece.size for piece in pieces) / self._zoom**2)


@lru_cache(maxsize=4)
def _spline_matrix(size: int, zoom: int) -> Any:
    """Return the sparse matrix from cubic B-spline coefficients to finer pixels, along one axis.

    The axis has `size` pixels and a margin at each end. The matrix has `size` × `zoom` rows.
    """
    from scipy.sparse import csr_array

    position = (np.arange(size * zoom) + 0.5) / zoom - 0.5 + _MARGIN_PIXELS
    # Each fine pixel depends on the four nearest coefficients.
    knots = np.floor(position).astype(np.intp)[:, None] + np.arange(-1, 3)
    gap = np.abs(position[:, None] - knots)
    weights = ((2 - gap) ** 3 - 4 * np.maximum(1 - gap, 0) ** 3) / 6
    csr_parts = (weights.astype(np.float32).ravel(), knots.ravel(), np.arange(0, knots.size + 1, 4))
    return csr_array(csr_parts, shape=(position.size, size + 2 * _MARGIN_PIXELS))
