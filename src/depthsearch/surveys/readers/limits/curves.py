"""Read limits against separation from one table, which may hold many stars, filters and epochs."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from depthsearch.config.units import normalise_name
from depthsearch.errors import abridge
from depthsearch.io.tables.advice import Problem, offer_remedies
from depthsearch.io.tables.checks import measure_if_possible, unused_column_indices
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure, unit_of
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.method.instruments.coronagraph import Curve, lod_arcsec
from depthsearch.method.readers import curves
from depthsearch.method.readers.stars.names import read_names
from depthsearch.method.readers.stars.quantities import NAME, magnitude_quantity
from depthsearch.method.stars.star_names import name_key
from depthsearch.numerics.units import Bools, Floats, Ints
from depthsearch.surveys.curves_by_magnitude import CurvesByMagnitude
from depthsearch.surveys.keys import LimitsFile
from depthsearch.surveys.readers.limits.columns import (
    APPARENT,
    CONTRAST,
    EPOCH,
    MASS,
    SEPARATION,
    blank_placeholders,
    check_sigma,
    find_limit_column,
    has_unclear_magnitudes,
    read_days,
)
from depthsearch.surveys.readers.limits.filters import filter_key, filter_name_at
from depthsearch.surveys.readers.limits.records import (
    EVERY_STAR,
    UNUSED_UNLESS_IN_LOD,
    EpochLimits,
    FileLimits,
    LimitsContext,
)

_BLUEST_THERMAL_NM = 600
"""The shortest wavelength at which a survey for self-luminous planets is believable."""
_ZIGZAG_RATIO = 1.2
"""Runs of rows are separate epochs if merging them makes the curve this many times rougher."""
WAVELENGTH = Quantity(
    "wavelength",
    "wavelength lambda λ lam wave wl wavelen lambda_eff lambda_c central_wavelength",
    {"nm": (300, 30_000)},
    ("nm", "um", "angstrom"),
    is_told_by_values=True,
)
"""The column of wavelength, which converts λ/D and can tell filters apart."""
FILTER = Quantity("filter", "filter filter_name filt band bandpass passband")
"""The column that names each row's filter."""
_CHANNEL = Quantity("channel", "channel chan wavelength_index wl_index channel_index")
"""The column that numbers spectral channels, of which each counts as a filter."""
STAR_MAG = magnitude_quantity("band_mag", "band_mag star_mag stellar_mag host_mag")
"""The column of the star's apparent magnitude in the filter."""
_MAYBE_STAR_MAG = Quantity("mstar", "mstar")
"""A column that may be the star's magnitude or its mass, and so is only suggested to the user."""
_QUANTITIES = (SEPARATION, CONTRAST, APPARENT, NAME, WAVELENGTH, EPOCH, FILTER, STAR_MAG)
"""The quantities that a table of limits can hold. For young planets it can also hold `MASS`."""
_NESTING = ("star", "filter", "epoch")
"""What the levels of a nested file stand for, from the outermost level in."""


def read_curves(source: LimitsFile, context: LimitsContext) -> FileLimits:
    """Read a file that is a table of limits against separation."""
    quantities = (*_QUANTITIES, MASS) if context.is_thermal else _QUANTITIES
    table = Table.open(source, quantities, nesting=_NESTING)
    return table.read_by(partial(_curves_from_table, source=source, context=context))


