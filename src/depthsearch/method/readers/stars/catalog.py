"""Read a star catalogue."""

from collections import Counter
from collections.abc import Mapping
from functools import cache

import numpy as np

from depthsearch.config.values import Source
from depthsearch.errors import abridge
from depthsearch.io.tables.advice import Remedy
from depthsearch.io.tables.agreement import compare
from depthsearch.io.tables.cache import until_changed
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.measure import measure, stated_unit
from depthsearch.io.tables.table import Column, Table
from depthsearch.io.tables.units import parse_unit
from depthsearch.io.tables.unused import measure_if_possible, warn_of_lookalikes
from depthsearch.method.readers.stars import quantities
from depthsearch.method.readers.stars.colours import estimated_temperatures
from depthsearch.method.readers.stars.exocat import ExoCat, with_common_names
from depthsearch.method.readers.stars.names import read_names
from depthsearch.method.readers.stars.other_names import (
    with_built_in_names,
    with_names_from_columns,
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
from depthsearch.method.readers.stars.repeats import one_row_each
from depthsearch.method.readers.stars.spectral_types import is_spectral_type, parse_type
from depthsearch.method.stars.dwarfs import b_minus_v_at
from depthsearch.method.stars.light import (
    angular_diameter_mas,
    colour_temperature,
    v_band_luminosity,
)
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Bools, Floats

_FLAGS = dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), True)
_FLAGS |= dict.fromkeys(("", "0", "0.0", "false", "f", "no", "n"), False)
# Headings that mark a file as from a known source, and the unit that it leaves unsaid.
_SOURCES = [
    (("source_id", "parallax"), "parallax", "mas", "Gaia"),
    (("identifier", "plx"), "parallax", "mas", "SIMBAD"),
    (("d", "T_eff_st", "R_st", "M_st"), "distance", "pc", "HPIC"),
]
_WHY_NEEDED = {
    SPECTRAL_TYPE: ". The filter needs it, and so do any occurrence rates that are by type",
    V_MAG: ". Only a finished survey (`limits`) needs no magnitudes",
    **dict.fromkeys(
        (RA, DEC), ". A schedule needs positions, and so does any `zodi` but `uniform`"
    ),
    AGE: ", such as age_myr, or give every star one age with the key `age_myr`",
}
_WAYS_ROUND = {
    SPECTRAL_TYPE: Remedy("", "spectral_types", "all"),
    LUMINOSITY: Remedy("", "sma_scaling", "none"),
    RA: Remedy("", "zodi", "uniform"),
    DEC: Remedy("", "zodi", "uniform"),
}
_IF_NO_COLUMN = {
    LUMINOSITY: "stars have none",
    MASS: "stars have none",
    EXOZODIS: "only the stars in `known_exozodis` have their own dust",
    quantities.INCLINATION: "it is random",
    quantities.NODE: "it is random",
}
_ALL_LIGHT_OVER_V = (0.2, 300)  # it is 1 for the Sun, and 100 for the coolest dwarfs


@until_changed
def read_catalog(
    source: Source, needed: frozenset[Quantity] = frozenset(), bands: tuple[Quantity, ...] = ()
) -> tuple[Stars, Table]:
    """A catalogue's stars in order of name, and its table.

    ``needed`` holds the quantities that the scenario uses, besides those that are always read.
    ``bands`` are its magnitudes in the filters of a finished survey.
    """
    if source.path == "exocat":
        table: Table = ExoCat()
        stars = with_common_names(read_stars(table, needed, bands))
        table.notes.clear()
        return stars, table
    table = Table.open(source, (*QUANTITIES, *bands), is_catalog=True)
    stars = table.read_by(lambda each: read_stars(each, needed, bands))
    stars = with_names_from_columns(stars, table)
    return with_built_in_names(stars, table, built_in_stars()), table


@cache
def built_in_stars() -> Stars:
    """ExoCat's, with their positions."""
    return read_catalog(Source(path="exocat"), frozenset([RA, DEC]))[0]


