"""Read a star catalogue: a user's table, or the built-in ExoCat-1."""

import csv
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import compress, starmap

import numpy as np

from depthsearch.config.units import parse_unit
from depthsearch.config.values import Source
from depthsearch.errors import abridge
from depthsearch.io.tables.advice import Remedy
from depthsearch.io.tables.cells import Cells
from depthsearch.io.tables.checks import check_agreement, measure_if_possible, warn_of_lookalikes
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure, stated_unit
from depthsearch.io.tables.table import Table, TableColumn, cache_until_changed
from depthsearch.method.keys.stars import EXOCAT
from depthsearch.method.readers.stars import quantities
from depthsearch.method.readers.stars.names import (
    add_built_in_names,
    add_names_from_columns,
    merge_repeated_stars,
    read_names,
)
from depthsearch.method.readers.stars.positions import has_positions, read_positions
from depthsearch.method.readers.stars.quantities import (
    AGE,
    AGE_RANGE,
    B_MAG,
    BINARY,
    COLOUR,
    COMPANION,
    DEC,
    DELTA_MAG,
    DIAMETER,
    DISTANCE,
    EXOZODIS,
    INFRARED,
    LUMINOSITY,
    MASS,
    NAME,
    PARALLAX,
    QUANTITIES,
    RA,
    RADIUS,
    SPECTRAL_TYPE,
    TEMPERATURE,
    V_MAG,
    V_MINUS_K,
    WAVELENGTH,
)
from depthsearch.method.readers.stars.spectral_types import (
    estimate_temperatures,
    is_spectral_type,
    parse_spectral_type,
)
from depthsearch.method.stars.light import (
    angular_diameter_mas,
    colour_temperature,
    dwarf_b_minus_v,
    v_band_luminosity,
)
from depthsearch.method.stars.star_names import CATALOGUES
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Bools, Floats

_COMMON_NAMES_FILE = EXOCAT.with_name("star_names.csv")
"""The file of other names, such as tau Cet, for the stars of ExoCat-1."""
_FLAGS = {
    **dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), True),
    **dict.fromkeys(("", "0", "0.0", "false", "f", "no", "n"), False),
}
"""The meaning of each lower-case text that a column of flags may hold."""
_KNOWN_ORIGINS = [
    (("source_id", "parallax"), "parallax", "mas", "Gaia"),
    (("identifier", "plx"), "parallax", "mas", "SIMBAD"),
    (("d", "T_eff_st", "R_st", "M_st"), "distance", "pc", "HPIC"),
]
"""For each source that leaves a unit unsaid: the headings that mark its files, the quantity, that
quantity's unit, and the source's name."""
_WHY_NEEDED = {
    SPECTRAL_TYPE: ". The filter needs it, and so do any occurrence rates that are by type",
    V_MAG: ". Only a finished survey (`limits`) needs no magnitudes",
    **dict.fromkeys(
        (RA, DEC), ". A schedule needs positions, and so does any `zodi` but `uniform`"
    ),
    AGE: ", such as age_myr, or give every star one age with the key `age_myr`",
}
"""For each quantity, the words that end the error about its missing column."""
_KEYS_TO_DO_WITHOUT = {
    SPECTRAL_TYPE: Remedy("", "spectral_types", "all"),
    LUMINOSITY: Remedy("", "sma_scaling", "none"),
    RA: Remedy("", "zodi", "uniform"),
    DEC: Remedy("", "zodi", "uniform"),
}
"""For each quantity, the setting that might let a scenario do without its column."""
_ASSUMED_IF_MISSING = {
    LUMINOSITY: "stars have none",
    MASS: "stars have none",
    COMPANION: "no star has a companion",
    DELTA_MAG: "no companion adds light",
    EXOZODIS: "only the stars in `known_exozodis` have their own dust",
    quantities.INCLINATION: "it is random",
    quantities.NODE: "it is random",
}
"""For each quantity, what a warning says is assumed when it has no column."""
_BOLOMETRIC_OVER_V_RANGE = (0.2, 300)
"""The plausible range of bolometric over V-band luminosity, both in Suns. The ratio is 1 for the
Sun, and 100 for the coolest dwarfs."""


