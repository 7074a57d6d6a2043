"""The observed stars as rows."""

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
    axes = targets.axes
    lists = ((index, target_rows(targets.read(index), axes)) for index in indices(targets))
    write_list(path, axes, names_of(target_columns(targets)), lists)


def target_columns(targets: Scenarios) -> list[Column]:
    """A swept key's own column stands for that of its name."""
    own = [
        column
        for variable, column in COLUMN_OF.items()
        if variable in targets.names and column.name not in targets.axes
    ]
    axes = targets.axes
    regions = [in_region(REGION_DETECTIONS, name, axes) for name in _labels(targets, "region")]
    steps = _labels(targets, "spectrum_step")
    return [*own, *regions, *(of_step(each, name, axes) for name in steps for each in OF_A_STEP)]


def _labels(targets: Scenarios, dim: str) -> list[str]:
    each = (targets.read(index, [dim]).get(dim, ()) for index in indices(targets))
    return list(dict.fromkeys(chain.from_iterable(each)))


def target_rows(targets: Arrays, swept: Collection[str]) -> Iterator[Row]:
    """A scenario's targets, with the greatest yield first."""
    order = np.argsort(-targets["target_yield"], kind="stable")
    values = {column.name: targets[name] for name, column in COLUMN_OF.items() if name in targets}
    for at, region in enumerate(targets.get("region", ())):
        column = in_region(REGION_DETECTIONS, region, swept)
        values[column.name] = targets["target_region_detections"][at]
    for at, step in enumerate(targets.get("spectrum_step", ())):
        for column in OF_A_STEP:
            values[of_step(column, step, swept).name] = targets[f"star_step_{column.name}"][at]
    for cells in zip(*(each[order].tolist() for each in values.values()), strict=True):
        yield dict(zip(values, cells, strict=True))
