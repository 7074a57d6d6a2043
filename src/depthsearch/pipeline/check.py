"""Read all that a sweep will read, before any of it runs."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from depthsearch.config.cautions import WARNING, idle_keys, jagged_exponents, mixed_detection_rules
from depthsearch.config.files import BUILT_IN
from depthsearch.config.keys import KEYS
from depthsearch.config.scenario import baseline
from depthsearch.config.sweep import Index, Sweep
from depthsearch.config.values import Source, as_source
from depthsearch.errors import InputError, suggest
from depthsearch.inputs.laws import read_hosts
from depthsearch.inputs.scenario import Inputs
from depthsearch.model.depth_map import check_bins
from depthsearch.model.stars import giants_note
from depthsearch.paper import printed
from depthsearch.pipeline.known_planets import check_size
from depthsearch.pipeline.progress import with_progress
from depthsearch.pipeline.sensitivity import check_sensitivity
from depthsearch.pipeline.stages import PREPARE
from depthsearch.report.taken_names import is_taken


def check_inputs(sweep: Sweep) -> list[str]:
    """Raise an InputError for the first fault, or give the warnings and then the other notes."""
    _refuse_near_misses(sweep)
    _refuse_taken_names(sweep)
    check_sensitivity(sweep)
    if sweep.goal and not sweep.has_rates:
        raise InputError("goal: nothing is counted without occurrence rates; set `occurrence`")
    if sweep.confidence and not sweep.goal:
        raise InputError("confidence: it is the chance of reaching a goal, so set `goal` too")
    notes, unused = dict.fromkeys(sweep.notes), None
    indices = list(_extreme_indices(sweep))
    for index in with_progress(indices, len(indices), "Checking"):
        inputs = Inputs(sweep.scenario(index))
        for stage in sweep.stages:
            PREPARE[stage](inputs)
        if sweep.has_known_planets:
            PREPARE["known_planets"](inputs)
            check_size(sweep, inputs)
        notes |= dict.fromkeys([*inputs.warnings, *inputs.notes, *_mismatches(inputs)])
        unused = _in_both(unused, inputs.unused_keys())
    assert unused is not None
    if printed.is_paper_sweep(sweep.axes):
        unused.pop("seed", None)  # the target `paper` simulates surveys with it
    warnings = [*idle_keys(sweep, unused, baseline(sweep.base)), *mixed_detection_rules(sweep)]
    return sorted(
        [*warnings, *jagged_exponents(sweep), *notes], key=lambda note: not note.startswith(WARNING)
    )


def _in_both(so_far: dict[str, str] | None, unused: dict[str, str]) -> dict[str, str]:
    if so_far is None:
        return unused
    return {key: why for key, why in so_far.items() if key in unused}


def _extreme_indices(sweep: Sweep) -> Iterator[Index]:
    """The scenarios in which a fault would show.

    A number is out of range only if the least or the greatest is, whatever the other numbers are.
    So numeric keys are crossed only at their ends, and each of their other values is tried once.
    """
    numeric = {key: labels for key, labels in sweep.labels.items() if type(labels[0]) is not str}
    ends = {key: {int(np.argmin(v)), int(np.argmax(v))} for key, v in numeric.items()}
    corners = [dict(zip(ends, places, strict=True)) for places in product(*ends.values())]
    between = [{k: at} for k, v in numeric.items() for at in range(len(v)) if at not in ends[k]]
    for choices in sweep.indices(sweep.axes.keys() - numeric.keys()):
        yield from (choices | numbers for numbers in corners + between)


def _mismatches(inputs: Inputs) -> Iterator[str]:
    """Inputs that are each in order, but do not fit one another."""
    stars = inputs.stars
    check_bins(inputs.grid, inputs.planets)
    for region in filter(None, [*inputs.regions, inputs.yield_region]):
        if region.scaled and len(stars) and np.isnan(stars.luminosity).all():
            raise InputError(
                f"catalog: the region {region.name} scales with luminosity, and no star has one. "
                "Add a column luminosity_lsun, or name one with `columns: {luminosity: ...}`."
            )
    for model in inputs.finished_survey.models if inputs.study.is_thermal else ():
        yield from model.shortfalls(inputs.grid.size, stars.age_min, stars.age_max)
    read_hosts(inputs.scenario, list(stars.name))
    if giants := stars.is_giant.sum():
        yield giants_note(giants, "the stars kept")
    occurrence = inputs.occurrence
    lacking = sorted(kind for kind in set(stars.spectral_type) if not occurrence.covers(kind))
    if lacking and occurrence.by_type:
        yield (
            f"{occurrence.name} has no rates for type {', '.join(lacking)}. Such targets have "
            "a depth but no detections, and are counted as uncounted_targets."
        )


def _refuse_near_misses(sweep: Sweep) -> None:
    """A mistyped built-in name reads as a path; say so if there is no such file."""
    used = sweep.keys_of("detections")
    for key in filter(used.__contains__, BUILT_IN):
        names = BUILT_IN[key]
        files = (value for value in sweep.values(key) if names and isinstance(value, str | Source))
        for path in (Path(as_source(value).path) for value in files):
            is_unknown = not (str(path) in names or path.suffix or path.exists())
            if is_unknown and (hint := suggest(path.name, names)):
                raise InputError(f"{key}: '{path.name}' is neither built in nor a file.{hint}")


def _refuse_taken_names(sweep: Sweep) -> None:
    for name in sweep.axes:
        if name not in KEYS and is_taken(name):
            raise InputError(
                f"sweep: datasets and tables use the name '{name}' for something else. Give these "
                "designs another, such as `design`."
            )