@cache_until_changed
def read_catalog(
    source: Source, needed: frozenset[Quantity] = frozenset(), bands: tuple[Quantity, ...] = ()
) -> tuple[Stars, Table]:
    """Return a catalogue's stars in order of name, and the table that they were read from.

    `needed` holds the quantities that the scenario uses, besides those that are always read.
    `bands` are the columns of magnitudes in the filters of a finished survey. The table holds the
    notes on how the file was read.
    """
    if source.path == "exocat":
        table: Table = ExoCat()
        stars = _add_common_names(read_stars(table, needed, bands))
        table.notes.clear()
        return stars, table
    table = Table.open(source, (*QUANTITIES, *bands), is_catalog=True)
    stars = table.read_by(lambda trial: read_stars(trial, needed, bands))
    stars = add_names_from_columns(stars, table)
    return add_built_in_names(stars, table, built_in_stars()), table


@cache
def built_in_stars() -> Stars:
    """Return the stars of the built-in catalogue, with their positions."""
    return read_catalog(Source(path="exocat"), frozenset([RA, DEC]))[0]


def read_stars(
    table: Table,
    needed: frozenset[Quantity],
    bands: tuple[Quantity, ...] = (),
    why_needed: Mapping[Quantity, str] = _WHY_NEEDED,
) -> Stars:
    """Read an open table's stars, in order of name and with one row for each.

    `needed` holds the quantities to read besides those that are always read. `bands` are the
    columns of magnitudes in a finished survey's filters. `why_needed` gives the words that end the
    error about each missing column.
    """
    for headings, key, unit, origin in _KNOWN_ORIGINS:
        if table.has(*headings):
            table.conventions[key] = (unit, f"as in {origin}")

    def read_column(quantity: Quantity) -> Floats:
        """Read a quantity in its base unit; NaN where a cell is empty or there is no column."""
        return measure(table, table.find(quantity), gaps=True).values

    def read_if_needed(quantity: Quantity) -> Floats:
        """Read a quantity if it is in `needed`, and otherwise return NaN for every row."""
        return read_column(quantity) if quantity in needed else np.full(len(table), np.nan)

    aliases = read_names(table, table.find_all(NAME))
    names = ["".join(row_names[:1]) for row_names in aliases] or [""] * len(table)
    table.row_names = names
    types, are_types_ambiguous = _read_spectral_types(table)
    classes = np.array(list(map(parse_spectral_type, types)), dtype=object)
    spectral_class, luminosity_class = classes.T
    distance = _read_distances(table, names)
    v_mag = read_column(V_MAG)
    colour = read_column(COLOUR)
    colour = np.where(np.isnan(colour), read_column(B_MAG) - v_mag, colour)
    luminosity = read_column(LUMINOSITY)
    binary = _read_binary_mask(table)
    _require_columns(table, needed, any(types) or are_types_ambiguous, why_needed)

    age, age_min, age_max = _read_ages(table) if AGE in needed else np.full((3, len(table)), np.nan)
    ra, dec = read_positions(table) if RA in needed else np.full((2, len(table)), np.nan)
    infrared = np.column_stack(list(map(read_if_needed, INFRARED)))
    # A missing K magnitude may come from V−K.
    k_from_colour = v_mag - read_if_needed(V_MINUS_K)
    infrared[:, 2] = np.where(np.isnan(infrared[:, 2]), k_from_colour, infrared[:, 2])
    temperature = read_if_needed(TEMPERATURE)
    if not isinstance(table, ExoCat):  # ExoCat's gaps are left as the paper had them
        colour, temperature = _fill_colour_gaps(table, needed, colour, temperature, v_mag, types)
        ratio = luminosity / v_band_luminosity(v_mag, distance)
        complaint = "the luminosity is not what V and the distance give"
        involved = [LUMINOSITY, V_MAG, DISTANCE, PARALLAX]
        check_agreement(table, involved, names, ratio, _BOLOMETRIC_OVER_V_RANGE, complaint)
    diameter = read_if_needed(DIAMETER)
    if DIAMETER in needed and np.isnan(diameter).any():
        best_temperature = np.where(np.isnan(temperature), colour_temperature(colour), temperature)
        estimate = angular_diameter_mas(
            distance, read_if_needed(RADIUS), luminosity, best_temperature
        )
        diameter = np.where(np.isnan(diameter), estimate, diameter)
    stars = Stars(
        name=np.array(names, dtype=object),
        aliases=np.fromiter(aliases, dtype=object),
        spectral_type=spectral_class,
        luminosity_class=luminosity_class,
        distance=distance,
        v_mag=v_mag,
        b_minus_v=colour,
        luminosity=luminosity,
        binary=binary,
        row=np.arange(len(table)),
        infrared_mags=infrared,
        temperature=temperature,
        diameter_mas=diameter,
        wavelength_nm=read_if_needed(WAVELENGTH),
        exozodis=np.full(len(table), np.nan),
        listed_exozodis=read_column(EXOZODIS)
        if EXOZODIS in needed
        else measure_if_possible(table, EXOZODIS),
        mass=read_if_needed(MASS),
        ra=ra,
        dec=dec,
        companion_arcsec=read_if_needed(COMPANION),
        companion_delta_mag=read_if_needed(DELTA_MAG),
        band_mags=np.reshape(list(map(read_column, bands)), (len(bands), len(table))).T,
        age_error=read_if_needed(quantities.AGE_ERROR),
        distance_error=read_if_needed(quantities.DISTANCE_ERROR),
        a_v=read_if_needed(quantities.EXTINCTION),
        inclination=read_if_needed(quantities.INCLINATION),
        node=read_if_needed(quantities.NODE),
        age=age,
        age_min=age_min,
        age_max=age_max,
    )
    table.stop_if_wrong()
    defaults = {
        quantity: text for quantity, text in _ASSUMED_IF_MISSING.items() if quantity in needed
    }
    if BINARY in needed and not (table.find_all(BINARY) or table.find_all(COMPANION)):
        defaults |= dict.fromkeys((COMPANION, BINARY), "exclude_binaries removes no star")
    if not needed.isdisjoint((COLOUR, V_MINUS_K)) and not table.find_all(B_MAG):
        defaults[COLOUR] = "B−V is estimated"
    if TEMPERATURE in needed:
        defaults[TEMPERATURE] = "it is estimated"
    warn_of_lookalikes(table, defaults)
    if table.is_dropped.any():
        stars = stars.take(~table.is_dropped)
    stars = merge_repeated_stars(stars, table)
    return stars.take(np.argsort(stars.name, kind="stable"))


