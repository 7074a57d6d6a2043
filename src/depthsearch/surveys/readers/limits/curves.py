"""Limits against separation, from one table."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from depthsearch.config.survey_values import LimitsFile
from depthsearch.io.tables.advice import Problem, offering
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure, unit_of
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import squash
from depthsearch.io.tables.unused import measure_if_possible, unused_places
from depthsearch.method.instruments.coronagraph import Curve, lod_arcsec
from depthsearch.method.readers import curves
from depthsearch.method.readers.stars.names import read_names
from depthsearch.method.readers.stars.quantities import NAME, magnitude
from depthsearch.method.stars.star_names import name_key
from depthsearch.numerics.units import Bools, Floats, Ints
from depthsearch.surveys.readers.limits import values
from depthsearch.surveys.readers.limits.epochs import EPOCH, read_days, split_epochs
from depthsearch.surveys.readers.limits.filters import filter_key
from depthsearch.surveys.readers.limits.observed import (
    EVERY_STAR,
    NOT_IN_LOD,
    Limits,
    Observed,
    Setting,
)
from depthsearch.surveys.readers.limits.wavelengths import WAVELENGTH, filter_at

_BLUEST_THERMAL_NM = 600
_FILTER = Quantity("filter", "filter filter_name filt band bandpass passband")
_CHANNEL = Quantity("channel", "channel chan wavelength_index wl_index channel_index")
_STAR_MAG = magnitude("band_mag", "band_mag star_mag stellar_mag host_mag")
_MAYBE_STAR_MAG = Quantity("mstar", "mstar")  # which may also be the star's mass
_QUANTITIES = (
    values.SEPARATION,
    values.CONTRAST,
    values.APPARENT,
    NAME,
    WAVELENGTH,
    EPOCH,
    _FILTER,
    _STAR_MAG,
)
_NESTING = ("star", "filter", "epoch")


def read_curves(source: LimitsFile, given: Setting) -> Limits:
    quantities = (*_QUANTITIES, values.MASS) if given.is_thermal else _QUANTITIES
    table = Table.open(source, quantities, nesting=_NESTING)
    return table.read_by(partial(_read, source=source, given=given))


def _read(table: Table, source: LimitsFile, given: Setting) -> Limits:
    if table.has("sep", "mlim"):
        table.conventions["separation"] = ("arcsec", "as in Exo-DMC")
        table.conventions["mass"] = ("mjup", "as in Exo-DMC")
    column = values.limit_column(table, given.is_thermal)
    is_blind = np.zeros(len(table), bool)
    if column:
        is_blind = values.set_aside_marks(table, column)
        values.check_level(table, column, source)
    has_data = curves.is_filled(table, [column])
    separation, is_in_au, unused = _separations(table, has_data, source, given)
    kind = column.quantity if column else values.CONTRAST
    if kind is values.CONTRAST:
        limit = curves.read_contrast(table, column, separation, given.is_thermal) * given.scale
    else:
        limit = measure(table, column, gaps=True).values
        limit = limit if kind is values.MASS else 10 ** (-0.4 * limit) * given.scale
    names = _names(table)
    filters = _filters(table, has_data, needs_band=given.is_thermal and kind is not values.MASS)
    labels = _texts(table, EPOCH)
    days, for_dates = read_days(table)
    magnitudes = measure(table, table.find(_STAR_MAG), gaps=True).values
    table.stop_if_wrong()
    assert column and separation is not None

    groups = _by_star_and_filter(names, filters, np.flatnonzero(np.isfinite(separation)))
    axis = (separation, " au" if is_in_au else "″")
    observed: list[Observed] = []
    unlabelled = []
    for rows in groups:
        star = names[rows[0]]
        band = str(filters[rows[0]])
        whose = " ".join(filter(None, ["the", band, "curve", star and f"of '{star}'"]))
        if rows.size > curves.MAX_CURVE_ROWS:
            table.problem(f"{whose} has more than the limit of {curves.MAX_CURVE_ROWS:,} rows")
            continue
        before = len(observed)
        runs = split_epochs(separation, limit, labels, rows)
        if len(runs) > 1 and len(set(labels[rows])) == 1:
            unlabelled.append(runs)
        for run in runs:
            if pieces := list(_pieces(table, whose, axis, limit, is_blind, run)):
                one = Observed(pieces, source.path, star, band, days[run[0]], is_in_au)
                band_mag = np.fmax.reduce(magnitudes[run])
                observed.append(
                    one._replace(is_apparent=kind is values.APPARENT, band_mag=band_mag)
                )
        if len(observed) == before:
            table.problem(f"{whose} needs at least two rows with data; 0 is no data", rows[0])
    if not groups:
        table.problem("it has no rows with data")
    table.stop_if_wrong()
    if unlabelled:
        _warn_of_unused_labels(table, unlabelled[0])

    unclear = f"column '{table.heading(column)}'" if values.is_unclear(table, column) else ""
    for_magnitudes = [
        table.naming(Column(_STAR_MAG, each.place)) for each in table.find_all(_MAYBE_STAR_MAG)[:1]
    ]
    return Limits(
        observed,
        table.notes,
        kind is values.MASS,
        unused,
        unclear,
        for_dates,
        tuple(for_magnitudes),
    )


def _filters(table: Table, has_data: Bools, needs_band: bool) -> np.ndarray:
    """Each row's filter. For young planets, each wavelength or channel is one."""
    if table.find_all(_FILTER) or not needs_band:
        return _texts(table, _FILTER)
    for column in table.find_all(WAVELENGTH)[:1]:
        if len(set(table.texts(column)) - {""}) > 1:
            wavelengths = measure(table, table.find(WAVELENGTH), gaps=~has_data).values
        else:  # one wavelength is only checked against the band
            wavelengths = np.full(
                len(table), np.fmax.reduce(measure_if_possible(table, WAVELENGTH))
            )
        if np.isfinite(wavelengths).any():
            return np.array([filter_at(each) if each > 0 else "" for each in wavelengths.tolist()])
    channels = _texts(table, _CHANNEL)
    if len(set(channels)) > 1:
        return np.char.add("channel ", channels)
    return np.full(len(table), "")


