"""Limits as an image."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from depthsearch.config.survey_values import LimitsFile
from depthsearch.errors import InputError
from depthsearch.io.tables.cells import Cells, row_numbers
from depthsearch.io.tables.dates import day_of
from depthsearch.io.tables.images import Picture, read_picture
from depthsearch.io.tables.measure import is_plausible, stated_unit, unit_of
from depthsearch.io.tables.numbers import span
from depthsearch.io.tables.table import READ, Column, Table
from depthsearch.io.tables.units import Unit, parse_unit
from depthsearch.numerics.units import Singles
from depthsearch.surveys.limits import LimitMap
from depthsearch.surveys.readers.limits import values
from depthsearch.surveys.readers.limits.headers import cards_for, placement_of
from depthsearch.surveys.readers.limits.observed import NOT_IN_LOD, Limits, Observed, Setting

_PIXELS_TRIED = 1000  # which are enough to show a wrong unit
_THINNEST = 12  # a longer array with fewer rows or columns is a stack of curves


def picture_in(source: LimitsFile) -> Picture | None:
    """The file's image, unless it has a table of limits."""

    def holds_limits(headings: list[str]) -> bool:
        return bool(source.columns) or any(map(values.SEPARATION.names_it, headings))

    return read_picture(Path(source.path), holds_limits)


def read_map(source: LimitsFile, picture: Picture, given: Setting) -> Limits:
    height, width = picture.pixels.shape
    short, long = sorted(picture.pixels.shape)
    if short < _THINNEST and long >= 3 * short and not source.centre:
        raise InputError(
            f"{source.path}: an array of {height}×{width} is too thin to be a map, and as "
            f"{short} curves it has no separations. Save one curve beside its separations, as 2×N "
            "or as a table."
        )
    table, column, unit = _unit(source, picture, given.is_thermal)
    scale, centre, north_deg, is_mirrored = placement_of(source, picture, table)
    assert centre and north_deg is not None
    if not scale:
        cards = cards_for("pixel_scale_mas", picture)
        unused = f" Its header's {cards} is not understood as one." if cards else ""
        raise InputError(
            f"{source.path}: it is a map of {width}×{height} pixels, with no scale. Give `limits` "
            f"as a mapping of `path` and `pixel_scale_mas`.{unused} A curve must be 2×N or N×2."
        )
    x, y = centre
    if not (-0.5 <= x <= width - 0.5 and -0.5 <= y <= height - 0.5):
        raise InputError(
            f"{source.path}: the centre [{x:g}, {y:g}] is off its image, whose columns run from 0 "
            f"to {width - 1} and rows from 0 to {height - 1}"
        )

    is_in_mass = column.quantity is values.MASS
    read = partial(_read, source, unit, 1.0 if is_in_mass else given.scale)
    image = LimitMap(read, scale / 1000, centre, north_deg)
    if is_mirrored:
        image = LimitMap(partial(_flipped, read), scale / 1000, (width - 1 - x, y), -north_deg)
    dates = (str(picture.cards.get(card, "")) for card in ("DATE-OBS", "MJD-OBS"))
    day = next(filter(None, map(day_of, dates)), math.nan)
    observed = Observed(image, source.path, day=day, is_apparent=column.quantity is values.APPARENT)
    heading = (
        f"{READ}{table.name}: a map of {width}×{height} pixels, with the star at [{x:g}, {y:g}]"
    )
    sky = (
        f"{READ}{table.name}: pixels of {scale:.4g} mas, with north at {north_deg:.4g}° and east "
        f"{'clockwise' if is_mirrored else 'anticlockwise'} from it"
    )
    notes = [heading, sky, *table.notes[1:]]
    unclear = "its map" if values.is_unclear(table, column) else ""
    return Limits([observed], notes, is_in_mass, NOT_IN_LOD, unclear)


def _flipped(read: Callable[[], Singles]) -> Singles:
    return np.ascontiguousarray(read()[:, ::-1])


def _unit(source: LimitsFile, picture: Picture, is_thermal: bool) -> tuple[Table, Column, Unit]:
    """Some of its pixels as a table of one column, so that its unit is settled as a curve's is."""
    written = str(picture.cards.get("BUNIT", "")).strip()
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
    unit = unit_of(table, column)
    stated = stated_unit(table, column)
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


def _read(source: LimitsFile, unit: Unit, scale: float) -> Singles:
    """NaN where a pixel is not positive, or hides every planet."""
    if not (picture := picture_in(source)):
        raise InputError(f"{source.path}: it is no longer a map")
    pixels = picture.pixels
    has_data = pixels < 0 if unit.form == "log10" and unit.base == "ratio" else pixels > 0
    limit = pixels if unit == Unit(unit.base) else unit.convert(pixels.astype(float))
    has_data &= (limit > 1e-30) & (limit <= (1 if unit.base == "ratio" else 1e30))
    if not has_data.any():
        raise InputError(f"{source.path}: no pixel of its map holds a limit")
    return np.where(has_data, limit * scale, np.nan).astype(np.float32, copy=False)
