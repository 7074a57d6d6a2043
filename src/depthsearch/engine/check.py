"""Read all that a sweep will read, before any of it runs."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from depthsearch.config.values import Source, as_source
from depthsearch.engine.taken_names import refuse_taken_names
from depthsearch.errors import InputError, suggest
from depthsearch.jobs.product import JobGraph
from depthsearch.jobs.progress import with_progress
from depthsearch.jobs.steps import EachScenario
from depthsearch.method.depth.depth_map import check_bins
from depthsearch.method.inputs import Inputs
from depthsearch.method.readers.laws import read_hosts
from depthsearch.method.stars.stars import giants_note
from depthsearch.notes import Level, Note, join_notes, remark
from depthsearch.scenarios.cautions import idle_keys, mixed_detection_rules
from depthsearch.scenarios.files import BUILT_IN
from depthsearch.scenarios.scenario import baseline
from depthsearch.scenarios.sweep import Index, Sweep


def check_inputs(graph: JobGraph) -> list[Note]:
    """Raise an InputError for the first fault, or give the warnings and then the other notes."""
    sweep = graph.sweep
    _refuse_near_misses(sweep)
    refuse_taken_names(sweep, graph.products)
    of_products = [warning for each in graph.products for warning in each.check(sweep)]

    steps = [step for step in graph.steps if isinstance(step, EachScenario)]
    notes = dict.fromkeys(sweep.notes)
    unused = None
    indices = list(_extreme_indices(sweep))
    for index in with_progress(indices, len(indices), "Checking"):
        inputs = Inputs(sweep.scenario(index))
        for step in steps:
            step.stage.ready(inputs)
            if step.check:
                step.check(sweep, inputs)
        notes |= dict.fromkeys([*inputs.warnings, *inputs.notes, *_mismatches(inputs)])
        unused = _in_both(unused, inputs.unused_keys())
    assert unused is not None
    others = {key for each in graph.products for key in each.other_keys(sweep)}
    unused = {key: why for key, why in unused.items() if key not in others}

    warnings = [*idle_keys(sweep, unused, baseline(sweep.base)), *mixed_detection_rules(sweep)]
    return sorted(
        join_notes(warnings, of_products, notes), key=lambda note: note.level is not Level.WARNING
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


def _mismatches(inputs: Inputs) -> Iterator[Note]:
    """Inputs that are each in order, but do not fit one another."""
    stars = inputs.stars
    check_bins(inputs.grid, inputs.planets)
    yield from inputs.model_shortfalls()
    read_hosts(inputs.scenario, list(stars.name))
    if giants := stars.is_giant.sum():
        yield giants_note(giants, "the stars kept")
    occurrence = inputs.occurrence
    lacking = sorted(kind for kind in set(stars.spectral_type) if not occurrence.covers(kind))
    if lacking and occurrence.by_type:
        yield (
            remark(
                "types_without_rates",
                f"{occurrence.name} has no rates for type {', '.join(lacking)}. Such targets have "
                "a depth but no detections, and are counted as uncounted_targets.",
            )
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
