"""Read an evolutionary model's grid, and check that it reaches the ages of a survey's stars."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from depthsearch.config.units import is_usual_unit, parse_unit
from depthsearch.config.values import Source, as_source
from depthsearch.errors import InputError, abridge, counted
from depthsearch.io.tables.columns import Quantity, split_heading
from depthsearch.io.tables.many_files import FolderTable
from depthsearch.io.tables.measure import measure
from depthsearch.io.tables.table import Table, TableColumn, cache_until_changed
from depthsearch.method.readers.stars.quantities import age_quantity
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note
from depthsearch.numerics.units import Floats, Ints
from depthsearch.scenarios.files import files_in, folders_in
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.keys import ExtendedModelFile, ModelFile
from depthsearch.surveys.readers.evolution.layouts import LAYOUTS
from depthsearch.surveys.readers.evolution.magnitudes import (
    BAND,
    GRAVITY,
    TEMPERATURE,
    BrighteningAxis,
    interpolate_photometry,
    read_atmospheres,
    read_band,
)

MAX_EVOLUTION_ROWS = 100_000
"""The most rows that a model's file, or its folder of files, may have."""
_MAX_NODES = 4_000_000
"""The most ages times masses: 32 MB of magnitudes, and far more than any published grid has."""
_AGE = age_quantity("age", "age t time gyr:gyr gyrs:gyr myr:myr myrs:myr")
"""The column of a planet's age."""
_MASS = Quantity(
    "mass",
    "mass planet_mass mass_planet m_planet m_pl mass_pl m_comp "
    "M/Ms:msun msun:msun msol:msun mjup:mjup mearth:mearth m mp",
    {"mjup": (0.001, 300)},
    ("mjup", "msun", "mearth"),
    possible=(1e-6, 1e6),
    typical=np.min,
)
"""The column of a planet's mass. A grid may go on to massive stars, so its lightest is checked."""
_QUANTITIES = (_AGE, _MASS, BAND, TEMPERATURE, GRAVITY)
"""Every quantity that can be read from a model's table."""

_join_models = lru_cache(maxsize=16)(Evolution.extended_by)
"""`Evolution.extended_by`, cached so that the scenarios of a sweep share one joined model."""


def load_evolution(
    given: str | ExtendedModelFile, filter_name: str, band: str | None, is_one_of_many: bool
) -> tuple[Evolution, list[Note]]:
    """Read the evolutionary model for one of a survey's filters, and return it with its notes.

    ``given`` is the value of the key `evolution`. ``band`` names the model's column for the filter
    ``filter_name``, unless that value names a column itself. ``is_one_of_many`` says whether the
    survey has other filters too.
    """
    source = ExtendedModelFile(path=given) if isinstance(given, str) else given
    model, notes = _load_grid(source, _band_column(source, filter_name, band, is_one_of_many))
    if not source.heavier:
        return model, notes
    other = ModelFile(path=source.heavier) if isinstance(source.heavier, str) else source.heavier
    other_band = _band_column(other, filter_name, model.band, is_one_of_many)
    heavier, other_notes = _load_grid(other, other_band)
    joined, join_note = _join_models(model, heavier)
    return joined, [*notes, *other_notes, join_note]


def _band_column(
    source: ModelFile, filter_name: str, default: str | None, is_one_of_many: bool
) -> str | None:
    """Return the column that a grid's mapping names for a survey's filter, or else ``default``."""
    if source.bands and filter_name in source.bands.root:
        return source.bands.root[filter_name]
    named_column = source.columns.get("band") or source.band
    if named_column and is_one_of_many:
        raise InputError(
            f"evolution: {source.path} has one `band`, and `bands` names several filters. Give its "
            "mapping `bands` instead, with its own column for each filter."
        )
    return named_column or default


def _load_grid(source: ModelFile, band: str | None) -> tuple[Evolution, list[Note]]:
    """Read one grid in one band: from a file, a folder of files, or a folder of such folders."""
    if source.photometry:  # that file may change by itself, so only the tables are cached
        return _read_grid(source, band)
    if not Path(source.path).is_dir() or files_in(source.path):
        return _read_grid_cached(source, band)
    return _read_subfolder_with_band(source, band)


