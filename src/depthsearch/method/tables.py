"""The table targets.csv, which lists each scenario's observed stars."""

from collections.abc import Collection, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from depthsearch.io.datasets.scenarios import Scenarios, indices
from depthsearch.io.datasets.variables import Arrays
from depthsearch.method.reporting.columns import OF_A_STEP, REGION_DETECTIONS, in_region, of_step
from depthsearch.method.results import BY_STAR, TargetList
from depthsearch.report.columns import Column, Row, columns_of, names_of
from depthsearch.report.tables.lists import write_list

COLUMN_OF = columns_of(TargetList, BY_STAR)
"""The fixed columns of targets.csv, by the variable that each shows."""


def write_targets(path: Path, targets: Scenarios) -> None:
    """Write every scenario's observed stars, from targets.nc, to the CSV file ``path``."""
    axes = targets.axes
    lists = ((index, target_rows(targets.read(index), axes)) for index in indices(targets))
    write_list(path, axes, names_of(target_columns(targets)), lists)


def target_columns(targets: Scenarios) -> list[Column]:
    """The columns of targets.csv: the fixed ones, then those of regions and further spectra.

    A fixed column is left out if a swept key has its name, since the key already has a column.
    """
    fixed = [
        column
        for variable, column in COLUMN_OF.items()
        if variable in targets.names and column.name not in targets.axes
    ]
    axes = targets.axes
    regions = [in_region(REGION_DETECTIONS, name, axes) for name in _labels(targets, "region")]
    steps = _labels(targets, "spectrum_step")
    return [
        *fixed,
        *regions,
        *(of_step(column, name, axes) for name in steps for column in OF_A_STEP),
    ]


def _labels(targets: Scenarios, dim: str) -> list[str]:
    """The labels that a dimension, such as "region", has in any scenario, each once."""
    labels_by_scenario = (targets.read(index, [dim]).get(dim, ()) for index in indices(targets))
    return list(dict.fromkeys(chain.from_iterable(labels_by_scenario)))


def target_rows(targets: Arrays, swept: Collection[str]) -> Iterator[Row]:
    """One scenario's targets as rows, the greatest yield first. ``swept`` has the swept keys."""
    order = np.argsort(-targets["target_yield"], kind="stable")
    values = {column.name: targets[name] for name, column in COLUMN_OF.items() if name in targets}
    for position, region in enumerate(targets.get("region", ())):
        column = in_region(REGION_DETECTIONS, region, swept)
        values[column.name] = targets["target_region_detections"][position]
    for position, step in enumerate(targets.get("spectrum_step", ())):
        for column in OF_A_STEP:
            values[of_step(column, step, swept).name] = targets[f"star_step_{column.name}"][
                position
            ]
    for cells in zip(*(array[order].tolist() for array in values.values()), strict=True):
        yield dict(zip(values, cells, strict=True))
