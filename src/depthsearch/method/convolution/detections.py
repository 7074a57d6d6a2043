"""Multiply a depth of search by occurrence rates, for expected detections (the paper's section 6).

Start with `convolve`. For a finished survey it also solves the inverse problem: the *frequency* of
planets, in planets per star, given the number that the survey found.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.method.convolution.distribution import poisson_distribution
from depthsearch.method.populations.occurrence import EVERY_TYPE, Occurrence
from depthsearch.method.populations.regions import WHOLE_GRID, Region
from depthsearch.method.results import (
    Bins,
    DepthMap,
    Detections,
    Distribution,
    Frequency,
    OccurrenceMap,
    RegionFrequencies,
    Totals,
)
from depthsearch.method.stars.stars import SPECTRAL_TYPES, Stars
from depthsearch.notes import Note, join_notes, remark
from depthsearch.numerics.units import Bools, Floats

_NOTABLE_ERROR = 0.01
"""The relative error in a region's count, from coarse bins, above which a note is given."""
_QUANTILES = (0.5, 0.16, 0.84, 0.95)
"""The quantiles of the planets per star: the median, the 68% interval and the 95% upper limit."""


def convolve(
    mapped: DepthMap,
    occurrence: Occurrence,
    regions: Sequence[Region] = (),
    yield_region: Region | None = None,
    detected: int | None = None,
    hosts: Stars | None = None,
) -> Detections:
    """Return the expected detections: depth of search × planets per star, bin by bin.

    Totals are given for the grid, for ``yield_region``, and for each region that was mapped;
    ``regions`` holds their definitions. ``detected`` is the number of planets that a finished
    survey found in ``yield_region``, or else on the grid. ``hosts`` are the mapped stars with their
    masses, which only occurrence rates in mass ratio need.
    """
    if not Bins.of(occurrence.grid).is_same(mapped.bins):
        raise InputError("grid: the scenario's grid is not the one that this depth is on")
    counter = _Counter(mapped, occurrence, hosts)
    whole_grid = _RegionDepth(WHOLE_GRID, mapped.depth)
    region_depths = _region_depths(mapped, regions)
    yield_depth = whole_grid
    if mapped.yield_depth is not None:
        yield_depth = _RegionDepth(yield_region or WHOLE_GRID, mapped.yield_depth)

    on_grid = counter.count(whole_grid)
    by_bin = counter.by_bin()
    in_yield_region = _count_in_yield_region(counter, yield_depth)
    # A mission with spectra has its own count of detections. Keep the bins and the grid's total
    # consistent with that count.
    if yield_depth is whole_grid and on_grid.mean > 0:
        by_bin *= in_yield_region.mean / on_grid.mean
    on_grid = (
        in_yield_region
        if yield_depth is whole_grid or in_yield_region.mean > on_grid.mean
        else on_grid
    )
    counts = [
        in_yield_region if region_depth.region == yield_region else counter.count(region_depth)
        for region_depth in region_depths
    ]
    in_regions = np.array(counts).T if region_depths else [None] * 3
    overall_frequency, region_frequencies, frequency_notes = _frequencies(
        counter, yield_depth, region_depths, detected
    )
    lacks_rates = _lacks_rates(mapped, occurrence)
    notes = [
        remark(
            "no_rates_for_type",
            f"{occurrence.name} has no rates for type {star_type}, so the detections leave out the "
            "targets of that type.",
        )
        for star_type in mapped.spectral_type[lacks_rates]
    ]
    return Detections(
        depth_map=replace(mapped, region_depth=None, yield_depth=None, star_maps=None, hosts=None),
        detections=by_bin,
        total_detections=on_grid.mean,
        uncounted_targets=int(mapped.targets[lacks_rates].sum()),
        occurrence_error_minus=on_grid.minus,
        occurrence_error_plus=on_grid.plus,
        region_detections=in_regions[0],
        region_error_minus=in_regions[1],
        region_error_plus=in_regions[2],
        yield_detections=None if yield_depth is whole_grid else in_yield_region.mean,
        rates_sigma=_sigma_of(in_yield_region) if mapped.totals.is_replanned_for_rates else None,
        frequencies=overall_frequency,
        region_frequencies=region_frequencies,
        distribution=_count_distribution(mapped.totals, *in_yield_region)
        if occurrence.by_type
        else None,
        notes=join_notes(
            *notes,
            *frequency_notes,
            _note_on_jumps_in_rates(counter, [*region_depths, yield_depth]),
        ),
    )


