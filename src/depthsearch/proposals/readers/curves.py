"""Read the key `contrast_curves`: limits by stellar magnitude and exposure, in either form.

Separations, contrasts and filters are read by the same code as a finished survey's `limits`.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from depthsearch.errors import InputError, abridge
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.many_files import merge_file_notes
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Table, cache_until_changed
from depthsearch.method.readers import curves
from depthsearch.method.readers.stars.quantities import magnitude_quantity
from depthsearch.notes import Note
from depthsearch.numerics.units import SECONDS_PER_DAY, Bools, Floats, Ints, in_hours
from depthsearch.proposals.curves import ContrastCurves, CurveGrid, FloorAndBackground
from depthsearch.scenarios.files import matches
from depthsearch.surveys.curves_by_magnitude import CurvesByMagnitude, on_shared_rows
from depthsearch.surveys.keys import LimitsFile
from depthsearch.surveys.readers.limits import curves as limits
from depthsearch.surveys.readers.limits.columns import (
    APPARENT,
    CONTRAST,
    SEPARATION,
    blank_placeholders,
    check_sigma,
    find_limit_column,
    has_unclear_magnitudes,
)
from depthsearch.surveys.readers.limits.filters import filter_key
from depthsearch.surveys.readers.limits.records import LimitsContext

_EXPOSURE = Quantity(
    "exposure",
    "exposure exposure_time exp_time exptime t_exp texp integration integration_time t_int",
    {"days": (1 / SECONDS_PER_DAY, 30)},
    ("s", "min", "h"),
    possible=(1e-12, np.inf),
)
"""The column of integration time, without overheads."""
_FLOOR = replace(
    CONTRAST,
    key="floor",
    names="floor contrast_floor speckle_floor",
    aside="",
    zero_is_blank=False,
    pattern=None,
)
"""The column of the flux ratio that an endless exposure would reach."""
_BACKGROUND = magnitude_quantity("background_mag", "background_mag background bkg_mag")
"""The column of the limit around a faint star, as an apparent magnitude."""
_QUANTITIES = (
    *(SEPARATION, CONTRAST, APPARENT, limits.STAR_MAG, _EXPOSURE, _FLOOR, _BACKGROUND),
    *(limits.FILTER, limits.WAVELENGTH),
)
_TWO_FORMS = (
    ". A grid has the columns separation, contrast, band_mag and exposure; the other form has "
    "separation, floor, background_mag and exposure"
)
"""The words that end an error about a missing column."""
_FILTER_IN_PATH = "{filter}"
_NOTABLY_WORSE = 0.01
"""The rise in ln(limit), from one exposure to the next, above which a warning is given."""


class CurvesRead(NamedTuple):
    """Everything that was read from the file, or the files, of `contrast_curves`."""

    by_filter: list[ContrastCurves]
    notes: list[Note]
    """What the user should know about how the files were read."""
    unused_keys: Mapping[str, str]
    """The keys that limits can need and these do not, each with the reason."""


def load_contrast_curves(source: LimitsFile, context: LimitsContext) -> CurvesRead:
    """Read the file that `contrast_curves` names, or a file for each {filter} in its path."""
    if _FILTER_IN_PATH not in source.path:
        return _read_file(source, context)
    if not (labels := matches(source.path, [_FILTER_IN_PATH])):
        raise InputError(f"{source.path}: no file has this name with anything for {{filter}}")
    by_path = {
        path: _read_file(source.model_copy(update={"path": path}), context) for path in labels
    }
    for path, read in by_path.items():
        if len(read.by_filter) > 1:
            raise InputError(f"{path}: it is named for one filter, but holds several")
    return CurvesRead(
        [
            read.by_filter[0]._replace(filter=labels[path]["filter"])
            for path, read in by_path.items()
        ],
        merge_file_notes(
            Path(source.path).name, ((path, read.notes) for path, read in by_path.items())
        ),
        min((read.unused_keys for read in by_path.values()), key=len),
    )


@cache_until_changed
def _read_file(source: LimitsFile, context: LimitsContext) -> CurvesRead:
    """Read one table of contrast curves."""
    table = Table.open(source, _QUANTITIES)
    return table.read_by(partial(_read_table, source=source, context=context))


class _Rows(NamedTuple):
    """The columns that both forms of the table have."""

    separation: Floats
    """In arcseconds."""
    days: Floats
    """The exposures."""
    by_filter: dict[str, Ints]
    """The indices of each filter's rows."""


