"""Grids of evolutionary models, and whether they reach the ages of a survey's stars."""

import re
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from depthsearch.config.survey_values import Grid, Model
from depthsearch.config.values import Source, as_source
from depthsearch.errors import InputError, abridge, counted
from depthsearch.io.tables.cache import until_changed
from depthsearch.io.tables.columns import Quantity, split_heading
from depthsearch.io.tables.many import Folder
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import is_spelling, parse_unit
from depthsearch.method.readers.stars.quantities import age_quantity
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.files import files_in, folders_in
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.readers.evolution.bands import BAND, Growing, read_band
from depthsearch.surveys.readers.evolution.layouts import LAYOUTS
from depthsearch.surveys.readers.evolution.photometry import (
    GRAVITY,
    TEMPERATURE,
    magnitudes_at,
    read_atmospheres,
)

MAX_EVOLUTION_ROWS = 100_000
_MAX_NODES = 4_000_000  # ages times masses: 32 MB of magnitudes, far more than any published grid
_AGE = age_quantity("age", "age t time")
_MASS = Quantity(
    "mass",
    "mass planet_mass mass_planet m_planet m_pl mass_pl m_comp m mp",
    {"mjup": (0.01, 1000)},
    ("mjup", "msun", "mearth"),
    possible=(1e-6, 1e6),
)
_QUANTITIES = (_AGE, _MASS, BAND, TEMPERATURE, GRAVITY)


def load_evolution(
    given: str | Model, filter_name: str, band: str | None, is_one_of_many: bool
) -> tuple[Evolution, list[str]]:
    """A model in one filter. ``band`` is its column, unless a grid's mapping has its own."""
    source = Model(path=given) if isinstance(given, str) else given
    model, notes = _load(source, _band_of(source, filter_name, band, is_one_of_many))
    if not source.heavier:
        return model, notes
    other = Grid(path=source.heavier) if isinstance(source.heavier, str) else source.heavier
    heavier, more = _load(other, _band_of(other, filter_name, model.band, is_one_of_many))
    joined, note = _joined(model, heavier)
    return joined, [*notes, *more, note]


_joined = lru_cache(maxsize=16)(Evolution.extended_by)


def _band_of(
    source: Grid, filter_name: str, otherwise: str | None, is_one_of_many: bool
) -> str | None:
    if source.bands and filter_name in source.bands.root:
        return source.bands.root[filter_name]
    own = source.columns.get("band") or source.band
    if own and is_one_of_many:
        raise InputError(
            f"evolution: {source.path} has one `band`, and `bands` names several filters. Give its "
            "mapping `bands` instead, with its own column for each filter."
        )
    return own or otherwise


def _load(source: Grid, band: str | None) -> tuple[Evolution, list[str]]:
    if source.photometry:  # which may change by itself, so only the tables are cached
        return _read(source, band)
    if not Path(source.path).is_dir() or files_in(source.path):
        return _read_once(source, band)
    return _in_one_folder_of(source, band)


@until_changed
def _in_one_folder_of(source: Grid, band: str | None) -> tuple[Evolution, list[str]]:
    """A folder of grids, as ATMO 2020 has one for each instrument. Just one must have the band."""
    found = {}
    folders = folders_in(source.path)
    for folder in folders if len(folders) > 1 else ():
        own = source.model_copy(update={"path": folder})
        with suppress(InputError):
            found[Path(folder).name] = _read_once(own, band)
    if len(folders) < 2:
        return _read_once(source.model_copy(update={"path": (*folders, source.path)[0]}), band)
    if len(found) != 1:
        which = "several have" if found else "none has"
        names = abridge(found or (Path(folder).name for folder in folders), 20)
        raise InputError(
            f"{source.path}: of its folders, {which} a grid with the band '{band or ''}'. Give "
            f"the path to one of {names}."
        )
    return found.popitem()[1]


def _open(source: Source) -> Table:
    return Table.open(source, _QUANTITIES, MAX_EVOLUTION_ROWS, LAYOUTS)


def _read(source: Grid, band: str | None) -> tuple[Evolution, list[str]]:
    is_folder = Path(source.path).is_dir()
    table = Folder(source, _open, MAX_EVOLUTION_ROWS) if is_folder else _open(source)
    return table.read_by(partial(_model_in, source=source, band=band))