class _RegionDepth(NamedTuple):
    """A region, and the depth of search within it."""

    region: Region
    depth: Floats
    """The depth of search, with axes (type, size, sma)."""

    @property
    def is_mapped(self) -> bool:
        """Whether the depth is known. It is not for a region added after the map was made."""
        return not np.isnan(self.depth).all()


class _ExpectedCount(NamedTuple):
    """The expected detections, and how far the errors of the rates could lower or raise them."""

    mean: float
    minus: float
    plus: float


@dataclass(frozen=True)
class _Counter:
    """Multiplies one map's depths of search by occurrence rates."""

    mapped: DepthMap
    occurrence: Occurrence
    hosts: Stars | None
    """The mapped stars with their masses, if the rates are in mass ratio; otherwise None."""

    @property
    def types(self) -> list[str]:
        """The spectral types on the first axis of each depth."""
        return list(self.mapped.spectral_type)

    def by_bin(self) -> Floats:
        """Return the expected detections on the whole grid, with axes (type, size, sma)."""
        detections = np.zeros_like(self.mapped.depth)
        for rates, depth in self._depths_with_rates(_RegionDepth(WHOLE_GRID, self.mapped.depth)):
            detections = detections + depth * rates.planets_per_star(self.types)
        if self.occurrence.by_type:
            detections[self.mapped.targets == 0] = 0
        return detections

    def count(self, region_depth: _RegionDepth) -> _ExpectedCount:
        """Return the expected detections in a region, with their errors; NaN if it is unmapped."""
        if not region_depth.is_mapped:
            return _ExpectedCount(np.nan, np.nan, np.nan)
        luminosity = self.mapped.hosts.host_luminosity if self.mapped.hosts else None
        counts = []
        for rates, depth in self._depths_with_rates(region_depth):
            within = rates.within(region_depth.region, luminosity)
            counts.append((within.detections(depth, self.types), *within.errors(depth, self.types)))
        return _ExpectedCount(*np.sum(counts, axis=0).tolist())

    def effective_stars(self, region_depth: _RegionDepth) -> float:
        """Return the effective number of stars searched in a region; NaN if it is undefined."""
        star_counts = [
            effective_stars(depth, self.types, rates, region_depth.region)
            for rates, depth in self._depths_with_rates(region_depth)
        ]
        return np.nan if np.isnan(star_counts).all() else float(np.nansum(star_counts))

    def _depths_with_rates(self, region_depth: _RegionDepth) -> Iterator[tuple[Occurrence, Floats]]:
        """Yield pairs of occurrence rates and a (type, size, sma) depth in the region.

        There is usually one pair. Rates in mass ratio differ from star to star, and give a pair for
        each star.
        """
        hosts = self.hosts
        if not hosts:
            yield self.occurrence, region_depth.depth
            return
        assert self.mapped.star_maps
        for star, star_depth in enumerate(self.mapped.star_maps.star_depth):
            covered = region_depth.region.coverage_for(self.occurrence.grid, hosts.luminosity[star])
            is_host_type = self.mapped.spectral_type == hosts.spectral_type[star]
            rates = self.occurrence.for_host(hosts.mass[star])
            yield rates, np.multiply.outer(is_host_type, star_depth * covered)