@cache_until_changed
def _read_subfolder_with_band(source: ModelFile, band: str | None) -> tuple[Evolution, list[Note]]:
    """Read the one subfolder whose grid has the band. ATMO 2020 has one for each instrument."""
    folders = folders_in(source.path)
    if len(folders) < 2:
        path = folders[0] if folders else source.path
        return _read_grid_cached(source.model_copy(update={"path": path}), band)
    with_band = {}
    for folder in folders:
        subfolder = source.model_copy(update={"path": folder})
        with suppress(InputError):
            with_band[Path(folder).name] = _read_grid_cached(subfolder, band)
    if len(with_band) != 1:
        which = "several have" if with_band else "none has"
        names = abridge(with_band or (Path(folder).name for folder in folders), 20)
        raise InputError(
            f"{source.path}: of its folders, {which} a grid with the band '{band or ''}'. Give "
            f"the path to one of {names}."
        )
    return with_band.popitem()[1]


def _open_table(source: Source) -> Table:
    """Open one file of a model, in any of the layouts that models' authors use."""
    return Table.open(source, _QUANTITIES, MAX_EVOLUTION_ROWS, LAYOUTS)


def _read_grid(source: ModelFile, band: str | None) -> tuple[Evolution, list[Note]]:
    """Read a model in one band from a file, or from a folder whose files make one table."""
    is_folder = Path(source.path).is_dir()
    table = (
        FolderTable(source, _open_table, MAX_EVOLUTION_ROWS) if is_folder else _open_table(source)
    )
    return table.read_by(partial(_model_from_table, source=source, band=band))


_read_grid_cached = cache_until_changed(_read_grid)
"""`_read_grid`, cached until the file or folder changes."""


def _model_from_table(
    table: Table, source: ModelFile, band: str | None
) -> tuple[Evolution, list[Note]]:
    """Make a model from a table's ages, masses and magnitudes, and return the table's notes too."""
    _take_units_from_comments(table)
    age_column = table.require(_AGE)
    mass_column = _find_mass_column(table)
    age = measure(table, age_column).values
    mass = measure(table, mass_column).values
    table.stop_if_wrong()
    if source.photometry:
        log_temperature, log_g, _ = read_atmospheres(table)
        table.stop_if_wrong()
        heading, magnitudes, notes = interpolate_photometry(
            as_source(source.photometry), band, log_temperature, log_g
        )
        table.notes += notes
    else:
        taken = {column.place for column in (age_column, mass_column) if column}
        mass_heading = table.cells.headings[mass_column.place if mass_column else 0]
        axis = BrighteningAxis(f"the mass in column '{mass_heading}'", np.log(mass), power=1)
        heading, magnitudes = read_band(table, band, taken, axis, np.log(age))
    table.stop_if_wrong()

    rows = np.flatnonzero(np.isfinite(magnitudes))
    if blank_rows := len(table) - rows.size:
        have = counted(blank_rows, "row has", "rows have")
        are = "is" if blank_rows == 1 else "are"
        table.note(
            f"{have} no magnitude in this band, and {are} left out.", code="rows_without_magnitude"
        )
    by_age_and_mass = rows[np.lexsort((mass[rows], age[rows]))]
    _check_nodes(table, by_age_and_mass, age, mass, magnitudes)
    table.stop_if_wrong()
    model = Evolution.from_rows(table.name, age[rows], mass[rows], magnitudes[rows], heading)
    return model, table.notes


def _take_units_from_comments(table: Table) -> None:
    """Take the unit of age or of mass from a table's comments, if they name exactly one.

    ATMO 2020 has units in a comment under its headings, but only for some of its columns.
    """
    words = set(
        filter(is_usual_unit, re.split(r'[\s#!,;|"()\[\]]+', " ".join(table.cells.comments)))
    )
    for quantity in (_AGE, _MASS):
        units = [word for word in words if parse_unit(word, quantity.bases)]
        if len(units) == 1:
            table.conventions[quantity.key] = (units[0], "from the comment under its heading")