def _model_in(table: Table, source: Grid, band: str | None) -> tuple[Evolution, list[str]]:
    _take_units_from_comments(table)
    axes = [table.require(_AGE), _mass_column(table)]
    age, mass = (measure(table, column).values for column in axes)
    table.stop_if_wrong()
    if source.photometry:
        log_temperature, gravity, _ = read_atmospheres(table)
        table.stop_if_wrong()
        name, values, notes = magnitudes_at(
            as_source(source.photometry), band, log_temperature, gravity
        )
        table.notes += notes
    else:
        taken = {column.place for column in axes if column}
        grows = f"the mass in column '{table.cells.headings[axes[1].place if axes[1] else 0]}'"
        axis = Growing(grows, np.log(mass), power=1)
        name, values = read_band(table, band, taken, axis, np.log(age))
    table.stop_if_wrong()

    rows = np.flatnonzero(np.isfinite(values))
    if blank := len(table) - rows.size:
        have = counted(blank, "row has", "rows have")
        are = "is" if blank == 1 else "are"
        table.note(f"{have} no magnitude in this band, and {are} left out.")
    by_age_and_mass = rows[np.lexsort((mass[rows], age[rows]))]
    _check_nodes(table, by_age_and_mass, age, mass, values)
    table.stop_if_wrong()
    return Evolution.from_rows(table.name, age[rows], mass[rows], values[rows], name), table.notes


_read_once = until_changed(_read)


def _take_units_from_comments(table: Table) -> None:
    """ATMO 2020 has units in a comment under its headings, but only for some of its columns."""
    words = set(filter(is_spelling, re.split(r'[\s#!,;|"()\[\]]+', " ".join(table.cells.comments))))
    for quantity in (_AGE, _MASS):
        units = [word for word in words if parse_unit(word, quantity.bases)]
        if len(units) == 1:
            table.conventions[quantity.key] = (units[0], "from the comment under its heading")


def _mass_column(table: Table) -> Column | None:
    """M′ is a filter. So are a bare M and Mp, if another column could be the mass."""
    if _MASS.key in table.source.columns or not (columns := table.find_all(_MASS)):
        return table.require(_MASS)
    is_primed = {column: bool(re.search("['′’]", table.heading(column))) for column in columns}
    columns = [column for column in columns if not is_primed[column]]
    certain = [c for c in columns if not re.fullmatch(r"(?i)m[_ ]?p?", table.heading(c).strip())]
    if certain:
        return table.choose(certain)
    brackets = enumerate(split_heading(heading)[1] for heading in table.cells.headings)
    others = [
        Column(_MASS, at)
        for at, unit in brackets
        if is_spelling(unit) and parse_unit(unit, _MASS.bases)
    ]
    if others:
        table.ask_which([*others, *columns])
    elif not columns:
        table.lacks(_MASS)
    return None if others else table.choose(columns)


def _check_nodes(table: Table, rows: np.ndarray, age: Floats, mass: Floats, values: Floats) -> None:
    ages, masses = (np.unique(each[rows]).size for each in (age, mass))
    if masses < 2:
        table.problem("a model needs magnitudes for at least two masses")
    elif rows.size < 2 * min(ages, masses) or ages * masses > _MAX_NODES:
        table.problem(
            f"its {counted(ages, 'age')} and {masses:,} masses are not a grid. Give several masses "
            "at each age, or several ages for each mass."
        )
    is_repeat = (np.diff(age[rows]) == 0) & (np.diff(mass[rows]) == 0)
    for at in np.flatnonzero(is_repeat & (np.diff(values[rows]) != 0))[:1]:
        table.problem(
            f"this mass and age have another magnitude on {table.where(rows[at])}. Keep one "
            "metallicity or kind of model in a file.",
            rows[at + 1],
        )


def check_ages(model: Evolution, stars: Stars, source: str) -> None:
    """``source`` is the file or key that the ages came from."""
    outside = np.flatnonzero(~(model.covers(stars.age_min) & model.covers(stars.age_max)))
    if outside.size:

        def with_age(row: int) -> str:
            ends = dict.fromkeys(f"{age[row]:.4g}" for age in (stars.age_min, stars.age_max))
            return f"{stars.name[row]} ({' to '.join(ends)} Myr)"

        first, last = np.exp(model.log_age[[0, -1]])
        raise InputError(
            f"{source}: {model.name} has ages from {first:.4g} to {last:.4g} Myr, which leaves out "
            f"{abridge(map(with_age, outside.tolist()), 10)}. Ages are not extrapolated."
        )
