"""Read limits from an image: the unit of its pixels, and how it lies on the sky.

The scale, centre and orientation come from the FITS header, unless keys under `limits` give them.
"""

import math
import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.units import Unit, parse_unit
from depthsearch.errors import InputError
from depthsearch.io.tables.cell_values import format_range, parse_epoch
from depthsearch.io.tables.cells import Cells, row_numbers
from depthsearch.io.tables.checks import describe_cards
from depthsearch.io.tables.formats.detect import Picture, read_picture
from depthsearch.io.tables.measure import BY_DEFAULT, is_plausible, stated_unit, unit_of
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.notes import reading
from depthsearch.numerics.units import Floats, Singles
from depthsearch.surveys.keys import LimitsFile
from depthsearch.surveys.limits import LimitMap
from depthsearch.surveys.readers.limits.columns import (
    APPARENT,
    CONTRAST,
    MASS,
    SEPARATION,
    blank_placeholders,
    check_sigma,
    find_limit_column,
    has_unclear_magnitudes,
)
from depthsearch.surveys.readers.limits.records import (
    UNUSED_UNLESS_IN_LOD,
    EpochLimits,
    FileLimits,
    LimitsContext,
)

_PIXELS_SAMPLED = 1000
"""The most pixels from which a map's unit is judged. They are enough to show a wrong unit."""
_THINNEST_MAP = 12
"""A long array with fewer rows or columns than this is a stack of curves, and not a map."""
_SAME_SCALE = 0.02
"""The relative difference within which two pixel scales agree."""
_SAME_CENTRE_PIXELS = 1.0
"""The distance within which two positions of the star agree."""
_SAME_ANGLE_DEG = 1.0
"""The difference within which two directions of north agree."""
_WCS_CARD = re.compile(
    r"(CTYPE|CUNIT|CRPIX|CRVAL|CDELT|CROTA)[12]|(CD|PC)[12]_[12]|L..POLE|RADESYS|EQUINOX"
)
"""The names of the FITS cards that make a two-dimensional world coordinate system (WCS)."""
_OTHER_CARDS = {
    "pixel_scale_mas": r"PI?X_?(SCA?LE?|TOARC|ELSCL)\w*|PLA?TE?_?SC\w*|CDELT[12]|CD1_1",
    "centre": r"(STAR|PSF|MASK)_?(CEN|CENT)?_?[XY]|[XY]_?(CEN|CENTER|CENTRE|STAR)|CRPIX[12]",
    "north_deg": r"ROLL\w*|ORIENTAT|PA(_\w+)?|POSANG\w*|NORTH\w*|CROTA2",
}
"""For each key, a pattern for the cards in which other programs keep its value. Their conventions
differ, so these cards are only pointed out to the user."""


def read_image(source: LimitsFile) -> Picture | None:
    """Return the image in a file of limits; or None if it has none, or has a table of limits."""

    def holds_limits(headings: list[str]) -> bool:
        """Return whether a table with these headings is to be read in place of an image."""
        return bool(source.columns) or any(map(SEPARATION.names_it, headings))

    return read_picture(Path(source.path), holds_limits)


def read_map(source: LimitsFile, picture: Picture, context: LimitsContext) -> FileLimits:
    """Interpret a file's image as a map of limits. The pixels are not kept, but read when used."""
    height, width = picture.pixels.shape
    short_side, long_side = sorted(picture.pixels.shape)
    if short_side < _THINNEST_MAP and long_side >= 3 * short_side and not source.centre:
        raise InputError(
            f"{source.path}: an array of {height}×{width} is too thin to be a map, and as "
            f"{short_side} curves it has no separations. Save one curve beside its separations, as "
            "2×N or as a table."
        )
    table, column, unit = _find_unit(source, picture, context.is_thermal)
    scale_mas, centre, north_deg, is_mirrored = _find_placement(source, picture, table)
    assert centre and north_deg is not None
    if not scale_mas:
        cards = _cards_suggesting("pixel_scale_mas", picture)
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

    is_in_mass = column.quantity is MASS
    read = partial(_read_pixels, source, unit, 1.0 if is_in_mass else context.scale)
    pixel_arcsec = scale_mas / 1000
    if is_mirrored:  # flip it, so that east is anticlockwise from north on every map
        limits = LimitMap(
            partial(_read_flipped, read), pixel_arcsec, (width - 1 - x, y), -north_deg
        )
    else:
        limits = LimitMap(read, pixel_arcsec, centre, north_deg)
    dates = (str(picture.cards.get(card, "")) for card in ("DATE-OBS", "MJD-OBS"))
    day = next(filter(None, map(parse_epoch, dates)), math.nan)
    epoch = EpochLimits(limits, source.path, day=day, is_apparent=column.quantity is APPARENT)

    east = "clockwise" if is_mirrored else "anticlockwise"
    directions = f"north at {north_deg:.4g}° and east {east} from it"
    notes = [
        reading(table.name, f"a map of {width}×{height} pixels, with the star at [{x:g}, {y:g}]"),
        reading(table.name, f"pixels of {scale_mas:.4g} mas, with {directions}"),
        *table.notes[1:],  # the first describes the sample of pixels as if it were the file
    ]
    unclear = "its map" if has_unclear_magnitudes(table, column) else ""
    return FileLimits([epoch], notes, is_in_mass, UNUSED_UNLESS_IN_LOD, unclear)