def _require_columns(
    table: Table, needed: frozenset[Quantity], has_types: bool, why_needed: Mapping[Quantity, str]
) -> None:
    """Record a problem for each missing column without which every star would be removed.

    `has_types` says whether the table has spectral types. `why_needed` gives the words that end
    each problem's text.
    """
    is_present = {
        SPECTRAL_TYPE: has_types,
        V_MAG: bool(table.find_all(V_MAG)),
        LUMINOSITY: bool(table.find_all(LUMINOSITY)),
        RA: RA not in needed or has_positions(table, RA),
        DEC: DEC not in needed or has_positions(table, DEC),
    }
    for quantity in is_present:
        if quantity in needed and not is_present[quantity]:
            ways_round = [_KEYS_TO_DO_WITHOUT[quantity]] if quantity in _KEYS_TO_DO_WITHOUT else []
            table.lacks(quantity, why_needed.get(quantity, ""), *ways_round)


def _fill_colour_gaps(
    table: Table,
    needed: frozenset[Quantity],
    colour: Floats,
    temperature: Floats,
    v_mag: Floats,
    types: list[str],
) -> tuple[Floats, Floats]:
    """Return each row's B−V and temperature, with gaps estimated in whichever the scenario needs.

    `types` holds each row's spectral type as written.
    """
    lacks_colour = np.isnan(colour) & np.isfinite(v_mag)
    if COLOUR in needed and lacks_colour.any():
        estimate = estimate_temperatures(table, lacks_colour, v_mag, types, "B−V")
        return np.where(lacks_colour, dwarf_b_minus_v(estimate), colour), temperature
    lacks_both = lacks_colour & np.isnan(temperature)
    if V_MINUS_K in needed and lacks_both.any():  # `fluxes: photometry` needs V−K
        estimate = estimate_temperatures(table, lacks_both, v_mag, types, "the temperature")
        return colour, np.where(lacks_both, estimate, temperature)
    return colour, temperature