def _frequencies(
    counter: _Counter,
    yield_depth: _RegionDepth,
    region_depths: list[_RegionDepth],
    detected: int | None,
) -> tuple[Frequency | None, RegionFrequencies | None, list[Note | None]]:
    """Return the planets per star in the yield's region and in each named region, and notes.

    A result is None unless the rates are in mass, or a number of detected planets is given for it.
    """
    is_in_mass = counter.occurrence.grid.is_mass and bool(counter.occurrence.by_type)
    overall = by_region = None
    notes = []
    if is_in_mass or detected is not None:
        values, note = _frequency_in(counter, yield_depth, detected)
        overall = Frequency(*values)
        notes.append(note)
    if region_depths and (
        is_in_mass or any(depth.region.detected is not None for depth in region_depths)
    ):
        results = [_frequency_in(counter, depth, depth.region.detected) for depth in region_depths]
        by_region = RegionFrequencies(*np.array([values for values, _ in results]).T)
        notes += [note for _, note in results]
    return overall, by_region, notes


def _frequency_in(
    counter: _Counter, region_depth: _RegionDepth, planets_found: int | None
) -> tuple[list[float], Note | None]:
    """Return the fields of a region's `Frequency`, and a note if none can be inferred."""
    if not region_depth.is_mapped:
        return _frequency_fields(np.nan, planets_found), None
    stars_searched = counter.effective_stars(region_depth)
    note = None
    if planets_found is not None and not stars_searched > 0:
        reason = (
            "the survey could see none of them"
            if stars_searched == 0
            else "the population has none"
        )
        note = remark(
            "no_frequency",
            f"There is no frequency of planets in {region_depth.region.name}: {reason}.",
        )
    return _frequency_fields(stars_searched, planets_found), note


def _lacks_rates(mapped: DepthMap, occurrence: Occurrence) -> Bools:
    """Return a mask of the spectral types that have targets, but no rates although others do."""
    if not occurrence.by_type:
        return np.zeros(mapped.spectral_type.size, dtype=bool)
    is_covered = np.array(list(map(occurrence.covers, mapped.spectral_type)), dtype=bool)
    return np.asarray(~is_covered & (mapped.targets > 0))


def _note_on_jumps_in_rates(counter: _Counter, region_depths: list[_RegionDepth]) -> Note | None:
    """Return a note if a region's count is biased by a jump in the rates within a radius bin."""
    occurrence = counter.occurrence
    coarse = dict.fromkeys(
        region.name
        for region, depth in region_depths
        if region is not WHOLE_GRID
        and abs(occurrence.step_error(region, depth, counter.types)) > _NOTABLE_ERROR
    )
    if not coarse:
        return None
    return remark(
        "rates_jump_within_bin",
        f"{occurrence.name} jumps within a bin of radius that holds an edge of "
        f"{abridge(coarse)}, which moves the region's count by over {_NOTABLE_ERROR:.0%}. Use "
        "more radius_bins, or a grid with a bin edge there.",
    )


def _count_in_yield_region(counter: _Counter, yield_depth: _RegionDepth) -> _ExpectedCount:
    """Return the expected detections in the region where the yield is counted, with errors.

    A mission with spectra counts detections from the sample that gave its spectra, so that spectra
    never exceed detections. The map then gives only the relative errors.
    """
    totals = counter.mapped.totals
    count = counter.count(yield_depth)
    sampled = totals.own_detections
    if sampled is None or not sampled + count.mean > 0:
        return count
    if not count.mean:
        # Every planet was known beforehand, so take the relative errors of the whole region.
        covered = yield_depth.region.coverage_for(counter.occurrence.grid, luminosity=1.0)
        count = counter.count(yield_depth._replace(depth=yield_depth.depth + covered))
    scale = sampled / count.mean if count.mean else np.nan
    return _ExpectedCount(sampled, scale * count.minus, scale * count.plus)


def _sigma_of(count: _ExpectedCount) -> float:
    """Return the standard deviation of ln(rates) that a count's upward error implies."""
    return math.log1p(count.plus / count.mean) if count.mean else 0.0


