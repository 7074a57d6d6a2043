"""The observed stars as rows."""

from collections.abc import Container, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from depthsearch.report.columns import Column, Row, names_of
from depthsearch.report.columns.results import REGION_DETECTIONS, in_region
from depthsearch.report.columns.targets import COLUMN_OF
from depthsearch.report.tables.lists import write_list
from depthsearch.store.scenarios import Scenarios, indices
from depthsearch.store.variables import Arrays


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
    each = (targets.read(index, ["region"]).get("region", ()) for index in indices(targets))
    regions = dict.fromkeys(chain.from_iterable(each))
    return [*own, *(in_region(REGION_DETECTIONS, name, targets.axes) for name in regions)]


def target_rows(targets: Arrays, swept: Container[str]) -> Iterator[Row]:
    """A scenario's targets, with the greatest yield first."""
    order = np.argsort(-targets["target_yield"], kind="stable")
    values = {column.name: targets[name] for name, column in COLUMN_OF.items() if name in targets}
    for at, region in enumerate(targets.get("region", ())):
        column = in_region(REGION_DETECTIONS, region, swept)
        values[column.name] = targets["target_region_detections"][at]
    for cells in zip(*(each[order].tolist() for each in values.values()), strict=True):
        yield dict(zip(values, cells, strict=True))