def read_stars(
    table: Table,
    needed: frozenset[Quantity],
    bands: tuple[Quantity, ...] = (),
    why_needed: Mapping[Quantity, str] = _WHY_NEEDED,
) -> Stars:
    for headings, key, unit, origin in _SOURCES:
        if table.has(*headings):
            table.conventions[key] = (unit, f"as in {origin}")

    def always(quantity: Quantity) -> Floats:
        return measure(table, table.find(quantity), gaps=True).values

    def optional(quantity: Quantity) -> Floats:
        return always(quantity) if quantity in needed else np.full(len(table), np.nan)

    aliases = read_names(table, table.find_all(NAME))
    names = ["".join(each[:1]) for each in aliases] or [""] * len(table)
    types = _types(table)
    spectral_class, luminosity_class = np.array(list(map(parse_type, types)), dtype=object).T
    distance = _distance(table, names)
    v_mag = always(V_MAG)
    colour = always(COLOUR)
    colour = np.where(np.isnan(colour), always(B_MAG) - v_mag, colour)
    luminosity = always(LUMINOSITY)
    binary = _binary(table)
    _require(table, needed, any(types), why_needed)

    age, age_min, age_max = _ages(table) if AGE in needed else np.full((3, len(table)), np.nan)
    ra, dec = read_positions(table) if RA in needed else np.full((2, len(table)), np.nan)
    infrared = np.column_stack(list(map(optional, INFRARED)))
    infrared[:, 2] = np.where(np.isnan(infrared[:, 2]), v_mag - optional(V_MINUS_K), infrared[:, 2])
    temperature = optional(TEMPERATURE)
    if not isinstance(table, ExoCat):  # whose gaps are left as the paper had them
        colour, temperature = _without_gaps(table, needed, colour, temperature, v_mag, types)
        ratio = luminosity / v_band_luminosity(v_mag, distance)
        what = "the luminosity is not what V and the distance give"
        compare(
            table, [LUMINOSITY, V_MAG, DISTANCE, PARALLAX], names, ratio, _ALL_LIGHT_OVER_V, what
        )
    diameter = optional(DIAMETER)
    if DIAMETER in needed and np.isnan(diameter).any():
        warmth = np.where(np.isnan(temperature), colour_temperature(colour), temperature)
        estimate = angular_diameter_mas(distance, optional(RADIUS), luminosity, warmth)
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
        wavelength_nm=optional(WAVELENGTH),
        exozodis=np.full(len(table), np.nan),
        listed_exozodis=always(EXOZODIS)
        if EXOZODIS in needed
        else measure_if_possible(table, EXOZODIS),
        mass=optional(MASS),
        ra=ra,
        dec=dec,
        companion_arcsec=optional(COMPANION),
        companion_delta_mag=optional(DELTA_MAG),
        band_mags=np.reshape(list(map(always, bands)), (len(bands), len(table))).T,
        age_error=optional(quantities.AGE_ERROR),
        distance_error=optional(quantities.DISTANCE_ERROR),
        a_v=optional(quantities.EXTINCTION),
        inclination=optional(quantities.INCLINATION),
        node=optional(quantities.NODE),
        age=age,
        age_min=age_min,
        age_max=age_max,
    )
    table.stop_if_wrong()
    warn_of_lookalikes(table, {q: assumed for q, assumed in _IF_NO_COLUMN.items() if q in needed})
    stars = one_row_each(stars.take(~table.is_dropped) if table.is_dropped.any() else stars, table)
    return stars.take(np.argsort(stars.name, kind="stable"))


def _require(
    table: Table, needed: frozenset[Quantity], has_types: bool, why: Mapping[Quantity, str]
) -> None:
    """Make a problem of each column without which every star would be removed."""
    is_there = {
        SPECTRAL_TYPE: has_types or any(SPECTRAL_TYPE.key in each.text for each in table.problems),
        V_MAG: bool(table.find_all(V_MAG)),
        LUMINOSITY: bool(table.find_all(LUMINOSITY)),
        RA: RA not in needed or has_positions(table, RA),
        DEC: DEC not in needed or has_positions(table, DEC),
    }
    for quantity in is_there:
        if quantity in needed and not is_there[quantity]:
            ways_round = [_WAYS_ROUND[quantity]] if quantity in _WAYS_ROUND else []
            table.lacks(quantity, why.get(quantity, ""), *ways_round)


