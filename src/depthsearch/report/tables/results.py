"""The numbers of the table: a row for each scenario of a summary."""

import math
from dataclasses import fields
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.cautions import mixed_detection_rules
from depthsearch.report.requirements import crossing_notes
from depthsearch.report.yields import Yields, chance_of, read_yields
from depthsearch.stages.results import Frequency
from depthsearch.store import netcdf
from depthsearch.store.scenarios import Scenarios
from depthsearch.store.variables import VARIABLES

POISSON_LEVEL = 0.90
_SCALARS = (
    *("total_detections", "total_targets", "days_used", "candidates"),
    *("uncounted_targets", "optimality_gap"),
)
_OF_VISITS = ("total_spectra", "spectrum_days", "total_visits", "sampling_error")
_OF_FREQUENCY = [field.name for field in fields(Frequency)]
_UNCERTAINTY = (
    *("poisson_low", "poisson_high", "chance_of_detection"),
    *("occurrence_error_minus", "occurrence_error_plus"),
)


class Results(NamedTuple):
    axes: dict[str, list[Any]]
    regions: list[str]
    rows: dict[tuple[Any, ...], dict[str, Any]]
    """By the labels of the swept keys. A region's columns are named ``<region>_<column>``."""
    notes: dict[str, int]
    """Each note, and the number of scenarios that have it."""
    yields: Yields

    def row(self, labels: dict[str, Any]) -> dict[str, Any]:
        return self.rows[tuple(labels[key] for key in self.axes)]


def read_results(summary: Path) -> Results:
    with netcdf.opened(summary) as stored:
        return results_of(stored)


def results_of(stored: Scenarios) -> Results:
    names = [name for name, variable in VARIABLES.items() if variable.dims in ((), ("region",))]
    rows, regions = {}, {}
    notes: dict[str, int] = {}
    axes, yields = stored.axes, read_yields(stored)
    for place in product(*(enumerate(labels) for labels in axes.values())):
        arrays = stored.read({key: at for key, (at, _) in zip(axes, place, strict=True)}, names)
        row = {name: arrays[name] for name in _SCALARS}
        errors = (arrays["occurrence_error_minus"], arrays["occurrence_error_plus"])
        row |= _uncertainty(arrays["total_detections"], *errors)
        if not math.isnan(arrays.get("sampling_error", math.nan)):
            row |= {name: arrays[name] for name in _OF_VISITS if name in arrays}
        if "converged_detections" in arrays:  # NaN where the total has no published weights
            converged = arrays["converged_detections"]
            total = arrays["total_detections"]
            row["converged_detections"] = total if math.isnan(converged) else converged
        row |= _known({name: arrays.get(name, math.nan) for name in _OF_FREQUENCY})
        if yields.goal:
            count = float(yields.counts[tuple(at for at, _ in place)])
            row |= {"goal_count": count, "chance_of_goal": chance_of(yields.goal, count)}
        for at, region in enumerate(arrays.get("region", ())):
            mean, *errors_here = (
                float(arrays[f"region_{name}"][at])
                for name in ("detections", "error_minus", "error_plus")
            )
            columns = {"detections": mean} | _uncertainty(mean, *errors_here)
            if "region_frequency" in arrays:
                columns |= _known({n: float(arrays[f"region_{n}"][at]) for n in _OF_FREQUENCY})
            row |= {region_column(region, name): value for name, value in columns.items()}
            regions[region] = True
        rows[tuple(label for _, label in place)] = row
        for note in filter(None, arrays["notes"].split("\n")):
            notes[note] = notes.get(note, 0) + 1
    notes = dict.fromkeys(sweep_warnings(yields), len(rows)) | notes
    return Results(axes, list(regions), rows, notes, yields)


def sweep_warnings(yields: Yields) -> list[str]:
    """What a reader must know before comparing one scenario with another."""
    mixed = mixed_detection_rules(yields.sweep) if yields.sweep else ()
    return [*mixed, *crossing_notes(yields)]


def _known(values: dict[str, float]) -> dict[str, float]:
    return {name: value for name, value in values.items() if not math.isnan(value)}


def region_column(region: str, name: str) -> str:
    return f"{region}_{name}"


def poisson_interval(mean: float) -> tuple[int, int]:
    """The central range of counts that holds at least POISSON_LEVEL of surveys."""
    reach = 3 * math.sqrt(mean) + 5
    counts = np.arange(max(0, int(mean - 2 * reach)), int(mean + 2 * reach))
    log_ratios = np.log(max(mean, 1e-300) / counts[1:])  # of each count's chance to the last's
    chances = np.exp(np.append(0, log_ratios).cumsum() - log_ratios.clip(0).sum())
    tail = (1 - POISSON_LEVEL) / 2
    low, high = counts[np.searchsorted(chances.cumsum() / chances.sum(), [tail, 1 - tail])]
    return int(low), int(high)


def _uncertainty(mean: float, minus: float, plus: float) -> dict[str, Any]:
    if math.isnan(mean):
        return {}
    values = (*poisson_interval(mean), -math.expm1(-mean), minus, plus)
    return dict(zip(_UNCERTAINTY, values, strict=True))