def _read_table(table: Table, source: LimitsFile, context: LimitsContext) -> CurvesRead:
    """Read a table in whichever form its columns show."""
    is_grid = not table.find_all(_BACKGROUND) and not table.find_all(_FLOOR)
    if not is_grid and table.find_all(limits.STAR_MAG):
        table.problem(
            f"it has columns of both forms, so take out those that are not meant{_TWO_FORMS}"
        )
        table.stop_if_wrong()
    every_row = np.ones(len(table), bool)
    separation, is_in_au, unused_keys = limits.read_separations(table, every_row, source, context)
    if separation is not None and is_in_au:
        table.problem("its separations are in AU. An instrument's curves need angles or pixels.")
    days = measure(table, table.require(_EXPOSURE, _TWO_FORMS)).values
    filters = limits.read_filters(table, every_row, needs_band=True)
    keys = np.array([filter_key(name) for name in filters])
    by_filter = {
        str(filters[keys == key][0]): np.flatnonzero(keys == key) for key in np.unique(keys)
    }
    rows = _Rows(np.full(len(table), np.nan) if separation is None else separation, days, by_filter)
    read = _read_grid(table, rows, source) if is_grid else _read_floor_and_background(table, rows)
    table.stop_if_wrong()
    return CurvesRead(read, table.notes, unused_keys)


def _read_floor_and_background(table: Table, rows: _Rows) -> list[ContrastCurves]:
    """Read each filter's floor and background against separation."""
    floor = measure(table, table.require(_FLOOR, _TWO_FORMS)).values
    background = measure(table, table.require(_BACKGROUND, _TWO_FORMS)).values
    table.stop_if_wrong()
    table.note(
        "its background is assumed to fall as the square root of the exposure, and its floor not "
        "at all.",
        code="background_falls_as_root_of_time",
    )
    read: list[ContrastCurves] = []
    for name, own in rows.by_filter.items():
        exposures = np.unique(rows.days[own])
        if exposures.size > 1:
            table.problem(
                "a floor and a background hold at one exposure, and these have "
                f"{abridge(map(in_hours, exposures))}"
            )
        _refuse_clashes(table, rows.separation, floor, own)
        _refuse_clashes(table, rows.separation, background, own)
        # Either column may jump at a separation, so sort by one that changes when either does.
        own = curves.sorted_rows(rows.separation, background + floor, own)
        if own.size < 2:
            table.problem(f"the curve{_in_filter(name)} needs at least two separations over 0")
        separation, _ = curves.curve_of(rows.separation, floor, own)
        read.append(FloorAndBackground(name, separation, floor[own], background[own], exposures))
    return read


def _read_grid(table: Table, rows: _Rows, source: LimitsFile) -> list[ContrastCurves]:
    """Read each filter's curve for every stellar magnitude and exposure."""
    column = find_limit_column(table, is_thermal=False)
    magnitudes = measure(table, table.require(limits.STAR_MAG, _TWO_FORMS)).values
    is_blind = np.zeros(len(table), bool)
    if column:
        is_blind = blank_placeholders(table, column)
        check_sigma(table, column, source)
    if column and column.quantity is APPARENT:
        limit = 10 ** (-0.4 * measure(table, column, gaps=True).values)
    else:
        limit = curves.read_contrast(table, column, rows.separation)
    table.stop_if_wrong()
    assert column
    if has_unclear_magnitudes(table, column):
        table.warn(
            f"column '{table.heading(column)}' is taken as Δmag. Confirm that with `units: "
            "{contrast: dmag}` in `contrast_curves`, or give `apparent_mag` there.",
            code="magnitudes_taken_as_contrast",
        )

    read: list[ContrastCurves] = []
    for name, own in rows.by_filter.items():
        _refuse_holes(table, name, rows, own, magnitudes, np.isfinite(limit) | is_blind)
        for pair in np.unique(np.column_stack([magnitudes, rows.days])[own], axis=0):
            is_of_curve = (magnitudes[own] == pair[0]) & (rows.days[own] == pair[1])
            _refuse_clashes(table, rows.separation, limit, own[is_of_curve])
        table.stop_if_wrong()
        pieces_in = partial(
            limits.curve_pieces, table, "a curve", rows.separation, "″", limit, is_blind
        )
        exposures = np.unique(rows.days[own])
        by_exposure = [
            limits.curves_by_magnitude(
                table, column.quantity, magnitudes, own[rows.days[own] == days], pieces_in
            )
            for days in exposures
        ]
        _warn_of_uneven_exposures(table, exposures, by_exposure)
        read.append(CurveGrid(name, exposures, by_exposure))
    return read


