"""Limits against separation, from one table."""

from collections.abc import Iterator

import numpy as np

from depthsearch.config.survey_values import LimitsFile
from depthsearch.inputs import curves
from depthsearch.inputs.limits import values
from depthsearch.inputs.limits.epochs import EPOCH, read_days, split_epochs
from depthsearch.inputs.limits.filters import filter_key
from depthsearch.inputs.limits.observed import EVERY_STAR, NOT_IN_LOD, Limits, Observed, Setting
from depthsearch.inputs.stars.names import read_names
from depthsearch.inputs.stars.quantities import NAME, magnitude
from depthsearch.kernels.units import Bools, Floats, Ints
from depthsearch.model.coronagraph import Curve, lod_arcsec
from depthsearch.model.stars import name_key
from depthsearch.tables.columns import Quantity
from depthsearch.tables.measure import measure, stated_unit
from depthsearch.tables.table import Column, Table, setting, span
from depthsearch.tables.units import squash

_BLUEST_THERMAL_NM = 600
_WAVELENGTH = Quantity("wavelength", "wavelength lambda λ", {"nm": (300, 30_000)}, ("nm", "um"))
_FILTER = Quantity("filter", "filter filter_name filt band bandpass passband")
_STAR_MAG = magnitude("band_mag", "band_mag star_mag stellar_mag host_mag")
_MAYBE_STAR_MAG = Quantity("mstar", "mstar")  # which may also be the star's mass
_QUANTITIES = (
    values.SEPARATION,
    values.CONTRAST,
    values.APPARENT,
    NAME,
    _WAVELENGTH,
    EPOCH,
    _FILTER,
    _STAR_MAG,
)
_NESTING = ("star", "filter", "epoch")


def read_curves(source: LimitsFile, given: Setting) -> Limits:
    quantities = (*_QUANTITIES, values.MASS) if given.is_thermal else _QUANTITIES
    table = Table.open(source, quantities, nesting=_NESTING)
    if table.has("sep", "mlim"):
        table.conventions["separation"] = ("arcsec", "as in Exo-DMC")
        table.conventions["mass"] = ("mjup", "as in Exo-DMC")
    column, is_blind = values.limit_column(table, given.is_thermal), np.zeros(len(table), bool)
    if column:
        is_blind = values.set_aside_marks(table, column)
        values.check_level(table, column, source)
    has_data = curves.is_filled(table, [column])
    separation, is_in_au, unused = _separations(table, has_data, source, given)
    kind = column.quantity if column else values.CONTRAST
    if kind is values.CONTRAST:
        limit = curves.read_contrast(table, column, separation) * given.scale
    else:
        limit = measure(table, column, gaps=True).values
        limit = limit if kind is values.MASS else 10 ** (-0.4 * limit) * given.scale
    names, filters, labels = _names(table), _texts(table, _FILTER), _texts(table, EPOCH)
    (days, advice), magnitudes = (
        read_days(table),
        measure(table, table.find(_STAR_MAG), True).values,
    )
    table.stop_if_wrong()
    assert column and separation is not None

    groups = _by_star_and_filter(names, filters, np.flatnonzero(np.isfinite(separation)))
    observed: list[Observed] = []
    for rows in groups:
        star, band = names[rows[0]], str(filters[rows[0]])
        whose = " ".join(filter(None, ["the", band, "curve", star and f"of '{star}'"]))
        if rows.size > curves.MAX_CURVE_ROWS:
            table.problem(f"{whose} has more than the limit of {curves.MAX_CURVE_ROWS:,} rows")
            continue
        before, symbol = len(observed), " au" if is_in_au else "″"
        for run in split_epochs(separation, limit, labels, rows):
            if pieces := list(_pieces(table, whose, (separation, symbol), limit, is_blind, run)):
                about = (
                    days[run[0]],
                    is_in_au,
                    kind is values.APPARENT,
                    np.fmax.reduce(magnitudes[run]),
                )
                observed.append(Observed(pieces, source.path, star, band, *about))
        if len(observed) == before:
            table.problem(f"{whose} needs at least two rows with data; 0 is no data", rows[0])
    if not groups:
        table.problem("it has no rows with data")
    table.stop_if_wrong()
    unclear = f"column '{table.heading(column)}'" if values.is_unclear(table, column) else ""
    return Limits(
        observed, table.notes, kind is values.MASS, unused, unclear, advice, _star_mag_advice(table)
    )


def _texts(table: Table, quantity: Quantity) -> np.ndarray:
    column = table.find(quantity)
    return np.array(table.texts(column) if column else [""] * len(table))


def _by_star_and_filter(names: list[str], filters: np.ndarray, rows: Ints) -> list[Ints]:
    """Names match in any case and spacing."""
    pairs = list(zip(names, filters.tolist(), strict=True))
    keys = {pair: (name_key(pair[0]), filter_key(pair[1])) for pair in set(pairs)}
    groups: dict[tuple[str, str], list[int]] = {}
    for row in rows.tolist():
        groups.setdefault(keys[pairs[row]], []).append(row)
    return list(map(np.array, groups.values()))


def _star_mag_advice(table: Table) -> str:
    for column in table.find_all(_MAYBE_STAR_MAG)[:1]:
        line = setting("columns", _STAR_MAG.key, table.heading(column))
        return (
            f" If column '{table.heading(column)}' of {table.name} "
            f"({span(table.any_numbers(column))}) holds them, give `limits` {line} instead."
        )
    return ""


def _separations(
    table: Table, has_data: Bools, source: LimitsFile, given: Setting
) -> tuple[Floats | None, bool, dict[str, str]]:
    """Arcseconds or au, whether they are au, and the keys that they do not need."""
    angles = curves.read_separations(table, has_data, _separation_columns(table))
    if source.centre or source.north_deg:
        table.warn("`centre` and `north_deg` are for maps, and have no effect on a curve.")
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
    if angles := [
        each for each in table.find_all(curves.SEPARATION) if values.unit_of(table, each)
    ]:
        return angles
    return curves.separation_columns(table, values.SEPARATION)


def _from_lod(table: Table, lod: Floats, given: Setting) -> tuple[Floats, bool, dict[str, str]]:
    unused = {}
    if table.find_all(_WAVELENGTH):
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
    if not (column := table.find(_WAVELENGTH)):
        table.note(f"λ/D is taken for {configured_nm:g} nm")
        return configured_nm
    written = table.numbers(column)
    if not stated_unit(table, column) and np.all((written >= 300) & (written < 3000)):
        table.conventions[_WAVELENGTH.key] = ("nm", "from its values")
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
