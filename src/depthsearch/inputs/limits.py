"""A finished survey's detection limits."""

from typing import NamedTuple

import numpy as np

from depthsearch.config.files import STAR, matches
from depthsearch.config.keys import InstrumentSettings
from depthsearch.config.values import Source, as_source
from depthsearch.errors import InputError
from depthsearch.inputs import curves
from depthsearch.inputs.cache import until_changed
from depthsearch.inputs.catalog import NAME
from depthsearch.inputs.columns import Quantity
from depthsearch.inputs.table import Table
from depthsearch.model.coronagraph import Curve, lod_arcsec

EVERY_STAR = ""
_WAVELENGTH = Quantity("wavelength", "wavelength lambda λ", ("nm", "um"))


class Limits(NamedTuple):
    by_star: dict[str, Curve]
    """Flux ratio against arcseconds, by star name; one curve for all is under EVERY_STAR."""
    notes: list[str]


def load_limits(given: str | Source, instrument: InstrumentSettings) -> Limits:
    source = as_source(given)
    telescope = (instrument.wavelength_nm, instrument.diameter_m)
    if STAR not in source.path:
        return _read(source, *telescope)
    if not (files := matches(source.path, STAR)):
        raise InputError(f"{source.path}: no file has this name with a star's for {STAR}")
    each = {
        star: _read(source.model_copy(update={"path": path}), *telescope)
        for star, path in files.items()
    }
    for star, limits in each.items():
        if len(limits.by_star) > 1:
            raise InputError(f"{files[star]}: it is named for one star, but holds several")
    by_star = {star: next(iter(limits.by_star.values())) for star, limits in each.items()}
    return Limits(by_star, [note for limits in each.values() for note in limits.notes])


@until_changed
def _read(source: Source, wavelength_nm: float, diameter_m: float) -> Limits:
    table = Table.open(source, [curves.SEPARATION, curves.CONTRAST, NAME, _WAVELENGTH])
    columns = curves.separation_columns(table)
    unit = next(unit for unit in (*curves.ARCSEC, "lod") if unit in columns)
    separation = curves.read_separation(table, columns[unit])
    if unit == "lod":
        wavelength_nm = _own_wavelength(table) or wavelength_nm
        table.note(f"λ/D is taken for {wavelength_nm:g} nm on {diameter_m:g} m.")
    separation = separation * curves.ARCSEC.get(unit, lod_arcsec(wavelength_nm, diameter_m))
    column = table.find(curves.CONTRAST) or curves.other_column(
        table, curves.CONTRAST, columns[unit]
    )
    contrast = curves.read_contrast(table, column or table.require(curves.CONTRAST))

    names = [EVERY_STAR] * len(table)
    if name_column := table.find(NAME):
        names = table.texts(name_column)
        table.refuse(np.array(names) == "", name_column, "a star's name")
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    if max(map(len, rows.values())) > curves.MAX_CURVE_ROWS:
        raise table.error(f"a curve has more than the limit of {curves.MAX_CURVE_ROWS:,} rows")
    by_star = {
        name: curves.sorted_curve(table, separation, contrast, np.array(own))
        for name, own in rows.items()
    }
    return Limits(by_star, table.notes)


def _own_wavelength(table: Table) -> float | None:
    """The wavelength in nm that the file gives. Without a unit, only hundreds can be nm."""
    if not (column := table.find(_WAVELENGTH)):
        return None
    values = table.numbers(column)
    table.refuse((values != values[0]) | (values <= 0), column, "the file's one wavelength")
    unit = table.known_unit(column) or ("nm" if 300 <= values[0] < 3000 else table.unit(column))
    return float(values[0]) * (1000 if unit == "um" else 1)