def _without_gaps(
    table: Table,
    needed: frozenset[Quantity],
    colour: Floats,
    temperature: Floats,
    v_mag: Floats,
    types: list[str],
) -> tuple[Floats, Floats]:
    """B−V and the temperature, of which the scenario may need one. Either is estimated."""
    lacks_colour = np.isnan(colour) & np.isfinite(v_mag)
    if COLOUR in needed and lacks_colour.any():
        estimate = estimated_temperatures(table, lacks_colour, v_mag, types, "B−V")
        return np.where(lacks_colour, b_minus_v_at(estimate), colour), temperature
    lacks_both = lacks_colour & np.isnan(temperature)
    if V_MINUS_K in needed and lacks_both.any():  # as for `fluxes: photometry`
        estimate = estimated_temperatures(table, lacks_both, v_mag, types, "the temperature")
        return colour, np.where(lacks_both, estimate, temperature)
    return colour, temperature


def _types(table: Table) -> list[str]:
    """Each row's spectral type as it is written. A column called `type` may hold other things."""

    def holds_types(column: Column) -> bool:
        texts = Counter(filter(None, table.texts(column)))
        if (
            2 * sum(count for text, count in texts.items() if is_spectral_type(text))
            >= texts.total()
        ):
            return True
        table.note(
            f"column '{table.heading(column)}' holds no spectral types: {abridge(texts, 3)}."
        )
        return False

    column = table.choose(list(filter(holds_types, table.find_all(SPECTRAL_TYPE))))
    if not column:
        return [""] * len(table)
    texts = table.texts(column)
    classes = Counter(parse_type(text)[0] for text in texts)
    table.record(column, ", ".join(f"{count:,} {name}" for name, count in classes.most_common()))
    return texts


def _distance(table: Table, names: list[str]) -> Floats:
    """Distances in parsecs, and from the parallax where there is none with a unit."""
    lengths = [column for column in table.find_all(DISTANCE) if not _is_an_angle(table, column)]
    columns = [table.choose(lengths), table.find(PARALLAX)]
    if not (lengths or table.find_all(PARALLAX) or DISTANCE.key in table.source.columns):
        table.lacks(DISTANCE, ", or give a parallax")
    usable = [column if column and stated_unit(table, column) else None for column in columns]
    if not any(usable):
        usable = [columns[0], None if columns[0] else columns[1]]
    for column in set(filter(None, columns)).difference(usable):
        table.note(f"column '{table.heading(column)}' has no unit, and is not used.")
    if usable[0] and (stated := stated_unit(table, usable[0])):
        table.conventions[quantities.DISTANCE_ERROR.key] = (stated.unit, "as the distance")
    distance, arcsec = (measure(table, column, gaps=True).values for column in usable)
    by_parallax = 1 / np.where(arcsec > 0, arcsec, np.nan)
    what = "the distance is not what the parallax gives"
    compare(table, [DISTANCE, PARALLAX], names, distance / by_parallax, (0.5, 2), what)
    return np.where(np.isnan(distance), by_parallax, distance)


def _is_an_angle(table: Table, column: Column) -> bool:
    """Such a distance is on the sky, from the centre of a search."""
    stated = stated_unit(table, column)
    if not stated or parse_unit(stated.unit, DISTANCE.bases):
        return False
    is_angle = parse_unit(stated.unit, ("arcsec",)) is not None
    if is_angle:
        table.note(f"column '{table.heading(column)}' is an angle, and so no star's distance.")
    return is_angle


def _ages(table: Table) -> Floats:
    """(3, star): the age and its range, as given. The range's unit is by default the age's."""
    if not (table.find_all(AGE) or all(map(table.find_all, AGE_RANGE))):
        table.lacks(AGE, _WHY_NEEDED[AGE])
    if (column := table.find(AGE)) and (stated := stated_unit(table, column)):
        table.conventions |= {
            each.key: (stated.unit, "as the age") for each in (*AGE_RANGE, quantities.AGE_ERROR)
        }
    return np.array([measure(table, table.find(q), gaps=True).values for q in (AGE, *AGE_RANGE)])


def _binary(table: Table) -> Bools:
    """Stars with a companion's separation or a flag. A flag that is named counts alone."""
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
