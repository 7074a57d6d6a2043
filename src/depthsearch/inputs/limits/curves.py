"""A finished survey's detection limits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from depthsearch.config.files import STAR, matches
from depthsearch.config.values import Source
from depthsearch.errors import InputError
from depthsearch.inputs import curves
from depthsearch.inputs.stars.names import read_names
from depthsearch.inputs.stars.quantities import NAME
from depthsearch.kernels.units import Floats, Ints
from depthsearch.model.coronagraph import Curve, lod_arcsec
from depthsearch.tables.cache import until_changed
from depthsearch.tables.columns import Quantity
from depthsearch.tables.measure import measure, stated_unit
from depthsearch.tables.table import Table
from depthsearch.tables.units import squash

EVERY_STAR = ""
_BLUEST_THERMAL_NM = 600
CONTRAST = curves.contrast_quantity("contrast core_contrast contr flux_ratio limit")
_MASS = Quantity(
    "mass",
    "mass_limit mlim mass_lim limiting_mass min_mass mass",
    {"mjup": (0.01, 300)},
    ("mjup", "msun", "mearth"),
    possible=(0, 1e5),
    zero_is_blank=True,
)
_WAVELENGTH = Quantity("wavelength", "wavelength lambda λ", {"nm": (300, 30_000)}, ("nm", "um"))
_EPOCH = Quantity("epoch", "epoch date obs_date date_obs night mjd jd visit obs_id")


class Limits(NamedTuple):
    by_star: dict[str, list[Curve]]
    """Pieces of flux ratio against arcseconds, by star name, or under EVERY_STAR for all."""
    notes: list[str]
    is_in_mass: bool
    """Whether they are Jupiter masses instead."""
    unused_keys: dict[str, str]
    """The keys that limits can need and these do not, each with the reason."""


def load_limits(
    source: Source, wavelength_nm: float, diameter_m: float, is_thermal: bool = False
) -> Limits:
    if STAR not in source.path:
        return _read(source, wavelength_nm, diameter_m, is_thermal)
    if not (files := matches(source.path, STAR)):
        raise InputError(f"{source.path}: no file has this name with a star's for {STAR}")
    by_star, notes, kinds, unused = {}, [], {}, []
    for star, path in files.items():
        own = _read(source.model_copy(update={"path": path}), wavelength_nm, diameter_m, is_thermal)
        kinds[own.is_in_mass] = path
        if len(own.by_star) > 1:
            raise InputError(f"{path}: it is named for one star, but holds several")
        (by_star[star],) = own.by_star.values()
        notes += own.notes
        unused.append(own.unused_keys)
    if len(kinds) > 1:
        raise InputError(f"{kinds[True]}: it holds masses, but {kinds[False]} holds contrasts")
    by_all = {key: why for key, why in unused[0].items() if all(key in each for each in unused)}
    return Limits(by_star, notes, True in kinds, by_all)


@until_changed
def _read(source: Source, wavelength_nm: float, diameter_m: float, is_thermal: bool) -> Limits:
    quantities = [curves.SEPARATION, CONTRAST, NAME, _WAVELENGTH, _EPOCH]
    table = Table.open(source, [*quantities, _MASS] if is_thermal else quantities)
    if table.has("sep", "mlim"):
        table.conventions["separation"] = ("arcsec", "as in Exo-DMC")
        table.conventions["mass"] = ("mjup", "as in Exo-DMC")
    angles = curves.read_separations(table)
    separation = angles.get("arcsec")
    unused = dict.fromkeys(("wavelength_nm", "diameter_m"), "on limits that are not in λ/D")
    if separation is None and "lod" in angles:
        unused = {}
        if table.find_all(_WAVELENGTH):
            unused["wavelength_nm"] = "on limits that give their own wavelength"
        if is_thermal and wavelength_nm < _BLUEST_THERMAL_NM and not table.find_all(_WAVELENGTH):
            table.problem(
                f"it is in λ/D, and {wavelength_nm:g} nm is no wavelength for young planets. Set "
                "the survey's `wavelength_nm` and `diameter_m`."
            )
        separation = angles["lod"] * lod_arcsec(1, diameter_m) * _wavelengths(table, wavelength_nm)
        table.notes[-1] += f" on {diameter_m:g} m."
    if is_in_mass := is_thermal and _holds_masses(table):
        limit = measure(table, curves.value_column(table, _MASS), gaps=True).values
        unused |= dict.fromkeys(("evolution", "band", "age_myr"), "on limits that are in mass")
    else:
        limit = curves.read_contrast(table, curves.value_column(table, CONTRAST), separation)
    names, epoch_column = _names(table), table.find(_EPOCH)
    epochs = np.array(table.texts(epoch_column) if epoch_column else [""] * len(table))
    table.stop_if_wrong()
    assert separation is not None

    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    by_star = {}
    for name, own in rows.items():
        whose = f"the curve of '{name}'" if name else "the curve"
        if len(own) > curves.MAX_CURVE_ROWS:
            table.problem(f"{whose} has more than the limit of {curves.MAX_CURVE_ROWS:,} rows")
            continue
        runs = _epochs(table, separation, limit, epochs, np.array(own))
        by_star[name] = [p for run in runs for p in _pieces(table, whose, separation, limit, run)]
        if len(runs) > 1:
            table.note(f"{whose} has {len(runs)} epochs; the deepest is taken at each separation.")
        if not by_star[name]:
            table.problem(f"{whose} needs at least two rows with data; 0 is no data", own[0])
    table.stop_if_wrong()
    return Limits(by_star, table.notes, is_in_mass, unused)


def _holds_masses(table: Table) -> bool:
    """Beside a contrast, a column of masses counts only if the configuration names it."""
    if _MASS.key in {*table.source.columns, *table.source.units}:
        return True
    masses, contrasts = table.find_all(_MASS), table.find_all(CONTRAST)
    if masses and contrasts:
        table.note(f"its contrasts are used, and not the column '{table.heading(masses[0])}'.")
    return bool(masses and not contrasts)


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


def _epochs(
    table: Table, separation: Floats, limit: Floats, epochs: np.ndarray, rows: Ints
) -> list[Ints]:
    """One star's rows, split by the epoch column, or else where a second curve plainly starts."""
    labels = np.unique(epochs[rows])
    if 1 < labels.size < rows.size:
        return [rows[epochs[rows] == label] for label in labels]

    def roughness(some: Ints) -> float:
        ordered = some[np.argsort(separation[some])]
        return float(np.nansum(np.abs(np.diff(np.log(limit[ordered])))))

    runs = np.split(rows, np.flatnonzero(np.diff(separation[rows]) < 0) + 1)
    clash = curves.clashes(separation, limit, rows).size
    is_zigzag = roughness(rows) > 1.2 * sum(map(roughness, runs))
    return runs if min(map(len, runs)) > 1 and (clash or is_zigzag) else [rows]


