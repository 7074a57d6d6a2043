"""Planets per star on a grid, and the detections that they give with a depth of search.

The expected number of detections is the depth of search times the planets per star, summed over
bins and spectral types (section 6 of the paper).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from depthsearch.method.populations.grid import Grid
from depthsearch.method.populations.regions import UNBOUNDED, WHOLE_GRID, Region
from depthsearch.notes import Note
from depthsearch.numerics.axis import LogAxis
from depthsearch.numerics.units import DAYS_PER_YEAR, Floats

EVERY_TYPE = "*"
"""The key in `Occurrence.by_type` for rates that apply to stars of any spectral type."""
HOST_MASS = {"F": 1.08, "G": 0.91, "K": 0.70, "M": 0.35}
"""The typical mass of each spectral class, in Suns (Mulders, Pascucci & Apai 2015)."""
_MIN_FRACTION = 1e-12
"""A smaller fraction of a bin than this is only rounding error."""


@dataclass(frozen=True)
class Rates:
    """Independently measured occurrence rates, and how each is distributed over the grid.

    A measurement puts `rate` × `by_size` × `by_sma` planets per star in a bin.
    """

    rate: Floats
    """The planets per star of each measurement."""
    error: Floats
    """The 1σ error of each rate, or (2, measurement) for downward and upward; NaN if unknown."""
    by_size: Floats
    """The weight of each measurement in each size bin, as (measurement, size)."""
    by_sma: Floats
    """The weight of each measurement in each semi-major axis bin, as (measurement, sma)."""

    @cached_property
    def per_bin(self) -> Floats:
        """The planets per star in each bin from all the measurements, as (size, sma)."""
        return (self.by_size.T * self.rate) @ self.by_sma

    def variance(self, depth: Floats) -> Floats:
        """Return the downward and the upward variance that the rates' errors give the detections.

        `depth` is the (size, sma) depth of search.
        """
        detections_per_rate = np.sum(self.by_size @ depth * self.by_sma, axis=1)
        return np.sum((detections_per_rate * self.error) ** 2, axis=-1) * np.ones(2)


class SizeDistribution(NamedTuple):
    """A built-in model's distribution of planet radius, whose density jumps at some radii."""

    steps: Floats
    """The radii at which the density jumps, in Earth radii."""
    shares: Callable[[Floats], Floats]
    """The function that computes `Rates.by_size` for any edges of radius bins."""

    def within(self, axis: LogAxis, span: tuple[float, float]) -> Floats:
        """Return `Rates.by_size` for counting only the radii within `span`.

        Where `span` cuts a bin that holds a jump, the bin gets the density of its part inside
        `span`, and not its mean density.
        """
        whole_bins, fraction_inside = self.shares(axis.edges), axis.share(*span)
        has_step = np.isin(np.arange(axis.bins), axis.find(self.steps))
        is_cut = has_step & (fraction_inside > _MIN_FRACTION) & (fraction_inside < 1)
        part_inside = self.shares(axis.edges.clip(*span)) / np.maximum(
            fraction_inside, _MIN_FRACTION
        )
        return np.where(is_cut, part_inside, whole_bins)


