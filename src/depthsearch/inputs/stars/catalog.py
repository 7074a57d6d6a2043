"""Star catalogues."""

import csv
import re
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np

from depthsearch.config.values import Source
from depthsearch.errors import abridge
from depthsearch.inputs.stars.spectral_types import is_spectral_type, parse_type
from depthsearch.kernels.light import ecliptic_latitude
from depthsearch.kernels.units import Bools, Floats
from depthsearch.model.stars import Stars, name_key
from depthsearch.tables.cache import until_changed
from depthsearch.tables.cells import Cells
from depthsearch.tables.columns import Quantity, Range
from depthsearch.tables.measure import measure, stated_unit
from depthsearch.tables.table import Column, Table
from depthsearch.tables.units import squash

EXOCAT = Path(__file__).parents[2] / "data" / "exocat.csv"


def magnitude(key: str, names: str, plausible: Range = (-3, 22), faintest: float = 40) -> Quantity:
    return Quantity(key, names, {"mag": plausible}, ("mag",), "mag", possible=(-40, faintest))


def age_quantity(key: str, names: str) -> Quantity:
    return Quantity(key, names, {"myr": (0.3, 15_000)}, ("myr", "gyr", "yr"), possible=(1e-9, 1e5))


NAME = Quantity(
    "name",
    "name star_name star target target_name sim_name main_id star_id hip_name hip hd_name hd "
    "hostname pl_hostname gj_name hr_name simbad_name tic_id identifier object designation "
    "source_id id",
)
SPECTRAL_TYPE = Quantity(
    "spectral_type",
    "spectral_type st_spttype st_spectype st_spstr sim_sptype sp_type spec_type spt spectral_class "
    "spectrum spec sp type",
)
DISTANCE = Quantity(
    "distance",
    "distance st_dist:pc sy_dist:pc dist d distance_gspphot:pc",
    {"pc": (1, 3000)},
    ("pc", "kpc", "ly"),
    possible=(1e-6, 1e7),
)
PARALLAX = Quantity(
    "parallax",
    "parallax plx sy_plx:mas st_plx:mas sim_plx plx_value:mas",
    {"arcsec": (3e-4, 1)},
    ("mas", "arcsec"),
    possible=(-np.inf, np.inf),  # distant stars have parallaxes of either sign
)
V_MAG = magnitude("v_mag", "v_mag st_vmag sy_vmag st_vj v v_magnitude mag_v flux_v")
B_MAG = magnitude("b_mag", "b_mag st_bmag sy_bmag st_bj b_magnitude mag_b flux_b")
COLOUR = magnitude("b_minus_v", "b_minus_v B-V st_bmv sy_bvmag st_bmvj bmv bv_mag", (-0.5, 2.5))
LUMINOSITY = Quantity(
    "luminosity",
    "luminosity st_lbol:lsun st_lum:log10 lum lbol lstar lum_flame:lsun l:?",
    {"lsun": (1e-4, 1e5)},
    ("lsun", "log10"),
    possible=(1e-9, 1e8),
    zero_is_blank=True,  # catalogues round the faintest to 0
)
COMPANION = Quantity(
    "companion_separation",
    "companion_separation wds_sep:arcsec",
    {"arcsec": (0.01, 3000)},
    ("arcsec", "mas"),
)
BINARY = Quantity("binary", "binary binary_flag is_binary known_binary_fl")

