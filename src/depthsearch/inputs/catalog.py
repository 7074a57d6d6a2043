"""Star catalogues."""

import csv
from collections import Counter
from pathlib import Path

import numpy as np

from depthsearch.config.values import Source
from depthsearch.inputs.cache import until_changed
from depthsearch.inputs.columns import Quantity, squash
from depthsearch.inputs.table import Column, Table
from depthsearch.inputs.text import Cells
from depthsearch.kernels.units import Bools, Floats
from depthsearch.model.stars import Stars, name_key, spectral_class

EXOCAT = Path(__file__).parents[1] / "data" / "exocat.csv"

NAME = Quantity(
    "name",
    "name star_name star target target_name sim_name main_id hip_name hip hd_name hd hostname "
    "pl_hostname gj_name hr_name simbad_name tic_id id",
)
SPECTRAL_TYPE = Quantity(
    "spectral_type",
    "spectral_type st_spttype st_spectype st_spstr sim_sptype sp_type spec_type spt spec type",
)
DISTANCE = Quantity("distance", "distance st_dist:pc sy_dist:pc dist d", ("pc", "kpc", "ly"))
PARALLAX = Quantity(
    "parallax", "parallax plx sy_plx:mas st_plx:mas sim_plx plx_value:mas", ("mas", "arcsec")
)
V_MAG = Quantity("v_mag", "v_mag st_vmag sy_vmag st_vj v v_magnitude mag_v flux_v")
B_MAG = Quantity("b_mag", "b_mag st_bmag sy_bmag st_bj b_magnitude mag_b flux_b")
COLOUR = Quantity("b_minus_v", "b_minus_v B-V st_bmv sy_bvmag st_bmvj bmv bv_mag")
LUMINOSITY = Quantity(
    "luminosity",
    "luminosity st_lbol:lsun st_lum:log10 lum lbol log_l:log10 log_lum:log10 log_luminosity:log10",
    ("lsun", "log10"),
)
COMPANION = Quantity("companion_separation", "companion_separation wds_sep")
BINARY = Quantity("binary", "binary binary_flag is_binary known_binary_fl")
_QUANTITIES = (
    *(NAME, SPECTRAL_TYPE, DISTANCE, PARALLAX, V_MAG, B_MAG, COLOUR),
    *(LUMINOSITY, COMPANION, BINARY),
)
_PARSECS = {"pc": 1.0, "kpc": 1e3, "ly": 0.306_601_394}
_NUMBERED = {"hipname": "HIP", "hip": "HIP", "hdname": "HD", "hd": "HD", "ticid": "TIC"}
_FLAGS = dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), True)
_FLAGS |= dict.fromkeys(("", "0", "0.0", "false", "f", "no", "n"), False)


@until_changed
def read_catalog(source: Source) -> tuple[Stars, Table]:
    """A catalogue's stars in order of name, and its table, to ask what columns it has."""
    table = _exocat() if source.path == "exocat" else Table.open(source, _QUANTITIES)
    v_mag = _magnitude(table, V_MAG)
    colour = _magnitude(table, COLOUR)
    colour = np.where(np.isnan(colour), _magnitude(table, B_MAG) - v_mag, colour)
    types = table.texts(column) if (column := table.find(SPECTRAL_TYPE)) else [""] * len(table)
    aliases = _aliases(table)
    stars = Stars(
        name=np.array([names[0] for names in aliases], dtype=object),
        aliases=np.fromiter(aliases, dtype=object),
        spectral_type=np.array([spectral_class(text) for text in types], dtype=object),
        distance=_distance(table),
        v_mag=v_mag,
        b_minus_v=colour,
        luminosity=_luminosity(table),
        binary=_binary(table),
        row=np.arange(len(table)),
    )
    stars = _distinguish(stars, table)
    return stars.take(np.argsort(stars.name, kind="stable")), table


def _exocat() -> Table:
    """The built-in catalogue. Its form is known, which spares every job the import of pandas."""
    with EXOCAT.open(encoding="utf-8") as file:
        _credit, headings, *rows = csv.reader(file)
    columns = [list(column) for column in zip(*rows, strict=True)]
    cells = Cells(headings, [""] * len(headings), columns, list(range(len(rows))))
    return Table(Source(path="exocat"), cells)


