"""Read all that a sweep will read, and refuse what is wrong, before any job starts."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np

from depthsearch.config.values import Source, as_source
from depthsearch.errors import InputError, suggest
from depthsearch.io.datasets.variables import VARIABLES
from depthsearch.jobs.product import JobGraph, Product
from depthsearch.jobs.progress import with_progress
from depthsearch.jobs.steps import StageStep, TableStep
from depthsearch.method.depth.depth_map import check_bins
from depthsearch.method.inputs import Inputs
from depthsearch.method.readers.occurrence import read_hosts
from depthsearch.method.reporting.columns import OF_A_REGIONS_COUNT
from depthsearch.method.stars.stars import giants_note
from depthsearch.notes import Level, Note, join_notes, remark
from depthsearch.report.columns import names_of
from depthsearch.scenarios.cautions import idle_keys, mixed_detection_rules
from depthsearch.scenarios.files import BUILT_IN
from depthsearch.scenarios.scenario import baseline
from depthsearch.scenarios.sweep import Index, Sweep


def check_inputs(graph: JobGraph) -> list[Note]:
    """Raise an InputError for a sweep's first fault, or return its notes, with the
    warnings first.
    """
    sweep = graph.sweep
    _refuse_near_misses(sweep)
    refuse_taken_names(sweep, graph.products)
    product_warnings = [warning for product in graph.products for warning in product.check(sweep)]

    steps = [step for step in graph.steps if isinstance(step, StageStep)]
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
    used_by_products = {key for product in graph.products for key in product.other_keys(sweep)}
    unused = {key: why for key, why in unused.items() if key not in used_by_products}

    warnings = [*idle_keys(sweep, unused, baseline(sweep.base)), *mixed_detection_rules(sweep)]
    return sorted(
        join_notes(warnings, product_warnings, notes),
        key=lambda note: note.level is not Level.WARNING,
    )


def _in_both(so_far: dict[str, str] | None, unused: dict[str, str]) -> dict[str, str]:
    """The unused keys, with their reasons, that were also unused in every scenario ``so_far``."""
    if so_far is None:
        return unused
    return {key: why for key, why in so_far.items() if key in unused}


def _extreme_indices(sweep: Sweep) -> Iterator[Index]:
    """The indices of the scenarios that are enough to show any fault in a sweep.

    A number is out of range only if the least or the greatest is, whatever the other numbers are.
    So numeric keys are crossed only at their ends, and each of their other values is tried once.
    """
    numeric = {key: labels for key, labels in sweep.labels.items() if type(labels[0]) is not str}
    ends = {
        key: {int(np.argmin(labels)), int(np.argmax(labels))} for key, labels in numeric.items()
    }
    corners = [dict(zip(ends, positions, strict=True)) for positions in product(*ends.values())]
    between = [
        {k: position}
        for k, v in numeric.items()
        for position in range(len(v))
        if position not in ends[k]
    ]
    for choices in sweep.indices(sweep.axes.keys() - numeric.keys()):
        yield from (choices | numbers for numbers in corners + between)


def _mismatches(inputs: Inputs) -> Iterator[Note]:
    """Notes on inputs that are each in order but do not fit one another. A worse misfit is an
    error.
    """
    stars = inputs.stars
    check_bins(inputs.grid, inputs.planets)
    yield from inputs.model_shortfalls()
    read_hosts(inputs.scenario, list(stars.name))
    if giants := stars.is_giant.sum():
        yield giants_note(giants, "the stars kept")
    occurrence = inputs.occurrence
    lacking = sorted(
        star_type for star_type in set(stars.spectral_type) if not occurrence.covers(star_type)
    )
    if lacking and occurrence.by_type:
        yield (
            remark(
                "types_without_rates",
                f"{occurrence.name} has no rates for type {', '.join(lacking)}. Such targets have "
                "a depth but no detections, and are counted as uncounted_targets.",
            )
        )


def _refuse_near_misses(sweep: Sweep) -> None:
    """Refuse a mistyped built-in name, which would otherwise be reported as a missing file."""
    used = sweep.keys_of("detections")
    for key in filter(used.__contains__, BUILT_IN):
        names = BUILT_IN[key]
        files = (value for value in sweep.values(key) if names and isinstance(value, str | Source))
        for path in (Path(as_source(value).path) for value in files):
            is_unknown = not (str(path) in names or path.suffix or path.exists())
            if is_unknown and (hint := suggest(path.name, names)):
                raise InputError(f"{key}: '{path.name}' is neither built in nor a file.{hint}")


_STARTS = ("has_", "scenario_", "count_", "variance_share_")
"""The prefixes of the names of generated variables and columns."""
_ENDINGS = tuple(f"_{name}" for name in names_of(OF_A_REGIONS_COUNT))
"""The endings of a region's columns."""


def refuse_taken_names(sweep: Sweep, products: Sequence[Product]) -> None:
    """Raise an InputError if a dimension of designs has the name of a variable or a column."""
    taken = _names_in_use([product for product in products if product.takes_names(sweep)])
    for name in sweep.axes:
        looks_taken = name in taken or name.startswith(_STARTS) or name.endswith(_ENDINGS)
        if looks_taken and name in sweep.design_axes:
            raise InputError(
                f"sweep: datasets and tables use the name '{name}' for something else. Give these "
                "designs another, such as `design`."
            )


def _names_in_use(products: Sequence[Product]) -> set[str]:
    """The names of all stored variables and dimensions, and the headings of the products'
    tables.
    """
    names = {*VARIABLES, *(dim for variable in VARIABLES.values() for dim in variable.dims)}
    tables = [step for product in products for step in product.steps if isinstance(step, TableStep)]
    for columns in (of_file for table in tables for of_file in table.columns.values()):
        names.update(names_of(columns))
        names.update(column.if_swept for column in columns if column.if_swept)
    return names
