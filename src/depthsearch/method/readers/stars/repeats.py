"""Catalogues that have several rows under one name."""

from collections import Counter

import numpy as np

from depthsearch.errors import counted
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.table import Table
from depthsearch.method.stars.star_names import are_distinct, name_key
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import remark

_OF_PLANETS_OR_PAPERS = ("pl_name", "pl_letter", "planet_name", "planet", "st_refname")
_MUST_AGREE = (
    *("distance", "v_mag", "b_minus_v", "luminosity", "band_mags", "age", "age_min", "age_max"),
    *("age_error", "distance_error", "a_v", "inclination", "node"),
)


def one_row_each(stars: Stars, table: Table) -> Stars:
    """Components that share a name take another of their own. Other repeats count once."""
    if not len(stars) or are_distinct(list(stars.name)):
        return stars
    uses = Counter(key for row in set(stars.aliases) for key in set(map(name_key, row)))
    first_names = Counter(name_key(row[0]) for row in set(stars.aliases))
    # The Exoplanet Archive has a row for each planet and paper, and flags those that it prefers.
    by_planet = any(map(table.has, _OF_PLANETS_OR_PAPERS)) or "planet" in table.claimed.values()
    order = list(range(len(stars)))
    if flag := table.find(Quantity("default_flag", "default_flag")):
        flags = table.texts(flag)
        order.sort(key=lambda star: flags[stars.row[star]] != "1")
    rows: dict[str, int] = {}
    for row in order:
        aliases = stars.aliases[row]
        if first_names[name_key(aliases[0])] > 1 and not by_planet:
            stars.name[row] = next((n for n in aliases if uses[name_key(n)] == 1), aliases[0])
        first = rows.setdefault(name_key(stars.name[row]), row)
        if first != row and not by_planet:
            _refuse_differences(stars, table, first, row)
        if first != row:
            _fill_from(stars, first, row)
    if repeats := len(stars) - len(rows):
        kept = " with the first value of each column, from default rows if marked"
        rows_repeat = counted(repeats, "row repeats", "rows repeat")
        text = f"{rows_repeat} a star, which counts once{kept if by_planet else ''}."
        table.notes.append(remark("repeated_star_rows", f"{table.name}: {text}"))
    return stars.take(np.array(list(rows.values())))


def _refuse_differences(stars: Stars, table: Table, first: int, row: int) -> None:
    for key in _MUST_AGREE:
        values = getattr(stars, key)
        if not np.array_equal(values[first], values[row], equal_nan=True):
            table.problem(
                f"'{stars.name[row]}' comes twice, and its {key.removesuffix('s')} differs from "
                f"that on {table.where(stars.row[first])}. Remove one row, or give each its own "
                "name.",
                stars.row[row],
            )
            table.stop_if_wrong()


def _fill_from(stars: Stars, first: int, row: int) -> None:
    """Give a star's first row all that it lacks and a later one has."""
    for values in vars(stars).values():
        if isinstance(values, np.ndarray) and values.dtype.kind == "f":
            values[first] = np.where(np.isnan(values[first]), values[row], values[first])
    for classes in (stars.spectral_type, stars.luminosity_class):
        if classes[first] == "unknown":
            classes[first] = classes[row]
    stars.binary[first] |= stars.binary[row]
    stars.aliases[first] = tuple(dict.fromkeys(stars.aliases[first] + stars.aliases[row]))
