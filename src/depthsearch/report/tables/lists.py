"""Long CSV files with many rows for each scenario. They are written as their rows arrive."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.config.sweep import Index
from depthsearch.inputs.plan import VISIT_COLUMNS, wavelength_column
from depthsearch.kernels.units import Floats
from depthsearch.report.tables.formats import csv_cell
from depthsearch.report.tables.results import region_column
from depthsearch.store.atomic import replacing
from depthsearch.store.netcdf import Axes
from depthsearch.store.scenarios import Scenarios, indices
from depthsearch.store.variables import Arrays

Row = dict[str, Any]
SelectionReader = Callable[[Sequence[str]], Iterable[tuple[Index, Arrays]]]
"""Gives some variables of every scenario's selection."""
OF_TARGETS = {
    "star": "star",
    "other_names": "other_names",
    "spectral_type": "star_type",
    "distance_pc": "distance",
    "luminosity_lsun": "luminosity",
    "age_myr": "age",
    "least_mass_limit_jupiter": "least_mass_limit",
    "wavelength_nm": "star_wavelength",
    "visits": "target_visits",
    "integration_days": "integration_days",
    "detections": "target_detections",
    "spectra": "star_spectra",
}
_OF_MASS_LIMITS = {
    "mass_limit_jupiter": "mass_limit",
    "at_age_min": "mass_limit_young",
    "at_age_max": "mass_limit_old",
}
MASS_LIMIT_COLUMNS = ("star", "separation_arcsec", "separation_au", *_OF_MASS_LIMITS, "at_floor")
_VISIT_VARIABLES = (
    *("visit_star", "visit_day", "visit_integration_days"),
    *("star", "selected", "integration_days", "star_wavelength"),
)


def write_rows(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    with replacing(path) as aside, aside.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)


def write_list(
    path: Path, axes: Axes, columns: Sequence[str], lists: Iterable[tuple[Index, Iterable[Row]]]
) -> None:
    """Each scenario's rows, led by its values of the swept keys."""
    body = (
        [*(axes[key][index[key]] for key in axes), *(row.get(name, "") for name in columns)]
        for index, rows in lists
        for row in rows
    )
    write_rows(path, chain([[*axes, *columns]], body))


def write_targets(path: Path, targets: Scenarios) -> None:
    lists = ((index, target_rows(targets.read(index))) for index in indices(targets))
    write_list(path, targets.axes, target_columns(targets), lists)


def target_columns(targets: Scenarios) -> list[str]:
    regions = (targets.read(index, ["region"]).get("region", ()) for index in indices(targets))
    by_region = dict.fromkeys(region_column(name, "detections") for name in chain(*regions))
    own = (column for column, name in OF_TARGETS.items() if name in targets.names)
    return [*(column for column in own if column not in targets.axes), *by_region]


def target_rows(targets: Arrays) -> Iterator[Row]:
    """A scenario's targets, with the greatest yield first."""
    order = np.argsort(-targets["target_yield"], kind="stable")
    columns = {column: targets[name] for column, name in OF_TARGETS.items() if name in targets}
    for at, region in enumerate(targets.get("region", ())):
        columns[region_column(region, "detections")] = targets["target_region_detections"][at]
    for cells in zip(*(values[order].tolist() for values in columns.values()), strict=True):
        yield dict(zip(columns, cells, strict=True))


def write_visits(path: Path, axes: Axes, read: SelectionReader) -> None:
    """Every scenario's visits, with their wavelengths if any star has its own."""
    has_bands = any("star_wavelength" in each for _, each in read(["star_wavelength"]))
    wavelength = wavelength_column(axes)
    lists = ((at, visit_rows(each, wavelength)) for at, each in read(_VISIT_VARIABLES))
    write_list(path, axes, [*VISIT_COLUMNS, *[wavelength] * has_bands], lists)


def visit_rows(selection: Arrays, wavelength: str) -> Iterator[Row]:
    """A scenario's visits, numbered from 1 for each star. Without revisits, each is on day 0."""
    if len(selection.get("visit_star", ())):
        visits = [selection[f"visit_{name}"] for name in ("star", "day", "integration_days")]
    else:
        timed = (selection["selected"] != 0) & np.isfinite(selection["integration_days"])
        visits = [
            selection["star"][timed],
            np.zeros(timed.sum()),
            selection["integration_days"][timed],
        ]
    count: dict[str, int] = {}
    own = dict(zip(selection["star"], selection.get("star_wavelength", ()), strict=False))
    for star, day, days in zip(*(column.tolist() for column in visits), strict=True):
        count[star] = count.get(star, 0) + 1
        row = dict(zip(VISIT_COLUMNS, (star, count[star], day, days), strict=True))
        yield row | {wavelength: float(own.get(star, np.nan))}


def star_separations(selection: Arrays) -> Floats:
    """(star, separation) in arcseconds, whether or not the stars share one curve."""
    own, shared = (selection.get(name, np.nan) for name in ("star_separation", "separation"))
    return np.broadcast_to(np.fmin(own, shared), selection["limit"].shape)


def mass_limit_rows(selection: Arrays) -> Iterator[Row]:
    for at, angles in enumerate(star_separations(selection)):
        limits = (selection[name][at] for name in _OF_MASS_LIMITS.values())
        table, is_used = (
            np.column_stack([angles, angles * selection["distance"][at], *limits]),
            np.isfinite(angles),
        )
        for numbers, at_floor in zip(
            table[is_used].tolist(), selection["at_floor"][at][is_used], strict=True
        ):
            rounded = (float(f"{number:.7g}") for number in numbers)
            cells = (selection["star"][at], *rounded, "true" if at_floor else "false")
            yield dict(zip(MASS_LIMIT_COLUMNS, cells, strict=True))
