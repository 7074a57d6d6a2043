"""Convolve a depth of search with occurrence rates (the paper's section 6)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.method.convolution.distribution import poisson_distribution
from depthsearch.method.convolution.frequency import effective_stars, frequency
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
from depthsearch.notes import join_notes
from depthsearch.numerics.units import Bools, Floats

_WORTH_A_NOTE = 0.01


def convolve(
    mapped: DepthMap,
    occurrence: Occurrence,
    regions: Sequence[Region] = (),
    yield_region: Region | None = None,
    detected: int | None = None,
    hosts: Stars | None = None,
) -> Detections:
    """Expected detections: depth × planets per star, bin by bin.

    ``detected`` is the number that a finished survey found in ``yield_region``, or on the grid.
    ``hosts`` are the mapped stars with their masses, for a population in mass ratio.
    """
    if not Bins.of(occurrence.grid).is_same(mapped.bins):
        raise InputError("grid: the scenario's grid is not the one that this depth is on")
    counter = _Counter(mapped, occurrence, hosts)
    whole = _Part(WHOLE_GRID, mapped.depth)
    parts = _regions_of(mapped, regions)
    sought = whole
    if mapped.yield_depth is not None:
        sought = _Part(yield_region or WHOLE_GRID, mapped.yield_depth)

    in_all = counter.count(whole)
    by_bin = counter.by_bin()
    in_goal = _beside_spectra(counter, sought)
    if sought is whole and in_all.mean > 0:
        by_bin *= in_goal.mean / in_all.mean
    in_all = in_goal if sought is whole or in_goal.mean > in_all.mean else in_all
    counts = [in_goal if part.region == yield_region else counter.count(part) for part in parts]
    in_regions = np.array(counts).T if parts else [None] * 3
    overall, by_region, unseen = _frequencies(counter, sought, parts, detected)
    lacks_rates = _lacks_rates(mapped, occurrence)
    notes = [
        f"{occurrence.name} has no rates for type {kind}, so the detections leave out its targets."
        for kind in mapped.spectral_type[lacks_rates]
    ]
    return Detections(
        depth_map=replace(mapped, region_depth=None, yield_depth=None, star_maps=None, hosts=None),
        detections=by_bin,
        total_detections=in_all.mean,
        uncounted_targets=int(mapped.targets[lacks_rates].sum()),
        occurrence_error_minus=in_all.minus,
        occurrence_error_plus=in_all.plus,
        region_detections=in_regions[0],
        region_error_minus=in_regions[1],
        region_error_plus=in_regions[2],
        yield_detections=None if sought is whole else in_goal.mean,
        rates_sigma=_sigma_of(in_goal) if mapped.totals.is_replanned_for_rates else None,
        frequencies=overall,
        region_frequencies=by_region,
        distribution=_distribution(mapped.totals, *in_goal) if occurrence.by_type else None,
        notes=join_notes(*notes, *unseen, _note_on_steps(counter, [*parts, sought])),
    )


class _Part(NamedTuple):
    """A region, and the depth of search within it."""

    region: Region
    depth: Floats

    @property
    def is_mapped(self) -> bool:
        """False for a region that was named only after the map was made."""
        return not np.isnan(self.depth).all()


class _Count(NamedTuple):
    """Expected detections, and their errors from the rates."""

    mean: float
    minus: float
    plus: float


@dataclass(frozen=True)
class _Counter:
    """Multiplies depths by rates."""

    mapped: DepthMap
    occurrence: Occurrence
    hosts: Stars | None

    @property
    def types(self) -> list[str]:
        return list(self.mapped.spectral_type)

    def by_bin(self) -> Floats:
        detections = np.zeros_like(self.mapped.depth)
        for rates, depth in self._pieces(_Part(WHOLE_GRID, self.mapped.depth)):
            detections = detections + depth * rates.planets_per_star(self.types)
        if self.occurrence.by_type:
            detections[self.mapped.targets == 0] = 0
        return detections

    def count(self, part: _Part) -> _Count:
        if not part.is_mapped:
            return _Count(np.nan, np.nan, np.nan)
        luminosity = self.mapped.hosts.host_luminosity if self.mapped.hosts else None
        each = []
        for rates, depth in self._pieces(part):
            within = rates.within(part.region, luminosity)
            each.append((within.detections(depth, self.types), *within.errors(depth, self.types)))
        return _Count(*np.sum(each, axis=0).tolist())

    def effective_stars(self, part: _Part) -> float:
        each = [
            effective_stars(depth, self.types, rates, part.region)
            for rates, depth in self._pieces(part)
        ]
        return np.nan if np.isnan(each).all() else float(np.nansum(each))

    def _pieces(self, part: _Part) -> Iterator[tuple[Occurrence, Floats]]:
        """A region's depth in pieces that each have one set of rates: all, or each star's."""
        hosts = self.hosts
        if not hosts:
            yield self.occurrence, part.depth
            return
        assert self.mapped.star_maps
        for star, own in enumerate(self.mapped.star_maps.star_depth):
            covered = part.region.coverage_for(self.occurrence.grid, hosts.luminosity[star])
            is_its_type = self.mapped.spectral_type == hosts.spectral_type[star]
            rates = self.occurrence.for_host(hosts.mass[star])
            yield rates, np.multiply.outer(is_its_type, own * covered)


def _frequencies(
    counter: _Counter, sought: _Part, parts: list[_Part], detected: int | None
) -> tuple[Frequency | None, RegionFrequencies | None, list[str]]:
    """The planets per star where the goal counts them and in each region, and notes on those."""
    is_in_mass = counter.occurrence.grid.is_mass and bool(counter.occurrence.by_type)
    overall = by_region = None
    notes = []
    if is_in_mass or detected is not None:
        values, note = _frequency_in(counter, sought, detected)
        overall = Frequency(*values)
        notes.append(note)
    if parts and (is_in_mass or any(part.region.detected is not None for part in parts)):
        each = [_frequency_in(counter, part, part.region.detected) for part in parts]
        by_region = RegionFrequencies(*np.array([values for values, _ in each]).T)
        notes += [note for _, note in each]
    return overall, by_region, notes


def _frequency_in(counter: _Counter, part: _Part, found: int | None) -> tuple[list[float], str]:
    if not part.is_mapped:
        return frequency(np.nan, found), ""
    stars = counter.effective_stars(part)
    note = ""
    if found is not None and not stars > 0:
        why = "the survey could see none of them" if stars == 0 else "the population has none"
        note = f"There is no frequency of planets in {part.region.name}: {why}."
    return frequency(stars, found), note


def _lacks_rates(mapped: DepthMap, occurrence: Occurrence) -> Bools:
    """For each type, whether it has targets that a model with rates for others leaves out."""
    if not occurrence.by_type:
        return np.zeros(mapped.spectral_type.size, dtype=bool)
    is_covered = np.array(list(map(occurrence.covers, mapped.spectral_type)), dtype=bool)
    return np.asarray(~is_covered & (mapped.targets > 0))


def _note_on_steps(counter: _Counter, parts: list[_Part]) -> str:
    occurrence = counter.occurrence
    coarse = dict.fromkeys(
        region.name
        for region, depth in parts
        if region is not WHOLE_GRID
        and abs(occurrence.step_error(region, depth, counter.types)) > _WORTH_A_NOTE
    )
    if not coarse:
        return ""
    return (
        f"{occurrence.name} jumps within a bin of radius that holds an edge of "
        f"{abridge(coarse)}, which moves that count by over {_WORTH_A_NOTE:.0%}. Use more "
        "radius_bins, or a grid with an edge there."
    )


def _beside_spectra(counter: _Counter, sought: _Part) -> _Count:
    """Spectra come from other sampled planets than the maps do. The detections that they are of
    are counted from the same ones, so that they cannot be fewer."""
    totals = counter.mapped.totals
    count = counter.count(sought)
    sampled = totals.own_detections
    if sampled is None or not sampled + count.mean > 0:
        return count
    if not count.mean:  # all were known beforehand, so the errors are those of the whole region
        covered = sought.region.coverage_for(counter.occurrence.grid, luminosity=1.0)
        count = counter.count(sought._replace(depth=sought.depth + covered))
    scale = sampled / count.mean if count.mean else np.nan
    return _Count(sampled, scale * count.minus, scale * count.plus)


def _sigma_of(count: _Count) -> float:
    return math.log1p(count.plus / count.mean) if count.mean else 0.0


def _distribution(totals: Totals, count: float, minus: float, plus: float) -> Distribution:
    """Spectra follow the rates as their detections do, or less if they have a budget to fit."""
    spectra = totals.own_count
    if spectra is None:
        return poisson_distribution(count, (minus, plus))
    if not count:
        return poisson_distribution(spectra, (0.0 * minus, 0.0 * plus))
    fewer, more = (totals.growth_with_rates(1 + change / count) for change in (-minus, plus))
    return poisson_distribution(spectra, (spectra * (1 - fewer), spectra * (more - 1)))


def _regions_of(mapped: DepthMap, known: Sequence[Region]) -> list[_Part]:
    """Each region that was mapped, with its depth."""
    if mapped.region is None or mapped.region_depth is None:
        return []
    by_name = {region.name: region for region in known}
    regions = (by_name.get(name, Region(name)) for name in mapped.region)
    return list(map(_Part, regions, mapped.region_depth))


def map_occurrence(occurrence: Occurrence, wanted: Sequence[str]) -> OccurrenceMap:
    """The rates themselves: for the wanted types that the model has, or else for its own."""
    types = [kind for kind in SPECTRAL_TYPES if kind in wanted and occurrence.covers(kind)]
    types = types or [kind for kind in SPECTRAL_TYPES if kind in occurrence.by_type] or ["G"]
    hosts = "A star of one solar mass" if occurrence.by_host else "Stars of every type"
    return OccurrenceMap(
        bins=Bins.of(occurrence.grid),
        spectral_type=np.array(types, dtype=object),
        planets_per_star=occurrence.planets_per_star(types),
        hosts_of_rates=hosts if list(occurrence.by_type) == [EVERY_TYPE] else "",
    )