# The pixels.


def _read_pixels(source: LimitsFile, unit: Unit, scale: float) -> Singles:
    """Read a map's limits, converted from ``unit`` and multiplied by ``scale``, with axes (y, x).

    A limit is NaN where a pixel is a placeholder such as 0, or would hide every planet.
    """
    if not (picture := read_image(source)):
        raise InputError(f"{source.path}: it is no longer a map")
    pixels = picture.pixels
    has_data = pixels < 0 if unit.form == "log10" and unit.base == "ratio" else pixels > 0
    limit = pixels if unit == Unit(unit.base) else unit.convert(pixels.astype(float))
    has_data &= (limit > 1e-30) & (limit <= (1 if unit.base == "ratio" else 1e30))
    if not has_data.any():
        raise InputError(f"{source.path}: no pixel of its map holds a limit")
    return np.where(has_data, limit * scale, np.nan).astype(np.float32, copy=False)


def _read_flipped(read: Callable[[], Singles]) -> Singles:
    """Read a map, and reverse its x axis."""
    return np.ascontiguousarray(read()[:, ::-1])


def _find_unit(
    source: LimitsFile, picture: Picture, is_thermal: bool
) -> tuple[Table, TableColumn, Unit]:
    """Decide the unit of a map's pixels, by the rules that decide the unit of a curve.

    A sample of the pixels is made into a table of one column. Returns that table, which holds the
    notes; its column, whose quantity says what the limits are; and the unit.
    """
    header_unit = str(picture.cards.get("BUNIT", "")).strip()
    is_in_mass = MASS.key in source.units or parse_unit(header_unit, MASS.bases)
    if is_in_mass and not is_thermal:
        raise InputError(f"{source.path}: it is a map of masses, which needs `light: thermal`")
    if header_unit.casefold() == "contrast":  # which may be a ratio or magnitudes
        header_unit = ""
    pixels = picture.pixels[np.isfinite(picture.pixels) & (picture.pixels != 0)]
    if not pixels.size:
        raise InputError(f"{source.path}: every pixel of its map is NaN or 0, and so has no data")
    if stray_keys := {*source.columns, *source.units} - {CONTRAST.key, MASS.key}:
        raise InputError(f"{source.path}: it is a map, which has no {min(stray_keys)}; remove that")

    sample = np.sort(pixels[:: pixels.size // _PIXELS_SAMPLED + 1])
    texts = list(map(str, np.resize(sample, max(sample.size, 2))))
    headings = ["mass" if is_in_mass else "limit"]
    cells = Cells(headings, [header_unit], lambda _: texts, row_numbers(len(texts)))
    table = Table(source.model_copy(update={"columns": {}}), cells)
    column = find_limit_column(table, is_thermal)
    assert column
    blank_placeholders(table, column)
    del table.notes[1:]  # these count only the sampled pixels
    check_sigma(table, column, source)
    unit = unit_of(table, column)
    stated = stated_unit(table, column)
    numbers = table.any_numbers(column)
    if not (unit and stated) or not _is_credible(column, unit, numbers, stated.how):
        table.problem(
            f"its pixels ({format_range(sample.astype(float))}) are not limits in the unit "
            f"'{stated and stated.unit}'. Under `units`, give ratio, dmag, log10 or apparent_mag "
            "as `contrast`, or mjup as `mass`."
        )
    table.stop_if_wrong()
    assert unit and stated
    fact = f"{column.quantity.key} in {stated.unit} ({stated.how}): about {format_range(numbers)}"
    table.notes.append(reading(table.name, fact))
    # Apparent magnitudes become 10^(−0.4·m), by the same conversion as for Δmag.
    return table, column, Unit("ratio", form="dmag") if column.quantity is APPARENT else unit


def _is_credible(column: TableColumn, unit: Unit, numbers: Floats, unit_origin: str) -> bool:
    """Return whether some pixels' ``numbers`` could be limits in a unit.

    Their median must be possible. They must also be plausible, if ``unit_origin`` says that the
    unit is only the default.
    """
    limits = unit.convert(numbers[np.isfinite(numbers)])
    low, high = column.quantity.possible
    if not (limits.size and low <= np.median(limits) <= high):
        return False
    return bool(unit_origin != BY_DEFAULT or is_plausible(column.quantity, unit.base, limits))


# How a map lies on the sky.


class MapPlacement(NamedTuple):
    """How a map lies on the sky. The fields are named for keys under `limits`; None is unknown."""

    pixel_scale_mas: float | None = None
    """The width of a pixel, in milliarcseconds."""
    centre: tuple[float, float] | None = None
    """The star's position (x, y), in pixels counted from 0."""
    north_deg: float | None = None
    """The direction of north, in degrees anticlockwise from +y."""
    mirrored: bool | None = None
    """Whether east is clockwise from north."""


def _find_placement(source: LimitsFile, picture: Picture, table: Table) -> MapPlacement:
    """Take each part of a map's placement from its key, or else the header, or else a default.

    Only the scale has no default, and can stay None. Warnings are added to ``table``.
    """
    height, width = picture.pixels.shape
    defaults = MapPlacement(None, ((width - 1) / 2, (height - 1) / 2), 0.0, False)
    from_header = _placement_in_header(picture, table)
    values = {}
    for key, default in defaults._asdict().items():
        configured = getattr(source, key)
        in_header = getattr(from_header, key)
        if configured is not None:
            values[key] = configured
            if in_header is not None and not _values_agree(key, configured, in_header):
                table.warn(
                    f"`{key}` is {_as_yaml(configured)}, but its header gives "
                    f"{_as_yaml(in_header)}. The key is used.",
                    code="key_overrides_header",
                )
        elif in_header is not None:
            values[key] = in_header
        else:
            values[key] = default
            if default is not None and (cards := _cards_suggesting(key, picture)):
                table.warn(
                    f"`{key}` is taken to be {_as_yaml(default)}. Its header's {cards} is not "
                    "used; if that says otherwise, set the key under `limits`.",
                    code="header_card_unused",
                )
    if source.centre is None and from_header.centre:
        _warn_of_another_centre(picture, from_header.centre, table)
    return MapPlacement(**values)


def _cards_suggesting(key: str, picture: Picture) -> str:
    """List, as text, the header cards that might hold a key's value. Cards of 0 are left out."""
    cards = {name: value for name, value in picture.cards.items() if value}
    return describe_cards(cards, _OTHER_CARDS[key]) if key in _OTHER_CARDS else ""


def _warn_of_another_centre(picture: Picture, centre: tuple[float, float], table: Table) -> None:
    """Warn if other header cards put the star away from ``centre``, the WCS's reference pixel."""
    # Those cards may count from 0 or from 1, so allow a pixel around either.
    elsewhere = {
        name: value
        for name, value in picture.cards.items()
        if isinstance(value, int | float) and abs(value - 0.5 - centre["Y" in name]) > 1.5
    }
    cards = {name: value for name, value in elsewhere.items() if not name.startswith("CRPIX")}
    if listed := describe_cards(cards, _OTHER_CARDS["centre"]):
        table.warn(
            f"the star is taken to be at its reference pixel, {_as_yaml(centre)}. Its header's "
            f"{listed} is not used; if the star is there, set `centre` under `limits`.",
            code="other_centre_in_header",
        )


def _placement_in_header(picture: Picture, table: Table) -> MapPlacement:
    """Return as much of a map's placement as its WCS gives. Warnings are added to ``table``."""
    cards = {name: value for name, value in picture.cards.items() if _WCS_CARD.fullmatch(name)}
    if not cards:
        return MapPlacement()
    centre = _reference_pixel(cards, picture)
    if not any(name.startswith("CD") for name in cards):  # neither CDELTn nor CDi_j gives a scale
        return MapPlacement(centre=centre)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Astropy reports each old spelling that it mends
            steps, is_on_sky, origin = _pixel_steps_mas(cards)
    except (ValueError, KeyError, MemoryError) as error:  # wcslib's faults have these kinds
        table.warn(
            f"its header's coordinates are not used: {str(error).strip().splitlines()[-1]}",
            code="header_coordinates_unused",
        )
        return MapPlacement(centre=centre)
    if steps is None:
        return MapPlacement(centre=centre)

    pixel_width, pixel_height = np.hypot(*steps)
    scale = math.sqrt(abs(np.linalg.det(steps)))
    if max(pixel_width, pixel_height) > (1 + _SAME_SCALE) * scale:
        table.warn(
            f"its pixels are {pixel_width:.4g} by {pixel_height:.4g} mas, or are skewed. They are "
            f"taken as squares of {scale:.4g} mas.",
            code="pixels_not_square",
        )
    if not is_on_sky:  # offsets that do not say which way is east
        return MapPlacement(scale, origin if origin and _could_be_star(origin, picture) else None)
    north_x, north_y = np.linalg.solve(steps, [0, 1])
    north_deg = round(math.degrees(math.atan2(-north_x, north_y)), 6)
    return MapPlacement(scale, centre, north_deg, bool(np.linalg.det(steps) > 0))


def _reference_pixel(cards: dict[str, Any], picture: Picture) -> tuple[float, float] | None:
    """Return the WCS's reference pixel (x, y), counted from 0, if the star could be there."""
    x, y = (cards.get(name) for name in ("CRPIX1", "CRPIX2"))
    if not (isinstance(x, int | float) and isinstance(y, int | float)):
        return None
    pixel = (x - 1.0, y - 1.0)
    return pixel if _could_be_star(pixel, picture) else None


def _could_be_star(pixel: tuple[float, float], picture: Picture) -> bool:
    """Return False for a pixel in the first corner or off the image: it only anchors the WCS."""
    x, y = pixel
    height, width = picture.pixels.shape
    return -0.5 <= x <= width - 0.5 and -0.5 <= y <= height - 0.5 and max(x, y) > 0


def _pixel_steps_mas(
    cards: dict[str, Any],
) -> tuple[Floats | None, bool, tuple[float, float] | None]:
    """Find from WCS cards how far east and north one pixel along x or y goes, in milliarcseconds.

    Returns that (east/north, x/y) matrix, or None if the cards state no angles. Then comes whether
    the axes are celestial; and, if they are only offsets, the pixel (x, y) at which both are 0.
    """
    from astropy import units
    from astropy.wcs import WCS

    wcs = WCS({"WCSAXES": 2} | cards)
    if wcs.has_celestial:
        x, y = wcs.wcs.crpix - 1
        star = wcs.pixel_to_world(x, y).icrs
        neighbours = wcs.pixel_to_world([x + 1, x], [y, y + 1]).icrs
        offsets = star.spherical_offsets_to(neighbours)
        return np.array([offset.to_value("mas") for offset in offsets]), True, None
    if not all(unit.is_equivalent(units.mas) for unit in wcs.wcs.cunit):
        return None, False, None
    mas_per_unit = np.array([[unit.to(units.mas)] for unit in wcs.wcs.cunit])
    x, y = wcs.world_to_pixel_values(0, 0)
    return mas_per_unit * wcs.pixel_scale_matrix, False, (float(x), float(y))


def _values_agree(key: str, configured: Any, in_header: Any) -> bool:
    """Return whether a key of `MapPlacement` has nearly the value that the header gives."""
    if key == "pixel_scale_mas":
        return math.isclose(configured, in_header, rel_tol=_SAME_SCALE)
    if key == "centre":
        return math.dist(configured, in_header) <= _SAME_CENTRE_PIXELS
    if key == "north_deg":
        return bool(abs((configured - in_header + 180) % 360 - 180) <= _SAME_ANGLE_DEG)
    return bool(configured == in_header)


def _as_yaml(value: Any) -> str:
    """Write a number, a pair of numbers or a boolean as it would appear in a configuration."""
    if isinstance(value, tuple):
        return f"[{value[0]:.5g}, {value[1]:.5g}]"
    return str(value).lower() if isinstance(value, bool) else f"{value:.4g}"