def _pieces(
    table: Table, whose: str, separation: Floats, limit: Floats, rows: Ints
) -> Iterator[Curve]:
    """One epoch's curve. One row without data is bridged; two or more in a row are a blind gap."""
    if curves.clashes(separation, limit, rows).size:
        table.note(f"{whose} has several values at one separation; the deepest is taken.")
        rows = rows[np.lexsort((limit[rows], separation[rows]))]
        rows = rows[np.diff(separation[rows], prepend=-1) > 0]
    rows = curves.sorted_rows(separation, limit, rows)
    known = np.flatnonzero(np.isfinite(limit[rows]))
    skipped = np.diff(known) - 1
    for at in np.flatnonzero(skipped):
        inner, outer = separation[rows[known[at : at + 2]]]
        outcome = "nothing is detected there" if skipped[at] > 1 else "that one row is interpolated"
        table.note(f"{whose} has no data between {inner:.4g}″ and {outer:.4g}″; {outcome}.")
    for piece in np.split(rows[known], np.flatnonzero(skipped > 1) + 1):
        if piece.size > 1:
            yield curves.curve_of(separation, limit, piece)


def deepest(pieces: list[Curve]) -> Curve:
    """The least of some curves at each separation. Where none has data, a row of NaN stands."""
    if len(pieces) == 1:
        return pieces[0]

    def each(rows: Floats) -> Floats:
        return np.array([np.interp(rows, *piece, left=np.inf, right=np.inf) for piece in pieces])

    ends = np.array([piece.separation[[0, -1]] for piece in pieces])
    beyond = (ends * [1 - curves.STEP, 1 + curves.STEP]).clip(ends.min(), ends.max())
    rows = np.unique(np.concatenate([beyond.ravel(), *(piece.separation for piece in pieces)]))
    values = each(rows)
    best, at = values.argmin(axis=0), np.arange(rows.size - 1)
    with np.errstate(invalid="ignore"):  # where the best curve changes, find the crossing
        before, after = (values[best[1:], at + i] - values[best[:-1], at + i] for i in (0, 1))
        share = before / (before - after)
    crosses = (share > curves.STEP) & (share < 1 - curves.STEP)
    rows = np.union1d(rows, (rows[:-1] + share * np.diff(rows))[crosses])
    least = each(rows).min(axis=0)
    least[np.isinf(least)] = np.nan
    # Break it where a deeper curve starts or ends. Otherwise a shallow curve beside a deep one
    # would raise the mean limit, and two epochs would find less than one.
    is_edge = np.diff(rows) < 1.5 * curves.STEP * rows[1:]
    jumps = np.flatnonzero(is_edge & (np.abs(np.diff(np.log(least))) > 0.01)) + 1
    middles = (rows[jumps - 1] + rows[jumps]) / 2
    return Curve(np.insert(rows, jumps, middles), np.insert(least, jumps, np.nan))