def _read_spectral_types(table: Table) -> tuple[list[str], bool]:
    """Return each row's spectral type as it is written, or "" where it has none.

    The second result says whether several columns could hold the types, which is then already
    recorded as a problem.
    """

    def holds_types(column: TableColumn) -> bool:
        """Return whether at least half of a column's filled cells are spectral types."""
        texts = Counter(filter(None, table.texts(column)))
        type_count = sum(count for text, count in texts.items() if is_spectral_type(text))
        if 2 * type_count >= texts.total():
            return True
        table.note(
            f"column '{table.heading(column)}' holds no spectral types: {abridge(texts, 3)}.",
            code="column_not_spectral_types",
        )
        return False

    # A column that is called `type` may hold other things.
    candidates = list(filter(holds_types, table.find_all(SPECTRAL_TYPE)))
    column = table.choose(candidates)
    if not column:
        return [""] * len(table), bool(candidates)
    texts = table.texts(column)
    classes = Counter(parse_spectral_type(text)[0] for text in texts)
    table.record(column, ", ".join(f"{count:,} {name}" for name, count in classes.most_common()))
    return texts, False


def _read_distances(table: Table, names: list[str]) -> Floats:
    """Read each row's distance in parsecs, from the parallax where no distance is given.

    `names` are the rows' names, for the note on rows in which the two disagree.
    """
    distance_columns = [
        column for column in table.find_all(DISTANCE) if not _is_an_angle(table, column)
    ]
    columns = [table.choose(distance_columns), table.find(PARALLAX)]
    if not (distance_columns or table.find_all(PARALLAX) or DISTANCE.key in table.source.columns):
        table.lacks(DISTANCE, ", or give a parallax")
    # A column without a unit is ignored if the other has one. If neither has, one is still read, so
    # that its missing unit is reported.
    usable = [column if column and stated_unit(table, column) else None for column in columns]
    if not any(usable):
        usable = [columns[0], None if columns[0] else columns[1]]
    for column in set(filter(None, columns)).difference(usable):
        table.note(
            f"column '{table.heading(column)}' has no unit, and is not used.",
            code="unitless_column_unused",
        )
    if usable[0] and (stated := stated_unit(table, usable[0])):
        table.conventions[quantities.DISTANCE_ERROR.key] = (stated.unit, "as the distance")
    distance, parallax_arcsec = (measure(table, column, gaps=True).values for column in usable)
    by_parallax = 1 / np.where(parallax_arcsec > 0, parallax_arcsec, np.nan)
    complaint = "the distance is not what the parallax gives"
    check_agreement(table, [DISTANCE, PARALLAX], names, distance / by_parallax, (0.5, 2), complaint)
    if not isinstance(table, ExoCat) and (too_near := list(compress(names, distance < 1))):
        table.warn(
            f"no star but the Sun is within 1 pc. Check the distance of {abridge(too_near)}.",
            code="star_too_near",
        )
    return np.where(np.isnan(distance), by_parallax, distance)


def _is_an_angle(table: Table, column: TableColumn) -> bool:
    """Return whether a "distance" column is an angle, such as that from the centre of a search."""
    stated = stated_unit(table, column)
    if not stated or parse_unit(stated.unit, DISTANCE.bases):
        return False
    is_angle = parse_unit(stated.unit, ("arcsec",)) is not None
    if is_angle:
        table.note(
            f"column '{table.heading(column)}' is an angle, so it is not a star's distance.",
            code="distance_is_an_angle",
        )
    return is_angle