def _curves_from_table(table: Table, source: LimitsFile, context: LimitsContext) -> FileLimits:
    """Read a table's columns, and divide its rows into a curve for each star, filter and epoch."""
    if table.has("sep", "mlim"):
        table.conventions["separation"] = ("arcsec", "as in Exo-DMC")
        table.conventions["mass"] = ("mjup", "as in Exo-DMC")

    # Read all the columns before stopping, so that one error lists all their problems.
    column = find_limit_column(table, context.is_thermal)
    is_blind = np.zeros(len(table), bool)
    if column:
        is_blind = blank_placeholders(table, column)
        check_sigma(table, column, source)
    has_data = curves.is_filled(table, [column])
    separation, is_in_au, unused_keys = read_separations(table, has_data, source, context)
    kind = column.quantity if column else CONTRAST
    if kind is CONTRAST:
        limit = curves.read_contrast(table, column, separation, context.is_thermal) * context.scale
    else:
        limit = measure(table, column, gaps=True).values
        limit = limit if kind is MASS else 10 ** (-0.4 * limit) * context.scale
    names = _read_star_names(table)
    filters = read_filters(table, has_data, needs_band=context.is_thermal and kind is not MASS)
    epoch_labels = _read_labels(table, EPOCH)
    days, remedies_for_dates = read_days(table)
    star_magnitudes = measure(table, table.find(STAR_MAG), gaps=True).values
    table.stop_if_wrong()
    assert column and separation is not None

    groups = _group_by_star_and_filter(names, filters, np.flatnonzero(np.isfinite(separation)))
    unit = " au" if is_in_au else "″"
    epochs: list[EpochLimits] = []
    unlabelled = []  # the runs of each star whose epochs were told apart without a label
    for rows in groups:
        star = names[rows[0]]
        band = str(filters[rows[0]])
        curve_name = " ".join(filter(None, ["the", band, "curve", star and f"of '{star}'"]))
        if rows.size > curves.MAX_CURVE_ROWS:
            table.problem(f"{curve_name} has more than the limit of {curves.MAX_CURVE_ROWS:,} rows")
            continue
        epochs_before = len(epochs)
        by_label = [rows[epoch_labels[rows] == label] for label in np.unique(epoch_labels[rows])]
        is_by_magnitude = star == EVERY_STAR and any(
            np.unique(star_magnitudes[run][np.isfinite(star_magnitudes[run])]).size > 1
            for run in by_label
        )
        runs = by_label if is_by_magnitude else _split_epochs(separation, limit, epoch_labels, rows)
        if len(runs) > 1 and len(set(epoch_labels[rows])) == 1:
            unlabelled.append(runs)
        pieces_in = partial(curve_pieces, table, curve_name, separation, unit, limit, is_blind)
        for run in runs:
            if is_by_magnitude:
                by_magnitude = curves_by_magnitude(table, kind, star_magnitudes, run, pieces_in)
                pieces = by_magnitude.pieces[0]
                epoch = EpochLimits(pieces, source.path, star, band, days[run[0]], is_in_au)
                epochs.append(epoch._replace(by_magnitude=by_magnitude))
            elif pieces := list(pieces_in(run)):
                epoch = EpochLimits(
                    pieces,
                    source.path,
                    star,
                    band,
                    days[run[0]],
                    is_in_au,
                    is_apparent=kind is APPARENT,
                    band_mag=np.fmax.reduce(star_magnitudes[run]),
                )
                epochs.append(epoch)
        if len(epochs) == epochs_before:
            table.problem(f"{curve_name} needs at least two rows with data; 0 is no data", rows[0])
    if not groups:
        table.problem("it has no rows with data")
    table.stop_if_wrong()
    if unlabelled:
        _warn_of_unused_labels(table, unlabelled[0])

    is_unclear = has_unclear_magnitudes(table, column)
    remedies_for_magnitudes = tuple(
        table.naming(TableColumn(STAR_MAG, candidate.place))
        for candidate in table.find_all(_MAYBE_STAR_MAG)[:1]
    )
    return FileLimits(
        epochs,
        table.notes,
        is_in_mass=kind is MASS,
        unused_keys=unused_keys,
        unclear_magnitudes=f"column '{table.heading(column)}'" if is_unclear else "",
        remedies_for_dates=remedies_for_dates,
        remedies_for_magnitudes=remedies_for_magnitudes,
    )


# Separations.