def _warn_of_unused_labels(table: Table, runs: list[Ints]) -> None:
    """Curves that follow one another are taken for epochs, though a column may say otherwise."""
    for place in unused_places(table):
        column = Column(EPOCH, place)
        cells = np.array(table.cells.column(place))
        labels = [set(cells[run]) for run in runs]
        if all(len(own) == 1 for own in labels) and len(set.union(*labels)) > 1:
            text = (
                f"its curves are taken for epochs, of which the deepest counts. Column "
                f"'{table.heading(column)}' tells them apart, and is not used."
            )
            remedies = (table.naming(column), table.naming(Column(_FILTER, place)))
            table.warn(Problem(text, remedies, offering(" Keep one, or say what they are:")))
            return


def _texts(table: Table, quantity: Quantity) -> np.ndarray:
    if not (column := table.find(quantity)):
        return np.full(len(table), "")
    table.used.add(column.place)
    return np.array(table.texts(column))


def _by_star_and_filter(names: list[str], filters: np.ndarray, rows: Ints) -> list[Ints]:
    """Names match in any case and spacing."""
    pairs = list(zip(names, filters.tolist(), strict=True))
    keys = {pair: (name_key(pair[0]), filter_key(pair[1])) for pair in set(pairs)}
    groups: dict[tuple[str, str], list[int]] = {}
    for row in rows.tolist():
        groups.setdefault(keys[pairs[row]], []).append(row)
    return list(map(np.array, groups.values()))


def _separations(
    table: Table, has_data: Bools, source: LimitsFile, given: Setting
) -> tuple[Floats | None, bool, dict[str, str]]:
    """Arcseconds or au, whether they are au, and the keys that they do not need."""
    angles = curves.read_separations(table, has_data, _separation_columns(table))
    if source.centre or source.north_deg or source.mirrored:
        table.warn(
            "`centre`, `north_deg` and `mirrored` are for maps, and have no effect on a curve."
        )
    if source.pixel_scale_mas and angles and "pixel" not in angles:
        table.warn("`pixel_scale_mas` has no effect, since its separations are not in pixels.")
    if "arcsec" in angles or not angles:
        return angles.get("arcsec"), False, NOT_IN_LOD
    if "lod" in angles:
        return _from_lod(table, angles["lod"], given)
    if "pixel" in angles and source.pixel_scale_mas:
        return angles["pixel"] * (source.pixel_scale_mas / 1000), False, NOT_IN_LOD
    if "au" not in angles:
        why = ", as 'distance' is in a table with VIP's headings" if _is_from_vip(table) else ""
        table.problem(
            f"its separations are in pixels{why}. Give `limits` as a mapping of `path` and "
            "`pixel_scale_mas`."
        )
    return angles.get("au"), True, NOT_IN_LOD


