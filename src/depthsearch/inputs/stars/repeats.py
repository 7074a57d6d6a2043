"""Catalogues that have several rows under one name."""

from collections import Counter

import numpy as np

from depthsearch.errors import counted
from depthsearch.model.stars import Stars, name_key
from depthsearch.tables.columns import Quantity
from depthsearch.tables.table import Table


def one_row_each(stars: Stars, table: Table) -> Stars:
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
        kept = " with the first value of each column, from default rows if marked"
        rows_repeat = counted(repeats, "row repeats", "rows repeat")
        table.note(f"{rows_repeat} a star, which counts once{kept if by_planet else ''}.")
    return stars.take(np.array(list(rows.values())))