# These are read only for a scenario that needs them.
INFRARED = tuple(
    magnitude(f"{b}_mag", f"{b}_mag st_{b}2m sy_{b}mag mag_{b} flux_{b} {b}_m {more}")
    for b, more in (("j", "j"), ("h", "h"), ("k", "k ks ks_mag st_ks2m"))
)
V_MINUS_K = magnitude("v_minus_k", "v_minus_k V-K st_vmk", (-1, 9))
TEMPERATURE = Quantity(
    "temperature",
    "temperature teff st_teff t_eff_st mod_teff teff_gspphot",
    {"kelvin": (2000, 30_000)},
    ("kelvin",),
    "kelvin",
    possible=(100, 3e5),
    zero_is_blank=True,
)
MASS = Quantity(
    "mass",
    "mass st_mass:msun m_st:msun mod_m mstar mass_flame:msun",
    {"msun": (0.05, 20)},
    ("msun",),
    possible=(0.005, 300),
    zero_is_blank=True,
)
RA = Quantity(
    "ra",
    "ra:deg sim_ra ra_j2000:deg ra_icrs:deg",
    {"deg": (0, 360)},
    ("deg", "hourangle"),
    possible=(-360, 360),
)
DEC = Quantity(
    "dec",
    "dec:deg sim_dec de_j2000:deg dec_j2000:deg de_icrs:deg",
    {"deg": (-90, 90)},
    ("deg",),
    possible=(-90, 90),
)
DELTA_MAG = magnitude("companion_delta_mag", "companion_delta_mag wds_deltamag wds_dmag", (-5, 20))
BAND_MAG = magnitude("band_mag", "band_mag band_magnitude")
AGE = age_quantity("age", "age st_age:gyr")
AGE_RANGE = (
    age_quantity("age_min", "age_min min_age age_lo age_low age_lower"),
    age_quantity("age_max", "age_max max_age age_hi age_high age_upper"),
)
_QUANTITIES = (
    *(NAME, SPECTRAL_TYPE, DISTANCE, PARALLAX, V_MAG, B_MAG, COLOUR, LUMINOSITY, COMPANION, BINARY),
    *(*INFRARED, V_MINUS_K, TEMPERATURE, MASS, RA, DEC, DELTA_MAG, BAND_MAG, AGE, *AGE_RANGE),
)
_NUMBERED = {"hipname": "HIP", "hip": "HIP", "hdname": "HD", "hd": "HD", "ticid": "TIC"}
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
    BAND_MAG: ", with each star's apparent magnitude in the survey's filter",
    AGE: ", such as age_myr, or give every star one age with the key `age_myr`",
}


@until_changed
def read_catalog(source: Source, needed: frozenset[Quantity] = frozenset()) -> tuple[Stars, Table]:
    """A catalogue's stars in order of name, and its table.

    ``needed`` holds the quantities that the scenario uses, besides those that are always read.
    """
    table = _ExoCat() if source.path == "exocat" else Table.open(source, _QUANTITIES)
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
    for quantity in (LUMINOSITY, RA, DEC, BAND_MAG):
        if quantity in needed and not table.find_all(quantity):
            table.lacks(quantity, _WHY_NEEDED[quantity])

    def optional(quantity: Quantity) -> Floats:
        return measure(table, table.find(quantity) if quantity in needed else None, True).values

    age, age_min, age_max = _ages(table) if AGE in needed else np.full((3, len(table)), np.nan)
    infrared = np.column_stack(list(map(optional, INFRARED)))
    infrared[:, 2] = np.where(np.isnan(infrared[:, 2]), v_mag - optional(V_MINUS_K), infrared[:, 2])
    stars = Stars(
        name=np.array(["".join(names[:1]) for names in aliases], dtype=object),
        aliases=np.fromiter(aliases, dtype=object),
        spectral_type=spectral_class,
        luminosity_class=luminosity_class,
        distance=distance,
        v_mag=v_mag,
        b_minus_v=np.where(np.isnan(colour), b_mag - v_mag, colour),
        luminosity=luminosity,
        binary=binary,
        row=np.arange(len(table)),
        infrared_mags=infrared,
        temperature=optional(TEMPERATURE),
        mass=optional(MASS),
        ecliptic_latitude=ecliptic_latitude(optional(RA), optional(DEC)),
        companion_arcsec=optional(COMPANION),
        companion_delta_mag=optional(DELTA_MAG),
        band_mag=optional(BAND_MAG),
        age=age,
        age_min=age_min,
        age_max=age_max,
    )
    table.stop_if_wrong()
    stars = _one_row_each(stars, table)
    if source.path == "exocat":
        table.notes.clear()
    return stars.take(np.argsort(stars.name, kind="stable")), table