@dataclass(frozen=True)
class Occurrence:
    """An occurrence model: planets per star in each bin of a grid, by spectral type of host."""

    name: str
    """The name of the model or of its file, for messages."""
    grid: Grid
    """The bins on which the rates are given."""
    by_type: dict[str, Rates]
    """The rates for each spectral class, or under EVERY_TYPE; empty if there are no rates."""
    notes: tuple[Note, ...] = ()
    """What the user should know about the model, such as where it is extrapolated."""
    extremes: "tuple[Occurrence, Occurrence] | None" = None
    """The pessimistic and optimistic forms of a model whose error is given as a range."""
    boxes: "dict[str, RateTable] | None" = None
    """For a user's table or power law, the boxes from which `by_type` was binned."""
    size_law: SizeDistribution | None = None
    """For a built-in model, its distribution of radius before binning."""
    has_periods: bool = False
    """Whether the rates were given by period, and so depend on the hosts' mass."""
    factor: float = 1.0
    """The factor by which the model's original rates have been multiplied."""
    by_host: "Callable[[float], Occurrence] | None" = None
    """For a population in mass ratio: a function from a star's mass in Suns to its rates."""

    def for_host(self, mass: float | None) -> "Occurrence":
        """Return the rates round a star of `mass` Suns. Only a population in mass ratio differs."""
        return self.by_host(mass).times(self.factor) if self.by_host and mass else self

    def times(self, factor: float) -> "Occurrence":
        """Return the same model with every rate and error multiplied by `factor`."""
        if factor == 1:
            return self
        by_type = {
            spectral_type: replace(rates, rate=factor * rates.rate, error=factor * rates.error)
            for spectral_type, rates in self.by_type.items()
        }
        boxes = self.boxes and {
            spectral_type: table._replace(rate=factor * table.rate, error=factor * table.error)
            for spectral_type, table in self.boxes.items()
        }
        extremes = self.extremes and (
            self.extremes[0].times(factor),
            self.extremes[1].times(factor),
        )
        return replace(
            self, by_type=by_type, boxes=boxes, extremes=extremes, factor=self.factor * factor
        )

    @property
    def has_errors(self) -> bool:
        """Whether every rate has an error, or the model has pessimistic and optimistic forms."""
        errors = (rates.error for rates in self.by_type.values())
        return bool(self.extremes) or all(np.isfinite(error).all() for error in errors)

    def within(self, region: Region | None, luminosity: Floats | None = None) -> "Occurrence":
        """Return the rates by which to multiply the depth of search within a region.

        A region's depth counts each bin by the fraction of the bin that is in the region. If a box
        of rates ends in the same bin, its rate would be cut a second time, so the bin takes the
        density of its part in the region. Where that part differs from star to star, the density is
        averaged over the stars' `luminosity`, in Suns.
        """
        if not self.boxes or region is None or region is WHOLE_GRID:
            return self
        sma_spans = np.array([region.sma])
        if region.moves_on(self.grid):
            known_luminosity = (
                np.zeros(0) if luminosity is None else luminosity[np.isfinite(luminosity)]
            )
            stretch = region.stretch(np.unique(known_luminosity), self.grid)
            sma_spans = (
                np.outer(stretch, region.sma) if known_luminosity.size else np.array([UNBOUNDED])
            )
        spans = (np.array([region.size]), sma_spans)
        by_type = {
            spectral_type: boxes.rebin(self.grid, spans)
            for spectral_type, boxes in self.boxes.items()
        }
        return replace(self, by_type=by_type)

    def step_error(self, region: Region, depth: Floats, types: Sequence[str]) -> float:
        """Return the relative error in a region's detections from using each bin's mean rate.

        The error arises where the region cuts a bin in which a built-in model's density jumps. The
        built-in models keep each bin's mean rate, because stored results depend on it. `depth` is
        the region's (type, size, sma) depth of search, for the spectral `types`.
        """
        if not self.size_law:
            return 0.0
        by_size = self.size_law.within(self.grid.size, region.size)
        by_type = {
            spectral_type: replace(rates, by_size=by_size)
            for spectral_type, rates in self.by_type.items()
        }
        exact = replace(self, by_type=by_type).detections(depth, types)
        from_bin_means = self.detections(depth, types)
        return (
            (from_bin_means - exact) / max(from_bin_means, exact)
            if from_bin_means or exact
            else 0.0
        )

    def covers(self, spectral_type: str) -> bool:
        """Return whether the model has rates for stars of a spectral class."""
        return spectral_type in self.by_type or EVERY_TYPE in self.by_type

    def _rates(self, spectral_type: str) -> Rates:
        """Return the rates for a spectral class that the model covers."""
        return self.by_type.get(spectral_type) or self.by_type[EVERY_TYPE]

    def planets_per_star(self, types: Sequence[str]) -> Floats:
        """Return the planets per star as (type, size, sma); NaN for a type that the model lacks."""
        rates = np.full((len(types), *self.grid.shape), np.nan)
        for row, spectral_type in enumerate(types):
            if self.covers(spectral_type):
                rates[row] = self._rates(spectral_type).per_bin
        return rates

    def detections(self, depth: Floats, types: Sequence[str]) -> float:
        """Return the expected detections for a (type, size, sma) `depth` of the spectral `types`.

        A type that the model lacks adds nothing. The result is NaN if there are no rates at all.
        """
        return float(np.nansum(depth * self.planets_per_star(types))) if self.by_type else np.nan

    def errors(self, depth: Floats, types: Sequence[str]) -> tuple[float, float]:
        """Return how far the rates' uncertainty could lower and raise the expected detections.

        `depth` is the (type, size, sma) depth of search, for the spectral `types`. The result is
        1σ, or the range of the model's `extremes` if it has them; it is NaN if there are no errors.
        """
        if not self.by_type:
            return np.nan, np.nan
        if self.extremes:
            counts = [model.detections(depth, types) for model in (self, *self.extremes)]
            return counts[0] - min(counts), max(counts) - counts[0]
        # Types that share their rates share their errors too, so their depths add first.
        depth_by_rates: dict[str, Floats] = {}
        for spectral_type, type_depth in zip(types, depth, strict=True):
            if self.covers(spectral_type):
                key = spectral_type if spectral_type in self.by_type else EVERY_TYPE
                depth_by_rates[key] = depth_by_rates.get(key, 0) + type_depth
        variances = [
            self.by_type[key].variance(type_depth) for key, type_depth in depth_by_rates.items()
        ]
        minus, plus = np.sqrt(np.sum([np.zeros(2), *variances], axis=0))
        return float(minus), float(plus)


