"""Planets per star on a grid, and the detections that a depth of search makes of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.regions import UNBOUNDED, WHOLE_GRID, Region
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.units import DAYS_PER_YEAR, Floats

EVERY_TYPE = "*"
HOST_MASS = {"F": 1.08, "G": 0.91, "K": 0.70, "M": 0.35}
"""Typical masses in Suns (Mulders, Pascucci & Apai 2015)."""
_LEAST_SHARE = 1e-12  # a smaller part of a bin is only rounding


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


class SteppedLaw(NamedTuple):
    """A built-in model's law in radius, which jumps at some radii."""

    steps: Floats
    shares: Callable[[Floats], Floats]
    """Gives `Rates.by_size` for any edges of bins."""

    def within(self, axis: LogAxis, span: tuple[float, float]) -> Floats:
        """`Rates.by_size`, with the density of its own part in a cut bin that holds a step."""
        whole, inside = self.shares(axis.edges), axis.share(*span)
        has_step = np.isin(np.arange(axis.bins), axis.find(self.steps))
        is_cut = has_step & (inside > _LEAST_SHARE) & (inside < 1)
        part = self.shares(axis.edges.clip(*span)) / np.maximum(inside, _LEAST_SHARE)
        return np.where(is_cut, part, whole)


@dataclass(frozen=True)
class Occurrence:
    name: str
    grid: Grid
    by_type: dict[str, Rates]
    notes: tuple[str, ...] = ()
    extremes: "tuple[Occurrence, Occurrence] | None" = None
    """Pessimistic and optimistic forms, for a model whose error is given as a range."""
    boxes: "dict[str, RateTable] | None" = None
    """For a table or a power law, the boxes that ``by_type`` was made from."""
    size_law: SteppedLaw | None = None
    has_periods: bool = False
    """Whether the rates were given by period, and so depend on the hosts' mass."""
    factor: float = 1.0
    """What the model's own rates have been multiplied by."""
    by_host: "Callable[[float], Occurrence] | None" = None
    """For a population in mass ratio: the rates around a star of so many Suns."""

    def for_host(self, mass: float | None) -> "Occurrence":
        return self.by_host(mass).times(self.factor) if self.by_host and mass else self

    def times(self, factor: float) -> "Occurrence":
        """The same model, with every rate and error multiplied."""
        if factor == 1:
            return self
        by_type = {
            kind: replace(rates, rate=factor * rates.rate, error=factor * rates.error)
            for kind, rates in self.by_type.items()
        }
        boxes = self.boxes and {
            kind: table._replace(rate=factor * table.rate, error=factor * table.error)
            for kind, table in self.boxes.items()
        }
        ends = self.extremes and (self.extremes[0].times(factor), self.extremes[1].times(factor))
        return replace(
            self, by_type=by_type, boxes=boxes, extremes=ends, factor=self.factor * factor
        )

    @property
    def has_errors(self) -> bool:
        errors = (rates.error for rates in self.by_type.values())
        return bool(self.extremes) or all(np.isfinite(each).all() for each in errors)

    def within(self, region: Region | None, luminosity: Floats | None = None) -> "Occurrence":
        """The rates to multiply a region's depth by.

        That depth counts a bin by the part of it in the region. If a box ends in the same bin, its
        rate would be cut a second time, so the bin takes the density of its part in the region.
        Where that part differs from star to star, it takes the mean for ``luminosity``.
        """
        if not self.boxes or region is None or region is WHOLE_GRID:
            return self
        orbits = np.array([region.sma])
        if region.moves_on(self.grid):
            known = np.zeros(0) if luminosity is None else luminosity[np.isfinite(luminosity)]
            stretch = region.stretch(np.unique(known), self.grid)
            orbits = np.outer(stretch, region.sma) if known.size else np.array([UNBOUNDED])
        spans = (np.array([region.size]), orbits)
        by_type = {kind: boxes.rebin(self.grid, spans) for kind, boxes in self.boxes.items()}
        return replace(self, by_type=by_type)

    def step_error(self, region: Region, depth: Floats, types: Sequence[str]) -> float:
        """The relative error in a region's count from steps of a built-in law in bins that it cuts.

        The built-in models keep each bin's mean rate, which stored results depend on.
        """
        if not self.size_law:
            return 0.0
        by_size = self.size_law.within(self.grid.size, region.size)
        by_type = {kind: replace(rates, by_size=by_size) for kind, rates in self.by_type.items()}
        exact = replace(self, by_type=by_type).detections(depth, types)
        counted = self.detections(depth, types)
        return (counted - exact) / max(counted, exact) if counted or exact else 0.0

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

    def rebin(self, grid: Grid, spans: tuple[Floats, Floats] | None = None) -> Rates:
        """Each box's planets in bins, so that all are conserved.

        ``spans`` are a region's (n, 2) ranges of size and of orbit; see `Occurrence.within`.
        """
        size_power, sma_power = self.powers
        if spans is None:
            by_size = log_shares(self.size, grid.size.edges, size_power)
            by_sma = log_shares(self.sma, grid.sma.edges, sma_power)
        else:
            by_size = _shares_within(self.size, grid.size, size_power, spans[0])
            by_sma = _shares_within(self.sma, grid.sma, sma_power, spans[1])
        return Rates(self.rate, self.error, by_size, by_sma)

    def covered(self, grid: Grid) -> float:
        """The part of the grid, in ln size and ln a, that the boxes fill."""
        area = np.ones(self.rate.size)
        for bounds, axis in ((self.size, grid.size), (self.sma, grid.sma)):
            inside = np.log(np.clip(bounds, axis.low, axis.high))
            area *= (inside[:, 1] - inside[:, 0]) / (axis.step * axis.bins)
        return float(area.sum())


def log_shares(bounds: Floats, edges: Floats, power: float = 0) -> Floats:
    """(row, bin): the part of each row's range in each bin, weighted by x^power d ln x."""
    low, high = bounds[:, :1], bounds[:, 1:]
    place, width = np.log(np.clip(edges, low, high) / low), np.log(high / low)
    if not power:
        return np.diff(place) / width
    return np.diff(np.expm1(power * place)) / np.expm1(power * width)


def _shares_within(bounds: Floats, axis: LogAxis, power: float, spans: Floats) -> Floats:
    """The same within some spans alone. A bin that they cut is scaled up to its full width."""
    distinct, row = np.unique(bounds, axis=0, return_inverse=True)
    shares = sum(log_shares(distinct, axis.edges.clip(*span), power) for span in spans)
    covered = axis.share(spans[:, 0], spans[:, 1]).sum(axis=0)
    return (shares / np.maximum(covered, _LEAST_SHARE))[row.ravel()]


def sma_of_period(days: Floats | float, mass_sun: float) -> Floats:
    """Kepler's third law."""
    return np.cbrt(mass_sun * (np.asarray(days) / DAYS_PER_YEAR) ** 2)
