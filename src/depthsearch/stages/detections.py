"""Convolve a depth of search with occurrence rates (the paper's section 6)."""

import numpy as np

from depthsearch.config.scenario import Scenario
from depthsearch.errors import InputError
from depthsearch.inputs.occurrence import load_occurrence
from depthsearch.model.occurrence import Occurrence
from depthsearch.model.stars import SPECTRAL_TYPES
from depthsearch.store.variables import Record, grid_record, join_notes


def convolve_occurrence(mapped: Record, scenario: Scenario) -> Record:
    return convolve_with(mapped, load_occurrence(scenario))


def convolve_with(mapped: Record, occurrence: Occurrence) -> Record:
    """The depth record with its expected detections: depth × planets per star, bin by bin."""
    for name, edges in grid_record(occurrence.grid).items():
        if edges.shape != mapped[name].shape or not np.allclose(edges, mapped[name], 1e-9, 0):
            raise InputError("grid: the scenario's grid is not the one that this depth is on")
    types, depth, targets = list(mapped["spectral_type"]), mapped["depth"], mapped["targets"]
    detections = depth * occurrence.planets_per_star(types)
    detections[targets == 0] = 0
    lacking = {
        kind: count
        for kind, count in zip(types, targets, strict=True)
        if count and not occurrence.covers(kind)
    }
    uncounted = [
        f"{occurrence.name} has no rates for type {kind}, so the detections leave out its targets."
        for kind in lacking
    ]
    minus, plus = occurrence.errors(depth, types)
    record = {name: values for name, values in mapped.items() if name != "region_depth"} | {
        "detections": detections,
        "total_detections": float(np.nansum(detections)),
        "uncounted_targets": sum(lacking.values()),
        "occurrence_error_minus": minus,
        "occurrence_error_plus": plus,
        "notes": join_notes(mapped["notes"], *occurrence.notes, *uncounted),
    }
    if len(parts := mapped.get("region_depth", ())):
        errors = np.array([occurrence.errors(part, types) for part in parts])
        record["region_detections"] = np.array([occurrence.detections(p, types) for p in parts])
        record["region_error_minus"], record["region_error_plus"] = errors.T
    return record


def tabulate_occurrence(scenario: Scenario) -> Record:
    """The occurrence rates themselves, for the configured types that the model has."""
    occurrence, wanted = load_occurrence(scenario), scenario.stars.spectral_types
    own = [kind for kind in SPECTRAL_TYPES if kind in occurrence.by_type] or ["G"]
    types = [k for k in SPECTRAL_TYPES if wanted != "all" and k in wanted and occurrence.covers(k)]
    return grid_record(occurrence.grid) | {
        "spectral_type": types or own,
        "planets_per_star": occurrence.planets_per_star(types or own),
        "notes": join_notes(*occurrence.notes),
    }
