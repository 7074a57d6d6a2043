"""The numbers of the table: a row for each scenario of a summary."""

import math
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from depthsearch.config.cautions import mixed_detection_rules
from depthsearch.kernels.counts import poisson_interval
from depthsearch.report.requirements import crossing_notes
from depthsearch.report.yields import Yields, chances_of, coverage_notes, read_yields
from depthsearch.stages.results import Frequency
from depthsearch.store import netcdf
from depthsearch.store.scenarios import Scenarios, indices
from depthsearch.store.variables import VARIABLES, Arrays

_SCALARS = (
    *("total_detections", "total_targets", "days_used", "candidates"),
    *("uncounted_targets", "optimality_gap"),
)
_OF_VISITS = ("total_spectra", "spectrum_days", "total_visits", "sampling_error")
_OF_FREQUENCY = [field.name for field in fields(Frequency)]
UNCERTAINTY = (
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
    shapes = ((), ("region",), ("source",))
    names = [name for name, variable in VARIABLES.items() if variable.dims in shapes]
    rows, regions = {}, {}
    notes: dict[str, int] = {}
    axes, yields = stored.axes, read_yields(stored)
    chances_of_one = chances_of(1, stored, yields)
    for index in indices(stored):
        arrays, place = stored.read(index, names), tuple(index.values())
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
            row["goal_count"] = float(yields.counts[place])
            row["chance_of_goal"] = float(yields.chances[place])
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
        if arrays.get("count_covers"):
            row |= _distribution(arrays) | {"count_chance_of_one": float(chances_of_one[place])}
        rows[tuple(axes[key][at] for key, at in index.items())] = row
        for note in filter(None, arrays["notes"].split("\n")):
            notes[note] = notes.get(note, 0) + 1
    notes = dict.fromkeys([*sweep_warnings(yields), *coverage_notes(yields)], len(rows)) | notes
    return Results(axes, list(regions), rows, notes, yields)


def sweep_warnings(yields: Yields) -> list[str]:
    """What a reader must know before comparing one scenario with another."""
    mixed = mixed_detection_rules(yields.sweep) if yields.sweep else ()
    return [*mixed, *crossing_notes(yields)]


def _distribution(arrays: Arrays) -> dict[str, Any]:
    columns = {f"count_{name}": arrays[f"count_{name}"] for name in ("covers", "mean", "sigma")}
    columns |= {f"count_{end}": int(arrays[f"count_{end}"]) for end in ("low", "median", "high")}
    shares = zip(arrays["source"], arrays["variance_share"].tolist(), strict=True)
    columns |= {f"variance_share_{source}": share for source, share in shares}
    return columns | {name: arrays[name] for name in ("count_error_minus", "count_error_plus")}


def _known(values: dict[str, float]) -> dict[str, float]:
    return {name: value for name, value in values.items() if not math.isnan(value)}


def region_column(region: str, name: str) -> str:
    return f"{region}_{name}"


def _uncertainty(mean: float, minus: float, plus: float) -> dict[str, Any]:
    if math.isnan(mean):
        return {}
    values = (*poisson_interval(mean), -math.expm1(-mean), minus, plus)
    return dict(zip(UNCERTAINTY, values, strict=True))