def _read_ages(table: Table) -> Floats:
    """Read the age and the lower and upper ends of its range in Myr, as (3, row).

    The range and the error are by default in the unit of the age.
    """
    if not (table.find_all(AGE) or all(map(table.find_all, AGE_RANGE))):
        table.lacks(AGE, _WHY_NEEDED[AGE])
    if (column := table.find(AGE)) and (stated := stated_unit(table, column)):
        table.conventions |= {
            quantity.key: (stated.unit, "as the age")
            for quantity in (*AGE_RANGE, quantities.AGE_ERROR)
        }
    return np.array(
        [measure(table, table.find(quantity), gaps=True).values for quantity in (AGE, *AGE_RANGE)]
    )


def _read_binary_mask(table: Table) -> Bools:
    """Return a mask of the rows that have a companion's separation or a true binary flag.

    If the configuration names the flag's column, the separation is not considered.
    """
    binary = np.zeros(len(table), dtype=bool)
    if BINARY.key not in table.source.columns and (separation := table.find(COMPANION)):
        binary = np.isfinite(table.numbers(separation, gaps=True))
        table.record(separation, f"given for {binary.sum():,}")
    if flag := table.find(BINARY):
        texts = [text.casefold() for text in table.texts(flag)]
        table.drop_rows(np.array([text not in _FLAGS for text in texts]), flag, "true or false")
        flagged = np.array([_FLAGS.get(text, False) for text in texts])
        table.record(flag, f"true for {flagged.sum():,}")
        binary |= flagged
    return binary


# The built-in catalogue.


class ExoCat(Table):
    """The built-in catalogue as a table. It is known to be clean, so its cells are not checked."""

    def __init__(self) -> None:
        """Open the built-in catalogue."""
        super().__init__(Source(path="exocat"), self._cells())

    @staticmethod
    @cache
    def _cells() -> Cells:
        """Read the catalogue's file, once in each process."""
        with EXOCAT.open(encoding="utf-8") as file:
            _credit, headings, *rows = csv.reader(file)
        columns = [list(column) for column in zip(*rows, strict=True)]
        return Cells(headings, [""] * len(headings), columns.__getitem__, range(len(rows)))

    def texts(self, column: TableColumn) -> list[str]:
        """Return a column's cells exactly as they are written."""
        return self.cells.column(column.place)

    def numbers(self, column: TableColumn, gaps: bool | Bools = False) -> Floats:
        """Return a copy of a column's numbers, with NaN for empty cells. `gaps` is ignored."""
        return self._numbers(column.place).copy()

    @staticmethod
    @cache
    def _numbers(index: int) -> Floats:
        """Parse the column at `index` as numbers, once in each process."""
        return np.array([cell or "nan" for cell in ExoCat._cells().column(index)], dtype=float)


@cache
def _read_common_names() -> dict[str, list[str]]:
    """Return the other names of ExoCat's stars, by each star's main name in ExoCat."""
    with _COMMON_NAMES_FILE.open(encoding="utf-8") as file:
        _credit, _headings, *rows = csv.reader(file)
    names: dict[str, list[str]] = {}
    for main_name, name in rows:
        names.setdefault(main_name, []).append(name)
    return names


def _add_common_names(stars: Stars) -> Stars:
    """Return ExoCat's stars with their common names and further catalogue numbers as aliases."""

    def in_order(main_name: str, *other_names: str) -> tuple[str, ...]:
        """Order a star's names: the main one, common names, ExoCat's others, then more numbers."""
        added = _read_common_names().get(main_name, [])
        numbers = [name for name in added if name.partition(" ")[0] in CATALOGUES]
        return (main_name, *(name for name in added if name not in numbers), *other_names, *numbers)

    return replace(stars, aliases=np.fromiter(starmap(in_order, stars.aliases), dtype=object))