def read_separations(
    table: Table, has_data: Bools, source: LimitsFile, context: LimitsContext
) -> tuple[Floats | None, bool, dict[str, str]]:
    """Read the separations, in arcseconds or else in AU; None if the table records a problem.

    Also returns whether they are in AU, and the keys that they do not need, with the reasons.
    """
    by_unit = curves.read_separations(table, has_data, _separation_columns(table))
    if source.centre or source.north_deg or source.mirrored:
        table.warn(
            "`centre`, `north_deg` and `mirrored` are for maps, and have no effect on a curve.",
            code="map_keys_on_curve",
        )
    if source.pixel_scale_mas and by_unit and "pixel" not in by_unit:
        table.warn(
            "`pixel_scale_mas` has no effect, since its separations are not in pixels.",
            code="pixel_scale_unused",
        )
    if "arcsec" in by_unit or not by_unit:
        return by_unit.get("arcsec"), False, UNUSED_UNLESS_IN_LOD
    if "lod" in by_unit:
        separation, unused_keys = _convert_lod(table, by_unit["lod"], context)
        return separation, False, unused_keys
    if "pixel" in by_unit and source.pixel_scale_mas:
        return by_unit["pixel"] * (source.pixel_scale_mas / 1000), False, UNUSED_UNLESS_IN_LOD
    if "au" not in by_unit:
        why = ", as 'distance' is in a table with VIP's headings" if _is_from_vip(table) else ""
        table.problem(
            f"its separations are in pixels{why}. Give `limits` as a mapping of `path` and "
            "`pixel_scale_mas`."
        )
    return by_unit.get("au"), True, UNUSED_UNLESS_IN_LOD


def _is_from_vip(table: Table) -> bool:
    """Return whether a table has the headings of a contrast curve from the package VIP."""
    has_sensitivity = table.has("sensitivity_gaussian") or table.has("sensitivity_student")
    return has_sensitivity and table.has("distance")


def _separation_columns(table: Table) -> list[TableColumn]:
    """Return the columns of separation. Those in AU or pixels count only if none is an angle."""
    if _is_from_vip(table):
        table.conventions[SEPARATION.key] = ("pixel", "as in VIP")
        if not table.find_all(SEPARATION):
            index = list(map(normalise_name, table.cells.headings)).index("distance")
            return [TableColumn(SEPARATION, index)]
    angles = [column for column in table.find_all(curves.SEPARATION) if unit_of(table, column)]
    return angles or curves.separation_columns(table, SEPARATION)


def _convert_lod(
    table: Table, lod: Floats, context: LimitsContext
) -> tuple[Floats, dict[str, str]]:
    """Convert separations from λ/D to arcseconds, at the file's wavelength or else the scenario's.

    Also returns the keys that were not needed, with the reasons.
    """
    unused_keys = {}
    if table.find_all(WAVELENGTH):
        unused_keys["wavelength_nm"] = "on limits that give their own wavelength"
    elif context.is_thermal and context.wavelength_nm < _BLUEST_THERMAL_NM:
        table.problem(
            f"it is in λ/D, and {context.wavelength_nm:g} nm is too short a wavelength for young "
            "planets. Set the survey's `wavelength_nm` and `diameter_m`."
        )
    wavelength_nm: Floats | float = context.wavelength_nm
    if column := table.find(WAVELENGTH):
        wavelength_nm = measure(table, column).values
    listed = " and ".join(f"{nm:g}" for nm in np.unique(wavelength_nm)[:5])
    table.note(f"λ/D is taken for {listed} nm on {context.diameter_m:g} m.", code="lod_converted")
    return lod * lod_arcsec(1, context.diameter_m) * wavelength_nm, unused_keys


# Stars, filters and epochs.


def _read_star_names(table: Table) -> list[str]:
    """Return each row's star. A column called `id` that never repeats only numbers the rows."""
    column = table.find(NAME)
    is_id = (
        column
        and normalise_name(table.heading(column)) == "id"
        and "name" not in table.source.columns
    )
    if column and is_id and len(set(table.texts(column))) == len(table):
        table.note(
            f"column '{table.heading(column)}' is taken as row numbers, not star names.",
            code="id_is_row_number",
        )
        column = None
    if not column:
        return [EVERY_STAR] * len(table)
    return ["".join(names) for names in read_names(table, [column])]