def _count_distribution(totals: Totals, count: float, minus: float, plus: float) -> Distribution:
    """Return the Poisson distribution of the yield: a mission's spectra, or else the detections.

    ``count`` is the expected detections, and ``minus`` and ``plus`` are its errors from the rates.
    Spectra have the same relative errors, or smaller ones if the time budget limits them.
    """
    spectra = totals.own_count
    if spectra is None:
        return poisson_distribution(count, (minus, plus))
    if not count:
        # Multiplying by 0 keeps the NaN of rates that have no errors.
        return poisson_distribution(spectra, (0.0 * minus, 0.0 * plus))
    fewer, more = (totals.growth_with_rates(1 + change / count) for change in (-minus, plus))
    return poisson_distribution(spectra, (spectra * (1 - fewer), spectra * (more - 1)))


def _region_depths(mapped: DepthMap, definitions: Sequence[Region]) -> list[_RegionDepth]:
    """Return each region that was mapped, with its depth. ``definitions`` are matched by name."""
    if mapped.region is None or mapped.region_depth is None:
        return []
    by_name = {region.name: region for region in definitions}
    regions = (by_name.get(name, Region(name)) for name in mapped.region)
    return list(map(_RegionDepth, regions, mapped.region_depth))


def map_occurrence(occurrence: Occurrence, wanted: Sequence[str]) -> OccurrenceMap:
    """Return the planets per star in each bin, for a figure of the occurrence rates.

    The map has the ``wanted`` spectral types that the model covers, or else the model's own types.
    """
    types = [
        star_type
        for star_type in SPECTRAL_TYPES
        if star_type in wanted and occurrence.covers(star_type)
    ]
    types = (
        types
        or [star_type for star_type in SPECTRAL_TYPES if star_type in occurrence.by_type]
        or ["G"]
    )
    hosts = "A star of one solar mass" if occurrence.by_host else "Stars of every type"
    return OccurrenceMap(
        bins=Bins.of(occurrence.grid),
        spectral_type=np.array(types, dtype=object),
        planets_per_star=occurrence.planets_per_star(types),
        hosts_of_rates=hosts if list(occurrence.by_type) == [EVERY_TYPE] else "",
    )


def effective_stars(
    depth: Floats, types: Sequence[str], occurrence: Occurrence, region: Region
) -> float:
    """Return the effective number of stars searched: a region's depth, averaged over its planets.

    ``depth`` has axes (type, size, sma), for the spectral ``types``, and is weighted by the
    occurrence rates. The result is NaN if the region holds no planets, or lies elsewhere on the
    grid for each star.
    """
    grid = occurrence.grid
    if region.moves_on(grid):
        return np.nan
    weights = np.nan_to_num(occurrence.within(region).planets_per_star(types))
    planets_by_type = np.sum(weights * region.coverage(grid, np.ones(1)), axis=(1, 2))
    detections_by_type = np.sum(weights * depth, axis=(1, 2))
    return (
        float(
            np.sum(detections_by_type[planets_by_type > 0] / planets_by_type[planets_by_type > 0])
        )
        if planets_by_type.any()
        else np.nan
    )


def _frequency_fields(stars_searched: float, planets_found: int | None) -> list[float]:
    """Return the fields of a `Frequency`, from the effective number of stars and the planets found.

    With Jeffreys' prior, the planets per star follow a Gamma distribution of shape
    ``planets_found`` + ½ and rate ``stars_searched``. Values that cannot be inferred are NaN.
    """
    quantiles = np.full(len(_QUANTILES), np.nan)
    if planets_found is not None and stars_searched > 0:
        from scipy.special import gammaincinv

        quantiles = gammaincinv(planets_found + 0.5, _QUANTILES) / stars_searched
    return [stars_searched, np.nan if planets_found is None else planets_found, *quantiles.tolist()]
