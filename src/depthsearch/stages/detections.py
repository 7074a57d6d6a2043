"""Convolve a depth of search with occurrence rates (the paper's section 6)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from depthsearch.errors import InputError
from depthsearch.model.occurrence import Occurrence
from depthsearch.model.stars import SPECTRAL_TYPES
from depthsearch.stages.results import Bins, DepthMap, Detections, OccurrenceMap, join_notes


def convolve(mapped: DepthMap, occurrence: Occurrence) -> Detections:
    """Expected detections: depth × planets per star, bin by bin."""
    ours, theirs = Bins.of(occurrence.grid), mapped.bins
    edges = [(ours.radius_bounds, theirs.radius_bounds), (ours.sma_bounds, theirs.sma_bounds)]
    is_same = all(a.shape == b.shape and np.allclose(a, b, 1e-9, 0) for a, b in edges)
    if not is_same or bool(ours.is_sma_scaled) != bool(theirs.is_sma_scaled):
        raise InputError("grid: the scenario's grid is not the one that this depth is on")
    types = list(mapped.spectral_type)
    detections = mapped.depth * occurrence.planets_per_star(types)
    detections[mapped.targets == 0] = 0
    lacks_rates = np.array([not occurrence.covers(kind) for kind in types]) & (mapped.targets > 0)
    notes = [
        f"{occurrence.name} has no rates for type {kind}, so the detections leave out its targets."
        for kind in mapped.spectral_type[lacks_rates]
    ]
    minus, plus = occurrence.errors(mapped.depth, types)
    parts = () if mapped.region_depth is None else mapped.region_depth
    by_region = [(occurrence.detections(p, types), *occurrence.errors(p, types)) for p in parts]
    found, region_minus, region_plus = np.array(by_region).T if by_region else (None, None, None)
    sought = mapped.yield_depth
    return Detections(
        depth_map=replace(mapped, region_depth=None, yield_depth=None),
        detections=detections,
        total_detections=float(np.nansum(detections)),
        uncounted_targets=int(mapped.targets[lacks_rates].sum()),
        occurrence_error_minus=minus,
        occurrence_error_plus=plus,
        region_detections=found,
        region_error_minus=region_minus,
        region_error_plus=region_plus,
        yield_detections=None if sought is None else occurrence.detections(sought, types),
        notes=join_notes(*notes),
    )


def map_occurrence(occurrence: Occurrence, wanted: Sequence[str]) -> OccurrenceMap:
    """The rates themselves: for the wanted types that the model has, or else for its own."""
    types = [kind for kind in SPECTRAL_TYPES if kind in wanted and occurrence.covers(kind)]
    types = types or [kind for kind in SPECTRAL_TYPES if kind in occurrence.by_type] or ["G"]
    return OccurrenceMap(
        bins=Bins.of(occurrence.grid),
        spectral_type=np.array(types, dtype=object),
        planets_per_star=occurrence.planets_per_star(types),
    )
