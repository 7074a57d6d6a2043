"""Limits as an image."""

import math
from functools import partial
from pathlib import Path

import numpy as np

from depthsearch.config.survey_values import LimitsFile
from depthsearch.errors import InputError
from depthsearch.inputs.limits import values
from depthsearch.inputs.limits.epochs import ADVICE
from depthsearch.inputs.limits.observed import NOT_IN_LOD, Limits, Observed, Setting
from depthsearch.kernels.units import Singles
from depthsearch.model.limits import Image
from depthsearch.tables.cells import Cells, row_numbers
from depthsearch.tables.dates import day_of
from depthsearch.tables.images import Picture, read_picture
from depthsearch.tables.measure import is_plausible, stated_unit
from depthsearch.tables.table import READ, Column, Table, span
from depthsearch.tables.units import Unit, parse_unit

_PIXELS_TRIED = 1000  # which are enough to show a wrong unit


def read_map(source: LimitsFile, picture: Picture, given: Setting) -> Limits:
    height, width = picture.pixels.shape
    if not source.pixel_scale_mas:
        raise InputError(
            f"{source.path}: it is a map of {width}×{height} pixels, with no scale. Give `limits` "
            "as a mapping of `path` and `pixel_scale_mas`. A curve must be 2×N or N×2."
        )
    x, y = source.centre or ((width - 1) / 2, (height - 1) / 2)
    if not (-0.5 <= x <= width - 0.5 and -0.5 <= y <= height - 0.5):
        raise InputError(
            f"{source.path}: the centre [{x:g}, {y:g}] is off its image, whose columns run from 0 "
            f"to {width - 1} and rows from 0 to {height - 1}"
        )
    table, column, unit = _unit(source, picture, given.is_thermal)
    is_in_mass = column.quantity is values.MASS
    read = partial(_read, source.path, unit, 1.0 if is_in_mass else given.scale)
    image = Image(read, source.pixel_scale_mas / 1000, (x, y), source.north_deg)
    day = day_of(picture.cards.get("DATE-OBS", "")) or day_of(picture.cards.get("MJD-OBS", ""))
    is_apparent = column.quantity is values.APPARENT
    observed = Observed(image, source.path, day=day or math.nan, is_apparent=is_apparent)
    heading = (
        f"{READ}{table.name}: a map of {width}×{height} pixels, with the star at [{x:g}, {y:g}]"
    )
    unclear = "its map" if values.is_unclear(table, column) else ""
    return Limits([observed], [heading, *table.notes[1:]], is_in_mass, NOT_IN_LOD, unclear, ADVICE)


def _unit(source: LimitsFile, picture: Picture, is_thermal: bool) -> tuple[Table, Column, Unit]:
    """Some of its pixels as a table of one column, so that its unit is settled as a curve's is."""
    written = picture.cards.get("BUNIT", "").strip()
    is_in_mass = values.MASS.key in source.units or parse_unit(written, values.MASS.bases)
    if is_in_mass and not is_thermal:
        raise InputError(f"{source.path}: it is a map of masses, which needs `light: thermal`")
    if written.casefold() == "contrast":
        written = ""
    pixels = picture.pixels[np.isfinite(picture.pixels) & (picture.pixels != 0)]
    if not pixels.size:
        raise InputError(f"{source.path}: every pixel of its map is NaN or 0, and so has no data")
    if stray := {*source.columns, *source.units} - {values.CONTRAST.key, values.MASS.key}:
        raise InputError(f"{source.path}: it is a map, which has no {min(stray)}; remove that")
    some = np.sort(pixels[:: pixels.size // _PIXELS_TRIED + 1])
    texts = list(map(str, np.resize(some, max(some.size, 2))))
    headings = ["mass" if is_in_mass else "limit"]
    cells = Cells(headings, [written], lambda _: texts, row_numbers(len(texts)))
    table = Table(source.model_copy(update={"columns": {}}), cells)
    column = values.limit_column(table, is_thermal)
    assert column
    values.set_aside_marks(table, column)
    del table.notes[1:]  # which count only some of the pixels
    values.check_level(table, column, source)
    unit, stated = values.unit_of(table, column), stated_unit(table, column)
    numbers = table.any_numbers(column)
    if not (unit and stated) or not _is_credible(column, unit, numbers, stated.how):
        table.problem(
            f"its pixels ({span(some.astype(float))}) are not limits in the unit "
            f"'{stated and stated.unit}'. Under `units`, give ratio, dmag, log10 or apparent_mag "
            "as `contrast`, or mjup as `mass`."
        )
    table.stop_if_wrong()
    assert unit and stated
    about = f"{column.quantity.key} in {stated.unit} ({stated.how}): about {span(numbers)}"
    table.notes.append(f"{READ}{table.name}: {about}")
    return table, column, Unit("ratio", form="dmag") if column.quantity is values.APPARENT else unit


def _is_credible(column: Column, unit: Unit, numbers: np.ndarray, how: str) -> bool:
    limits = unit.convert(numbers[np.isfinite(numbers)])
    low, high = column.quantity.possible
    is_possible = limits.size and low <= np.median(limits) <= high
    return bool(
        is_possible and (how != "by default" or is_plausible(column.quantity, unit.base, limits))
    )


def _read(path: str, unit: Unit, scale: float) -> Singles:
    """NaN where a pixel is not positive, or hides every planet."""
    if not (picture := read_picture(Path(path))):
        raise InputError(f"{path}: it is no longer a map")
    pixels = picture.pixels
    has_data = pixels < 0 if unit.form == "log10" and unit.base == "ratio" else pixels > 0
    limit = pixels if unit == Unit(unit.base) else unit.convert(pixels.astype(float))
    has_data &= (limit > 1e-30) & (limit <= (1 if unit.base == "ratio" else 1e30))
    if not has_data.any():
        raise InputError(f"{path}: no pixel of its map holds a limit")
    return np.where(has_data, limit * scale, np.nan).astype(np.float32, copy=False)