def read_filters(table: Table, has_data: Bools, needs_band: bool) -> np.ndarray:
    """Return the name of each row's filter, or "" if it has none.

    If the limits need a band, as young planets' contrasts do, and no column names filters, then
    each wavelength or spectral channel counts as a filter.
    """
    if table.find_all(FILTER) or not needs_band:
        return _read_labels(table, FILTER)
    if columns := table.find_all(WAVELENGTH):
        if len(set(table.texts(columns[0])) - {""}) > 1:
            wavelengths = measure(table, table.find(WAVELENGTH), gaps=~has_data).values
        else:  # a single wavelength is only checked against the band
            only_wavelength = np.fmax.reduce(measure_if_possible(table, WAVELENGTH))
            wavelengths = np.full(len(table), only_wavelength)
        if np.isfinite(wavelengths).any():
            return np.array([filter_name_at(nm) if nm > 0 else "" for nm in wavelengths.tolist()])
    channels = _read_labels(table, _CHANNEL)
    if len(set(channels)) > 1:
        return np.char.add("channel ", channels)
    return np.full(len(table), "")


def _read_labels(table: Table, quantity: Quantity) -> np.ndarray:
    """Return the text in each row of a quantity's column, or "" for all if there is no column."""
    if not (column := table.find(quantity)):
        return np.full(len(table), "")
    table.used.add(column.place)
    return np.array(table.texts(column))


def _group_by_star_and_filter(names: list[str], filters: np.ndarray, rows: Ints) -> list[Ints]:
    """Split ``rows`` into a group for each star and filter. Names match in any case and spacing."""
    pairs = list(zip(names, filters.tolist(), strict=True))
    keys = {(name, band): (name_key(name), filter_key(band)) for name, band in set(pairs)}
    groups: dict[tuple[str, str], list[int]] = {}
    for row in rows.tolist():
        groups.setdefault(keys[pairs[row]], []).append(row)
    return list(map(np.array, groups.values()))


def _split_epochs(
    separation: Floats, limit: Floats, epoch_labels: np.ndarray, rows: Ints
) -> list[Ints]:
    """Split one star's ``rows`` into epochs: by their labels, or where a new curve plainly starts.

    The other arguments have a value for every row of the table.
    """
    labels = np.unique(epoch_labels[rows])
    if 1 < labels.size < rows.size:
        return [rows[epoch_labels[rows] == label] for label in labels]

    def roughness(curve_rows: Ints) -> float:
        """Return the total of the rises and falls of ln(limit), in order of separation."""
        ordered = curve_rows[np.argsort(separation[curve_rows])]
        return float(np.nansum(np.abs(np.diff(np.log(limit[ordered])))))

    # A run ends where separation falls. Runs are epochs if, as one curve, they clash or zigzag.
    runs = np.split(rows, np.flatnonzero(np.diff(separation[rows]) < 0) + 1)
    has_clash = curves.clashes(separation, limit, rows).size
    is_zigzag = roughness(rows) > _ZIGZAG_RATIO * sum(map(roughness, runs))
    return runs if min(map(len, runs)) > 1 and (has_clash or is_zigzag) else [rows]