def _is_from_vip(table: Table) -> bool:
    is_its_curve = table.has("sensitivity_gaussian") or table.has("sensitivity_student")
    return is_its_curve and table.has("distance")


def _separation_columns(table: Table) -> list[Column]:
    """Those in au or pixels count only if none is an angle."""
    if _is_from_vip(table):
        table.conventions[values.SEPARATION.key] = ("pixel", "as in VIP")
        if not table.find_all(values.SEPARATION):
            place = list(map(squash, table.cells.headings)).index("distance")
            return [Column(values.SEPARATION, place)]
    if angles := [each for each in table.find_all(curves.SEPARATION) if unit_of(table, each)]:
        return angles
    return curves.separation_columns(table, values.SEPARATION)


def _from_lod(table: Table, lod: Floats, given: Setting) -> tuple[Floats, bool, dict[str, str]]:
    unused = {}
    if table.find_all(WAVELENGTH):
        unused["wavelength_nm"] = "on limits that give their own wavelength"
    elif given.is_thermal and given.wavelength_nm < _BLUEST_THERMAL_NM:
        table.problem(
            f"it is in λ/D, and {given.wavelength_nm:g} nm is no wavelength for young planets. Set "
            "the survey's `wavelength_nm` and `diameter_m`."
        )
    separation = lod * lod_arcsec(1, given.diameter_m) * _wavelengths(table, given.wavelength_nm)
    table.notes[-1] += f" on {given.diameter_m:g} m."
    return separation, False, unused


def _wavelengths(table: Table, configured_nm: float) -> Floats | float:
    """The wavelength for λ/D: the file's own, or else the configured one."""
    if not (column := table.find(WAVELENGTH)):
        table.note(f"λ/D is taken for {configured_nm:g} nm")
        return configured_nm
    values = measure(table, column).values
    table.note(f"λ/D is taken for {' and '.join(f'{nm:g}' for nm in np.unique(values)[:5])} nm")
    return values


def _names(table: Table) -> list[str]:
    """Each row's star. A column called `id` that never repeats only numbers the rows."""
    column = table.find(NAME)
    is_id = column and squash(table.heading(column)) == "id" and "name" not in table.source.columns
    if column and is_id and len(set(table.texts(column))) == len(table):
        table.note(f"column '{table.heading(column)}' is taken as row numbers, not star names.")
        column = None
    if not column:
        return [EVERY_STAR] * len(table)
    return ["".join(names) for names in read_names(table, [column])]


def _pieces(
    table: Table, whose: str, axis: tuple[Floats, str], limit: Floats, is_blind: Bools, rows: Ints
) -> Iterator[Curve]:
    """One epoch's curve. One row without data is bridged; more, or a blind one, are a gap."""
    separation, unit = axis
    if curves.clashes(separation, limit, rows).size:
        table.note(f"{whose} has several values at one separation; the deepest is taken.")
        rows = rows[np.lexsort((limit[rows], separation[rows]))]
        rows = rows[np.diff(separation[rows], prepend=-1) > 0]
    rows = curves.sorted_rows(separation, limit, rows)
    known = np.flatnonzero(np.isfinite(limit[rows]))
    skipped = np.diff(known) - 1
    is_gap = (skipped > 1) | is_blind[rows[known[:-1] + 1]]
    for at in np.flatnonzero(skipped):
        inner, outer = separation[rows[known[at : at + 2]]]
        outcome = "nothing is detected there" if is_gap[at] else "that one row is interpolated"
        table.note(
            f"{whose} has no data between {inner:.4g}{unit} and {outer:.4g}{unit}; {outcome}."
        )
    for piece in np.split(rows[known], np.flatnonzero(is_gap) + 1):
        if piece.size > 1:
            yield curves.curve_of(separation, limit, piece)