def _find_mass_column(table: Table) -> TableColumn | None:
    """Return the column of planet mass, without mistaking the M band for it.

    M′ is always a filter. A bare M or Mp may be one too, if another column could be the mass.
    """
    if _MASS.key in table.source.columns or not (columns := table.find_all(_MASS)):
        return table.require(_MASS)
    columns = [column for column in columns if not re.search("['′’]", table.heading(column))]
    certain = [
        column
        for column in columns
        if not re.fullmatch(r"(?i)m[_ ]?p?", table.heading(column).strip())
    ]
    if certain:
        return table.choose(certain)
    units = (split_heading(heading)[1] for heading in table.cells.headings)
    in_units_of_mass = [
        TableColumn(_MASS, index)
        for index, unit in enumerate(units)
        if is_usual_unit(unit) and parse_unit(unit, _MASS.bases)
    ]
    if in_units_of_mass:
        table.ask_which([*in_units_of_mass, *columns])
        return None
    if not columns:
        table.lacks(_MASS)
    return table.choose(columns)


def _check_nodes(table: Table, rows: Ints, age: Floats, mass: Floats, magnitudes: Floats) -> None:
    """Record a problem unless ``rows`` make a grid, with one magnitude for each mass and age.

    ``rows`` are the indices of the rows that have a magnitude, sorted by age and then by mass.
    """
    age_count = np.unique(age[rows]).size
    mass_count = np.unique(mass[rows]).size
    if mass_count < 2:
        table.problem("a model needs magnitudes for at least two masses")
    elif rows.size < 2 * min(age_count, mass_count) or age_count * mass_count > _MAX_NODES:
        table.problem(
            f"its {counted(age_count, 'age')} and {mass_count:,} masses are not a grid. Give "
            "several masses at each age, or several ages for each mass."
        )
    is_repeat = (np.diff(age[rows]) == 0) & (np.diff(mass[rows]) == 0)
    conflicts = np.flatnonzero(is_repeat & (np.diff(magnitudes[rows]) != 0))
    if conflicts.size:
        first = conflicts[0]
        table.problem(
            f"this mass and age have another magnitude on {table.where(rows[first])}. Keep one "
            "metallicity or kind of model in a file.",
            rows[first + 1],
        )


def with_age_ranges(stars: Stars, models: Sequence[Evolution], source: str) -> Stars:
    """Return the stars with `age_min` and `age_max` filled in, once the models cover their ages.

    A star with an error in age gets a range of ±3σ, cut to the ages that all the models have.
    ``source`` is the file or key that the ages came from, for an error message.
    """
    age = stars.age
    has_error = stars.age_error > 0
    youngest = np.where(has_error, age, np.fmin(stars.age_min, age))
    oldest = np.where(has_error, age, np.fmax(stars.age_max, age))
    for model in models:
        _check_ages(model, replace(stars, age_min=youngest, age_max=oldest), source)
    first_model_age = max(np.exp(model.log_age[0]) for model in models)
    last_model_age = min(np.exp(model.log_age[-1]) for model in models)
    three_sigma = 3 * stars.age_error
    youngest = np.where(has_error, np.maximum(age - three_sigma, first_model_age), youngest)
    oldest = np.where(has_error, np.minimum(age + three_sigma, last_model_age), oldest)
    return replace(stars, age_min=youngest, age_max=oldest)


def _check_ages(model: Evolution, stars: Stars, source: str) -> None:
    """Raise an `InputError` that names ``source`` if a star's ages go beyond the model's."""
    outside = np.flatnonzero(~(model.covers(stars.age_min) & model.covers(stars.age_max)))
    if not outside.size:
        return

    def name_with_age(star: int) -> str:
        """Return a star's name, followed by its age or its range of age."""
        ends = dict.fromkeys(f"{age[star]:.4g}" for age in (stars.age_min, stars.age_max))
        return f"{stars.name[star]} ({' to '.join(ends)} Myr)"

    first, last = np.exp(model.log_age[[0, -1]])
    raise InputError(
        f"{source}: {model.name} has ages from {first:.4g} to {last:.4g} Myr, which leaves out "
        f"{abridge(map(name_with_age, outside.tolist()), 10)}. Ages are not extrapolated."
    )