def curves_by_magnitude(
    table: Table,
    kind: Quantity,
    star_magnitudes: Floats,
    rows: Ints,
    pieces_in: Callable[[Ints], Iterator[Curve]],
) -> CurvesByMagnitude:
    """Gather one epoch's ``rows``, which name no star, into a curve for each stellar magnitude.

    ``kind`` is the quantity of the limits, and ``pieces_in`` makes the curve of some rows.
    """
    if kind is MASS:
        table.problem(
            "it has limits in mass for stars of several magnitudes, but such a limit also depends "
            "on a star's age and distance. Give contrasts, or add a column of the stars' names."
        )
    if (unlabelled := rows[np.isnan(star_magnitudes[rows])]).size:
        table.problem("its curves are by band_mag, and this row has none", unlabelled[0])
    table.stop_if_wrong()
    magnitudes = np.unique(star_magnitudes[rows]).tolist()
    all_pieces = []
    for magnitude in magnitudes:
        own_rows = rows[star_magnitudes[rows] == magnitude]
        # An apparent magnitude was read as a flux, and is divided by that of the curve's own star.
        star_flux = 10 ** (-0.4 * magnitude) if kind is APPARENT else 1.0
        pieces = [
            Curve(piece.separation, piece.values / star_flux) for piece in pieces_in(own_rows)
        ]
        if not pieces:
            table.problem(f"the curve for band_mag {magnitude:g} needs two rows", own_rows[0])
            table.stop_if_wrong()
        all_pieces.append(pieces)
    table.note(
        f"it has curves for stars of magnitude {abridge((f'{mag:g}' for mag in magnitudes), 8)}. "
        "Each star takes the curve that is interpolated to its own magnitude.",
        code="curves_by_magnitude",
    )
    return CurvesByMagnitude(magnitudes, all_pieces)


def _warn_of_unused_labels(table: Table, runs: list[Ints]) -> None:
    """Warn if an unused column tells apart the ``runs`` of rows that were taken for epochs."""
    for index in unused_column_indices(table):
        column = TableColumn(EPOCH, index)
        cells = np.array(table.cells.column(index))
        labels_by_run = [set(cells[run]) for run in runs]
        is_constant_in_runs = all(len(labels) == 1 for labels in labels_by_run)
        if is_constant_in_runs and len(set.union(*labels_by_run)) > 1:
            text = (
                f"its curves are taken for epochs, of which the deepest counts. Column "
                f"'{table.heading(column)}' tells them apart, and is not used."
            )
            could_be = [EPOCH, FILTER]
            if np.isfinite(table.any_numbers(column)).all():
                could_be.append(STAR_MAG)
            remedies = tuple(table.naming(TableColumn(quantity, index)) for quantity in could_be)
            table.warn(
                Problem(text, remedies, offer_remedies(" Keep one, or say what they are:")),
                code="epoch_labels_unused",
            )
            return


def curve_pieces(
    table: Table,
    curve_name: str,
    separation: Floats,
    unit: str,
    limit: Floats,
    is_blind: Bools,
    rows: Ints,
) -> Iterator[Curve]:
    """Yield the unbroken pieces of the curve in one epoch's ``rows``.

    A single row without data is bridged. More such rows make a gap, as does a row that
    ``is_blind``. ``curve_name`` and the ``unit`` of separation are for the notes.
    """
    if curves.clashes(separation, limit, rows).size:
        table.note(
            f"{curve_name} has several values at one separation; the deepest is taken.",
            code="repeated_separation",
        )
        rows = rows[np.lexsort((limit[rows], separation[rows]))]
        rows = rows[np.diff(separation[rows], prepend=-1) > 0]
    rows = curves.sorted_rows(separation, limit, rows)
    with_data = np.flatnonzero(np.isfinite(limit[rows]))
    rows_skipped = np.diff(with_data) - 1
    is_gap = (rows_skipped > 1) | is_blind[rows[with_data[:-1] + 1]]
    for index in np.flatnonzero(rows_skipped):
        inner, outer = separation[rows[with_data[index : index + 2]]]
        outcome = "nothing is detected there" if is_gap[index] else "that one row is interpolated"
        table.note(
            f"{curve_name} has no data between {inner:.4g}{unit} and {outer:.4g}{unit}; {outcome}.",
            code="gap_in_curve",
        )
    for piece in np.split(rows[with_data], np.flatnonzero(is_gap) + 1):
        if piece.size > 1:
            yield curves.curve_of(separation, limit, piece)
