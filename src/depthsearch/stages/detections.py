"""Convolve a depth of search with occurrence rates (the paper's section 6)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.kernels.units import Floats
from depthsearch.model.occurrence import EVERY_TYPE, Occurrence
from depthsearch.model.regions import WHOLE_GRID, Region
from depthsearch.model.stars import SPECTRAL_TYPES, Stars
from depthsearch.stages.distribution import poisson_distribution
from depthsearch.stages.finished.frequency import effective_stars, frequency
from depthsearch.stages.results import (
    Bins,
    DepthMap,
    Detections,
    Distribution,
    Frequency,
    OccurrenceMap,
    RegionFrequencies,
    Totals,
    join_notes,
)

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
    types = list(mapped.spectral_type)
    parts_of = partial(_parts, mapped, occurrence, hosts)
    detections = sum(
        (depth * own.planets_per_star(types) for own, depth in parts_of(WHOLE_GRID, mapped.depth)),
        np.zeros_like(mapped.depth),
    )
    lacks_rates = np.zeros(len(types), dtype=bool)
    if occurrence.by_type:
        detections[mapped.targets == 0] = 0
        lacks_rates = ~np.array(list(map(occurrence.covers, types))) & (mapped.targets > 0)
    notes = [
        f"{occurrence.name} has no rates for type {kind}, so the detections leave out its targets."
        for kind in mapped.spectral_type[lacks_rates]
    ]

    luminosity = mapped.hosts.host_luminosity if mapped.hosts else None

    coarse: dict[str, None] = {}

    def count(region: Region, depth: Floats) -> tuple[float, float, float]:
        if (
            region is not WHOLE_GRID
            and abs(occurrence.step_error(region, depth, types)) > _WORTH_A_NOTE
        ):
            coarse[region.name] = None
        parts = ((own.within(region, luminosity), part) for own, part in parts_of(region, depth))
        each = [
            (rates.detections(part, types), *rates.errors(part, types)) for rates, part in parts
        ]
        found, minus, plus = np.sum(each, axis=0).tolist()
        return found, minus, plus

    def frequency_in(region: Region, depth: Floats, found: int | None) -> list[float]:
        each = [effective_stars(part, types, own, region) for own, part in parts_of(region, depth)]
        stars = np.nan if np.isnan(each).all() else float(np.nansum(each))
        if found is not None and not stars > 0:
            why = "the survey could see none of them" if stars == 0 else "the population has none"
            notes.append(f"There is no frequency of planets in {region.name}: {why}.")
        return frequency(stars, found)

    parts = _regions_of(mapped, regions)
    found = np.array([count(*part) for part in parts]).T if parts else [None] * 3
    sought = (WHOLE_GRID, mapped.depth)
    if mapped.yield_depth is not None:
        sought = (yield_region or WHOLE_GRID, mapped.yield_depth)
    overall, by_region = None, None
    is_in_mass = occurrence.grid.is_mass and bool(occurrence.by_type)
    if is_in_mass or detected is not None:
        overall = Frequency(*frequency_in(*sought, detected))
    if parts and (is_in_mass or any(region.detected is not None for region, _ in parts)):
        rows = [frequency_in(region, depth, region.detected) for region, depth in parts]
        by_region = RegionFrequencies(*np.array(rows).T)
    in_all = count(WHOLE_GRID, mapped.depth)
    in_goal = in_all if mapped.yield_depth is None else count(*sought)
    if coarse:
        notes.append(
            f"{occurrence.name} jumps within a bin of radius that holds an edge of "
            f"{abridge(coarse)}, which moves that count by over {_WORTH_A_NOTE:.0%}. Use more "
            "radius_bins, or a grid with an edge there."
        )
    return Detections(
        depth_map=replace(mapped, region_depth=None, yield_depth=None, star_maps=None, hosts=None),
        detections=detections,
        total_detections=in_all[0],
        uncounted_targets=int(mapped.targets[lacks_rates].sum()),
        occurrence_error_minus=in_all[1],
        occurrence_error_plus=in_all[2],
        region_detections=found[0],
        region_error_minus=found[1],
        region_error_plus=found[2],
        yield_detections=None if mapped.yield_depth is None else in_goal[0],
        frequencies=overall,
        region_frequencies=by_region,
        distribution=_distribution(mapped.totals, *in_goal) if occurrence.by_type else None,
        notes=join_notes(*notes),
    )


def _parts(
    mapped: DepthMap, occurrence: Occurrence, hosts: Stars | None, region: Region, depth: Floats
) -> Iterator[tuple[Occurrence, Floats]]:
    """A region's depth in parts that each have one set of rates: all of it, or each star's."""
    if not hosts:
        yield occurrence, depth
        return
    assert mapped.star_maps
    for star, own in enumerate(mapped.star_maps.star_depth):
        covered = region.coverage_for(occurrence.grid, hosts.luminosity[star])
        is_its_type = mapped.spectral_type == hosts.spectral_type[star]
        yield occurrence.for_host(hosts.mass[star]), np.multiply.outer(is_its_type, own * covered)


def _distribution(totals: Totals, count: float, minus: float, plus: float) -> Distribution:
    """Spectra take the relative errors of the detections that they are of."""
    spectra = totals.total_spectra
    if spectra is None:
        return poisson_distribution(count, (minus, plus))
    share = spectra / count if count else 0.0
    return poisson_distribution(spectra, (share * minus, share * plus))


def _regions_of(mapped: DepthMap, known: Sequence[Region]) -> list[tuple[Region, Floats]]:
    """Each region that was mapped, with its depth."""
    if mapped.region is None or mapped.region_depth is None:
        return []
    by_name = {region.name: region for region in known}
    regions = (by_name.get(name, Region(name)) for name in mapped.region)
    return list(zip(regions, mapped.region_depth, strict=True))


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
