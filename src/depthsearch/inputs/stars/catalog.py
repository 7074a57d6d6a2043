"""Read a star catalogue."""

from collections import Counter

import numpy as np

from depthsearch.config.values import Source
from depthsearch.errors import abridge
from depthsearch.inputs.stars import quantities
from depthsearch.inputs.stars.exocat import ExoCat, with_common_names
from depthsearch.inputs.stars.names import read_names
from depthsearch.inputs.stars.quantities import (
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
from depthsearch.inputs.stars.repeats import one_row_each
from depthsearch.inputs.stars.spectral_types import is_spectral_type, parse_type
from depthsearch.kernels.light import angular_diameter_mas, colour_temperature
from depthsearch.kernels.units import Bools, Floats
from depthsearch.model.stars import Stars
from depthsearch.tables.cache import until_changed
from depthsearch.tables.columns import Quantity
from depthsearch.tables.measure import measure, stated_unit
from depthsearch.tables.table import Column, Table

_FLAGS = dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), True)
_FLAGS |= dict.fromkeys(("", "0", "0.0", "false", "f", "no", "n"), False)
# Headings that mark a file as from a known source, and the unit that it leaves unsaid.
_SOURCES = [
    (("source_id", "parallax"), "parallax", "mas", "Gaia"),
    (("identifier", "plx"), "parallax", "mas", "SIMBAD"),
    (("d", "T_eff_st", "R_st", "M_st"), "distance", "pc", "HPIC"),
]
_WHY_NEEDED = {
    SPECTRAL_TYPE: ", or set `spectral_types: all` and use occurrence rates that are not by type",
    V_MAG: ". Only a finished survey (`limits`) needs no magnitudes",
    COLOUR: ". Only 550 nm needs no colours",
    LUMINOSITY: ", or set `sma_scaling: none`",
    **dict.fromkeys((RA, DEC), ", or set `zodi: uniform`"),
    AGE: ", such as age_myr, or give every star one age with the key `age_myr`",
}


@until_changed
def read_catalog(
    source: Source, needed: frozenset[Quantity] = frozenset(), bands: tuple[Quantity, ...] = ()
) -> tuple[Stars, Table]:
    """A catalogue's stars in order of name, and its table.

    ``needed`` holds the quantities that the scenario uses, besides those that are always read.
    ``bands`` are its magnitudes in the filters of a finished survey.
    """
    table = ExoCat() if source.path == "exocat" else Table.open(source, (*QUANTITIES, *bands))
    stars = read_stars(table, needed, bands)
    if source.path == "exocat":
        table.notes.clear()
        stars = with_common_names(stars)
    return stars, table


def read_stars(
    table: Table, needed: frozenset[Quantity], bands: tuple[Quantity, ...] = ()
) -> Stars:
    for headings, key, unit, origin in _SOURCES:
        if table.has(*headings):
            table.conventions[key] = (unit, f"as in {origin}")
    aliases = read_names(table, table.find_all(NAME))
    spectral_class, luminosity_class = _types(table, SPECTRAL_TYPE in needed)
    distance = _distance(table)
    v_mag, colour, b_mag = (measure(table, table.find(q), True)[0] for q in (V_MAG, COLOUR, B_MAG))
    for quantity, others in ((V_MAG, ()), (COLOUR, (B_MAG,))):
        if quantity in needed and not any(map(table.find_all, (quantity, *others))):
            table.lacks(quantity, _WHY_NEEDED[quantity])
    luminosity, binary = measure(table, table.find(LUMINOSITY), gaps=True).values, _binary(table)
    for quantity in (LUMINOSITY, RA, DEC):
        if quantity in needed and not table.find_all(quantity):
            table.lacks(quantity, _WHY_NEEDED[quantity])

    def optional(quantity: Quantity) -> Floats:
        return measure(table, table.find(quantity) if quantity in needed else None, True).values

    age, age_min, age_max = _ages(table) if AGE in needed else np.full((3, len(table)), np.nan)
    infrared = np.column_stack(list(map(optional, INFRARED)))
    infrared[:, 2] = np.where(np.isnan(infrared[:, 2]), v_mag - optional(V_MINUS_K), infrared[:, 2])
    temperature = optional(TEMPERATURE)
    colour = np.where(np.isnan(colour), b_mag - v_mag, colour)
    diameter = optional(DIAMETER)
    if DIAMETER in needed and np.isnan(diameter).any():
        warmth = np.where(np.isnan(temperature), colour_temperature(colour), temperature)
        estimate = angular_diameter_mas(distance, optional(RADIUS), luminosity, warmth)
        diameter = np.where(np.isnan(diameter), estimate, diameter)
    magnitudes = [measure(table, table.find(band), gaps=True).values for band in bands]
    stars = Stars(
        name=np.array(["".join(names[:1]) for names in aliases], dtype=object),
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
        mass=optional(MASS),
        ra=optional(RA),
        dec=optional(DEC),
        companion_arcsec=optional(COMPANION),
        companion_delta_mag=optional(DELTA_MAG),
        band_mags=np.reshape(magnitudes, (len(bands), len(table))).T,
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
    stars = one_row_each(stars, table)
    return stars.take(np.argsort(stars.name, kind="stable"))


def _types(table: Table, is_needed: bool) -> np.ndarray:
    """(2, star): spectral and luminosity classes. A column called `type` may hold other things."""

    def holds_types(column: Column) -> bool:
        texts = [text for text in table.texts(column) if text]
        if 2 * sum(map(is_spectral_type, texts)) >= len(texts):
            return True
        table.note(
            f"column '{table.heading(column)}' holds no spectral types: {abridge(texts, 3)}."
        )
        return False

    before = len(table.problems)
    column = table.choose(list(filter(holds_types, table.find_all(SPECTRAL_TYPE))))
    if is_needed and not column and len(table.problems) == before:
        table.lacks(SPECTRAL_TYPE, _WHY_NEEDED[SPECTRAL_TYPE])
    texts = table.texts(column) if column else [""] * len(table)
    classes = np.array(list(map(parse_type, texts)), dtype=object).T
    if column:
        table.record(column, ", ".join(f"{n:,} {k}" for k, n in Counter(classes[0]).most_common()))
    return classes


def _distance(table: Table) -> Floats:
    """Distances in parsecs, and from the parallax where there is none with a unit."""
    columns = [table.find(quantity) for quantity in (DISTANCE, PARALLAX)]
    if not any(map(table.find_all, (DISTANCE, PARALLAX))):
        table.require(DISTANCE, ", or give a parallax")
    usable = [column if column and stated_unit(table, column) else None for column in columns]
    if not any(usable):
        usable = [columns[0], None if columns[0] else columns[1]]
    for column in set(filter(None, columns)).difference(usable):
        table.note(f"column '{table.heading(column)}' has no unit, and is not used.")
    if usable[0] and (stated := stated_unit(table, usable[0])):
        table.conventions[quantities.DISTANCE_ERROR.key] = (stated.unit, "as the distance")
    distance, arcsec = (measure(table, column, gaps=True).values for column in usable)
    return np.where(np.isnan(distance), 1 / np.where(arcsec > 0, arcsec, np.nan), distance)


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
        table.refuse(np.array([text not in _FLAGS for text in texts]), flag, "true or false")
        flagged = np.array([_FLAGS.get(text, False) for text in texts])
        table.record(flag, f"true for {flagged.sum():,}")
        binary |= flagged
    return binary
