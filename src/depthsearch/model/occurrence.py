"""Planets per star on a grid, and the detections that a depth of search makes of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.kernels.axis import LogAxis
from depthsearch.kernels.units import DAYS_PER_YEAR, Floats
from depthsearch.model.grid import Grid
from depthsearch.model.regions import Region

EVERY_TYPE = "*"
HOST_MASS = {"F": 1.08, "G": 0.91, "K": 0.70, "M": 0.35}
"""Typical masses in Suns (Mulders, Pascucci & Apai 2015)."""


@dataclass(frozen=True)
class Rates:
    """Independent measurements, each spread over the grid as a size law times an orbit law."""

    rate: Floats
    error: Floats
    """1σ, or (2, measurement) for its downward and upward sides; NaN if there is none."""
    by_size: Floats
    """(measurement, size bin)"""
    by_sma: Floats
    """(measurement, semi-major axis bin)"""

    @cached_property
    def per_bin(self) -> Floats:
        return (self.by_size.T * self.rate) @ self.by_sma

    def variance(self, depth: Floats) -> Floats:
        """The downward and upward variance that the errors give to the detections."""
        seen = np.sum(self.by_size @ depth * self.by_sma, axis=1)
        return np.sum((seen * self.error) ** 2, axis=-1) * np.ones(2)


@dataclass(frozen=True)
class Occurrence:
    name: str
    grid: Grid
    by_type: dict[str, Rates]
    notes: tuple[str, ...] = ()
    extremes: "tuple[Occurrence, Occurrence] | None" = None
    """Pessimistic and optimistic forms, for a model whose error is given as a range."""
    boxes: "dict[str, RateTable] | None" = None
    """For rates in mass, the boxes that ``by_type`` was made from."""

    def within(self, region: Region) -> "Occurrence":
        """The rates to multiply a region's depth by.

        That depth counts a bin by the part of it in the region. If a box ends in the same bin, its
        rate would be cut a second time, so the bin takes the density of its part in the region.
        """
        if not self.boxes or region.moves_on(self.grid):
            return self
        by_type = {kind: boxes.rebin(self.grid, region) for kind, boxes in self.boxes.items()}
        return replace(self, by_type=by_type)

    def covers(self, spectral_type: str) -> bool:
        return spectral_type in self.by_type or EVERY_TYPE in self.by_type

    def _rates(self, spectral_type: str) -> Rates:
        return self.by_type.get(spectral_type) or self.by_type[EVERY_TYPE]

    def planets_per_star(self, types: Sequence[str]) -> Floats:
        """(type, size, sma); NaN for a type that the model lacks."""
        rates = np.full((len(types), *self.grid.shape), np.nan)
        for row, kind in enumerate(types):
            if self.covers(kind):
                rates[row] = self._rates(kind).per_bin
        return rates

    def detections(self, depth: Floats, types: Sequence[str]) -> float:
        """NaN if there are no rates at all."""
        return float(np.nansum(depth * self.planets_per_star(types))) if self.by_type else np.nan

    def errors(self, depth: Floats, types: Sequence[str]) -> tuple[float, float]:
        """How far the rates' uncertainty could lower and raise the detections."""
        if not self.by_type:
            return np.nan, np.nan
        if self.extremes:
            forms = [model.detections(depth, types) for model in (self, *self.extremes)]
            return forms[0] - min(forms), max(forms) - forms[0]
        # Types that share their rates share their errors too, so their depths add first.
        shared: dict[str, Floats] = {}
        for kind, layer in zip(types, depth, strict=True):
            if self.covers(kind):
                key = kind if kind in self.by_type else EVERY_TYPE
                shared[key] = shared.get(key, 0) + layer
        variances = [self.by_type[key].variance(layer) for key, layer in shared.items()]
        minus, plus = np.sqrt(np.sum([np.zeros(2), *variances], axis=0))
        return float(minus), float(plus)


class RateTable(NamedTuple):
    """Planets per star in boxes of size and semi-major axis."""

    size: Floats
    """(row, 2)"""
    sma: Floats
    """(row, 2)"""
    rate: Floats
    error: Floats
    powers: tuple[float, float] = (0, 0)
    """Within a box, planets per unit of ln size and ln a go as these powers of size and a."""

    def rebin(self, grid: Grid, region: Region | None = None) -> Rates:
        """Each box's planets in bins, so that all are conserved; or see `Occurrence.within`."""
        sizes, orbits = (region.size, region.sma) if region else (None, None)
        by_size = log_shares(self.size, grid.size, self.powers[0], sizes)
        by_sma = log_shares(self.sma, grid.sma, self.powers[1], orbits)
        return Rates(self.rate, self.error, by_size, by_sma)

    def covered(self, grid: Grid) -> float:
        """The part of the grid, in ln size and ln a, that the boxes fill."""
        area = np.ones(self.rate.size)
        for bounds, axis in ((self.size, grid.size), (self.sma, grid.sma)):
            inside = np.log(np.clip(bounds, axis.low, axis.high))
            area *= (inside[:, 1] - inside[:, 0]) / (axis.step * axis.bins)
        return float(area.sum())


def log_shares(
    bounds: Floats, axis: LogAxis, power: float = 0, within: tuple[float, float] | None = None
) -> Floats:
    """(row, bin): the part of each row's range that falls in each bin, weighted by x^power d ln x.

    With ``within``, only that range counts, and a bin that it cuts is scaled up to its full width.
    """
    low, high = bounds[:, :1], bounds[:, 1:]
    edges = np.log(np.clip(axis.edges.clip(*within) if within else axis.edges, low, high))
    shares = np.diff(edges) / np.log(high / low)
    if power:
        whole = np.expm1(power * np.log(high / low))
        shares = np.diff(np.expm1(power * (edges - np.log(low)))) / whole
    return shares / np.maximum(axis.share(*within), 1e-12) if within else shares


def sma_of_period(days: Floats | float, mass_sun: float) -> Floats:
    """Kepler's third law."""
    return np.cbrt(mass_sun * (np.asarray(days) / DAYS_PER_YEAR) ** 2)