def _refuse_holes(
    table: Table, name: str, rows: _Rows, own: Ints, magnitudes: Floats, has_limit: Bools
) -> None:
    """Record an error if a filter lacks limits for some pair of stellar magnitude and exposure.

    ``own`` holds the indices of the rows of the filter ``name``. Every magnitude needs a curve at
    every exposure. A curve may have separations of its own, but it has a hole if it lacks some that
    another exposure of its magnitude has, and adds none.
    """
    holes = []
    exposures = np.unique(rows.days[own])
    for magnitude in np.unique(magnitudes[own]):
        filled = own[(magnitudes[own] == magnitude) & has_limit[own]]
        by_exposure = [
            set(rows.separation[filled[rows.days[filled] == days]]) for days in exposures
        ]
        fullest = max(by_exposure, key=len)
        for days, separations in zip(exposures, by_exposure, strict=True):
            where = f"band_mag {magnitude:g} at {in_hours(days)}"
            if not separations:
                holes.append(where)
            elif separations < fullest:
                holes.append(f"{where} and {min(fullest - separations):.4g}″")
    if holes:
        table.problem(
            f"the grid{_in_filter(name)} has holes: there is no limit for {abridge(holes)}. Every "
            "band_mag needs its whole curve at every exposure."
        )


def _refuse_clashes(table: Table, separation: Floats, values: Floats, rows: Ints) -> None:
    """Record a problem if the ``rows`` of one curve give a separation two different values."""
    if (clashing := curves.clashes(separation, values, rows)).size:
        table.problem(
            "this separation comes twice in one curve, with different limits. If they are for "
            "different filters, give the table a column `filter`.",
            clashing[0],
        )


def _warn_of_uneven_exposures(
    table: Table, exposures: Floats, by_exposure: list[CurvesByMagnitude]
) -> None:
    """Warn if a longer exposure has a worse limit, or covers other separations than a shorter."""
    for index, magnitude in enumerate(by_exposure[0].magnitudes):
        of_star = [at_exposure.pieces[index] for at_exposure in by_exposure]
        stretches = on_shared_rows(of_star)
        rises = [np.diff(logs, axis=0).max(axis=1, initial=0) for _, logs in stretches]
        if (worse := np.flatnonzero(np.any(np.array(rises) > _NOTABLY_WORSE, axis=0))).size:
            table.warn(
                f"for band_mag {magnitude:g}, the limit at {in_hours(exposures[worse[0] + 1])} is "
                "worse in places than at the exposure before. It is used as it stands.",
                code="limit_worsens_with_time",
            )
        shared_width = sum(np.ptp(np.log(separation)) for separation, _ in stretches)
        widths = [sum(np.ptp(np.log(piece.separation)) for piece in curve) for curve in of_star]
        if shared_width < 0.99 * max(widths):
            table.warn(
                f"for band_mag {magnitude:g}, limits are used only at the separations where every "
                "exposure has data.",
                code="curves_cut_to_shared_range",
            )


def _in_filter(name: str) -> str:
    """Return words that name a filter in a message, or "" if it has no name."""
    return f" in {name}" if name else ""