def _aliases(table: Table) -> list[tuple[str, ...]]:
    def names(column: Column) -> list[str]:
        prefix = _NUMBERED.get(squash(table.heading(column)))
        return [f"{prefix} {n}" if prefix and n.isdigit() else n for n in table.texts(column)]

    columns = table.find_all(NAME) or [table.require(NAME)]
    aliases = [tuple(filter(None, row)) for row in zip(*map(names, columns), strict=True)]
    table.refuse(np.array([not row for row in aliases]), columns[0], "a star's name")
    return aliases


def _distinguish(stars: Stars, table: Table) -> Stars:
    """One row for each star. Components that share a name take another of their own."""
    uses = Counter(key for row in set(stars.aliases) for key in set(map(name_key, row)))
    first_names = Counter(name_key(row[0]) for row in set(stars.aliases))
    facts = np.column_stack([stars.distance, stars.v_mag, stars.b_minus_v, stars.luminosity])
    rows: dict[str, int] = {}
    for row, aliases in enumerate(stars.aliases):
        if first_names[name_key(aliases[0])] > 1:
            stars.name[row] = next((n for n in aliases if uses[name_key(n)] == 1), aliases[0])
        first = rows.setdefault(name_key(stars.name[row]), row)
        if first != row and not np.array_equal(facts[first], facts[row], equal_nan=True):
            raise table.error(f"'{stars.name[row]}' comes twice, with different values", row)
    if repeats := len(stars) - len(rows):
        table.note(f"{repeats:,} rows repeat a star, which counts once.")
    return stars.take(np.array(list(rows.values())))


def _magnitude(table: Table, quantity: Quantity) -> Floats:
    if not (column := table.find(quantity)):
        return np.full(len(table), np.nan)
    values = table.numbers(column, gaps=True)
    table.refuse(np.abs(values) > 40, column, "a magnitude. Leave the cell empty if it is unknown")
    return values


def _distance(table: Table) -> Floats:
    """Distances in parsecs, and from the parallax where there is none with a unit."""
    parallax = table.find(PARALLAX)
    column = table.find(DISTANCE)
    if not parallax or not table.known_unit(parallax):
        column = column or (None if parallax else table.require(DISTANCE, ", or give a parallax"))
        parallax = None if column else parallax
    distance = np.full(len(table), np.nan)
    if column and (table.known_unit(column) or not parallax):
        distance = table.numbers(column, gaps=True) * _PARSECS[table.unit(column)]
        table.refuse(distance <= 0, column, "a distance. Leave the cell empty if it is unknown")
    if parallax:
        arcsec = table.numbers(parallax, gaps=True) / (1e3 if table.unit(parallax) == "mas" else 1)
        distance = np.where(np.isnan(distance), 1 / np.where(arcsec > 0, arcsec, np.nan), distance)
    return distance


def _luminosity(table: Table) -> Floats:
    if not (column := table.find(LUMINOSITY)):
        return np.full(len(table), np.nan)
    values = table.numbers(column, gaps=True)
    if table.unit(column) == "log10":
        table.refuse(values > 8, column, "a logarithm. Give `units: {luminosity: lsun}`")
        return 10**values
    table.refuse(
        values < 0, column, "a luminosity. For logarithms give `units: {luminosity: log10}`"
    )
    return np.where(values > 0, values, np.nan)  # catalogues round the faintest to 0


def _binary(table: Table) -> Bools:
    separation, flag = table.find(COMPANION), table.find(BINARY)
    if separation and BINARY.key not in table.source.columns:
        return np.isfinite(table.numbers(separation, gaps=True))
    if not flag:
        return np.zeros(len(table), dtype=bool)
    texts = [text.casefold() for text in table.texts(flag)]
    table.refuse(np.array([text not in _FLAGS for text in texts]), flag, "true or false")
    return np.array([_FLAGS[text] for text in texts])