class _ExoCat(Table):
    """The built-in catalogue. It is known to be clean, which spares every job the checks."""

    def __init__(self) -> None:
        super().__init__(Source(path="exocat"), self._cells())

    @staticmethod
    @cache
    def _cells() -> Cells:
        with EXOCAT.open(encoding="utf-8") as file:
            _credit, headings, *rows = csv.reader(file)
        columns = [list(column) for column in zip(*rows, strict=True)]
        return Cells(headings, [""] * len(headings), columns.__getitem__, range(len(rows)))

    def texts(self, column: Column) -> list[str]:
        return self.cells.column(column.place)

    def numbers(self, column: Column, gaps: bool = False) -> Floats:
        return np.array([cell or "nan" for cell in self.texts(column)], dtype=float)


def read_names(table: Table, columns: list[Column]) -> list[tuple[str, ...]]:
    """Each row's names. A bare number gains its catalogue's prefix, and one under 1 is no name."""

    def names(column: Column) -> list[str]:
        prefix, texts = _NUMBERED.get(squash(table.heading(column))), table.texts(column)
        if not prefix and squash(table.heading(column)) != "starid":
            return texts
        return [_numbered(prefix, text) for text in texts]

    if not columns:
        table.require(NAME)
        return []
    aliases = [tuple(filter(None, row)) for row in zip(*map(names, columns), strict=True)]
    table.refuse(np.array([not row for row in aliases]), columns[0], "a star's name")
    also = abridge(f"'{table.heading(column)}'" for column in columns[1:])
    table.record(columns[0], f"such as {abridge(aliases[0][:1])}" + f"; also {also}" * bool(also))
    return aliases


def _numbered(prefix: str | None, text: str) -> str:
    if not (number := re.fullmatch(r"(-?\d+)(\.0*)?", text)):
        return text
    if not prefix:
        return number[1]
    return f"{prefix} {number[1]}" if int(number[1]) > 0 else ""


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
    distance, arcsec = (measure(table, column, gaps=True).values for column in usable)
    return np.where(np.isnan(distance), 1 / np.where(arcsec > 0, arcsec, np.nan), distance)


def _ages(table: Table) -> Floats:
    """(3, star): the age and its range, as given. The range's unit is by default the age's."""
    if not (table.find_all(AGE) or all(map(table.find_all, AGE_RANGE))):
        table.lacks(AGE, _WHY_NEEDED[AGE])
    if (column := table.find(AGE)) and (stated := stated_unit(table, column)):
        table.conventions |= {end.key: (stated.unit, "as the age") for end in AGE_RANGE}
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


def _one_row_each(stars: Stars, table: Table) -> Stars:
    """Components that share a name take another of their own. Other repeats count once."""
    if len(set(map(name_key, stars.name))) == len(stars):
        return stars
    uses = Counter(key for row in set(stars.aliases) for key in set(map(name_key, row)))
    first_names = Counter(name_key(row[0]) for row in set(stars.aliases))
    keys = ("distance", "v_mag", "b_minus_v", "luminosity", "band_mag", "age", "age_min", "age_max")
    facts = {key: getattr(stars, key) for key in keys}
    # The Exoplanet Archive has a row for each planet and paper, and flags those that it prefers.
    by_planet, order = table.has("pl_name"), list(range(len(stars)))
    if flag := table.find(Quantity("default_flag", "default_flag")):
        order.sort(key=[text != "1" for text in table.texts(flag)].__getitem__)
    rows: dict[str, int] = {}
    for row in order:
        aliases = stars.aliases[row]
        if first_names[name_key(aliases[0])] > 1 and not by_planet:
            stars.name[row] = next((n for n in aliases if uses[name_key(n)] == 1), aliases[0])
        first = rows.setdefault(name_key(stars.name[row]), row)
        for key, values in facts.items() if first != row else ():
            if by_planet and np.isnan(values[first]):
                values[first] = values[row]
            elif not (by_planet or np.array_equal(values[first], values[row], equal_nan=True)):
                table.problem(
                    f"'{stars.name[row]}' comes twice, and its {key} differs from that on "
                    f"{table.where(first)}. Remove one row, or give each its own name.",
                    row,
                )
                table.stop_if_wrong()
    if repeats := len(stars) - len(rows):
        kept = " with the first value of each column, from default rows if marked" * by_planet
        table.note(f"{repeats:,} rows repeat a star, which counts once{kept}.")
    return stars.take(np.array(list(rows.values())))