class RateTable(NamedTuple):
    """Planets per star in boxes of size and semi-major axis, which need not match the grid."""

    size: Floats
    """The lower and upper size of each box, as (box, 2), in Earth radii or Jupiter masses."""
    sma: Floats
    """The lower and upper semi-major axis of each box in AU, as (box, 2)."""
    rate: Floats
    """The planets per star in each box."""
    error: Floats
    """The 1σ error of each rate, or (2, box) for downward and upward; NaN if unknown."""
    powers: tuple[float, float] = (0, 0)
    """Within a box, the planets per unit ln size and ln a go as these powers of size and a."""

    def rebin(self, grid: Grid, spans: tuple[Floats, Floats] | None = None) -> Rates:
        """Distribute each box's planets over the bins of a grid, and conserve their number.

        `spans` are a region's (n, 2) ranges of size and of semi-major axis. With them, a bin takes
        the density of its part in the region, for the reason given in `Occurrence.within`.
        """
        size_power, sma_power = self.powers
        if spans is None:
            by_size = fractions_in_bins(self.size, grid.size.edges, size_power)
            by_sma = fractions_in_bins(self.sma, grid.sma.edges, sma_power)
        else:
            by_size = _fractions_within_spans(self.size, grid.size, size_power, spans[0])
            by_sma = _fractions_within_spans(self.sma, grid.sma, sma_power, spans[1])
        return Rates(self.rate, self.error, by_size, by_sma)

    def covered_fraction(self, grid: Grid) -> float:
        """Return the fraction of the grid's area, in ln size and ln a, that the boxes fill."""
        area = np.ones(self.rate.size)
        for bounds, axis in ((self.size, grid.size), (self.sma, grid.sma)):
            inside = np.log(np.clip(bounds, axis.low, axis.high))
            area *= (inside[:, 1] - inside[:, 0]) / (axis.step * axis.bins)
        return float(area.sum())


def fractions_in_bins(bounds: Floats, edges: Floats, power: float = 0) -> Floats:
    """Return the fraction of each range that lies in each bin, as (range, bin).

    `bounds` is (range, 2), and `edges` are the edges of the bins. Within a range, x is distributed
    as x^power d ln x.
    """
    low, high = bounds[:, :1], bounds[:, 1:]
    log_offset, log_width = np.log(np.clip(edges, low, high) / low), np.log(high / low)
    if not power:
        return np.diff(log_offset) / log_width
    return np.diff(np.expm1(power * log_offset)) / np.expm1(power * log_width)


def _fractions_within_spans(bounds: Floats, axis: LogAxis, power: float, spans: Floats) -> Floats:
    """Return `fractions_in_bins`, counting only what lies within the (n, 2) `spans`.

    A bin that the spans cut is scaled up to its full width.
    """
    distinct, row = np.unique(bounds, axis=0, return_inverse=True)
    fractions = sum(fractions_in_bins(distinct, axis.edges.clip(*span), power) for span in spans)
    covered = axis.share(spans[:, 0], spans[:, 1]).sum(axis=0)
    return (fractions / np.maximum(covered, _MIN_FRACTION))[row.ravel()]


def sma_of_period(days: Floats | float, mass_sun: float) -> Floats:
    """Return the semi-major axis in AU for a period in `days`, by Kepler's third law."""
    return np.cbrt(mass_sun * (np.asarray(days) / DAYS_PER_YEAR) ** 2)
