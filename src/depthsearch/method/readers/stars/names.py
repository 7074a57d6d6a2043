"""Read stars' names from a table, add their other names, and merge rows that repeat a star.

A user's star gains the names in any unused column of names, and those of the built-in star that it
is found to be. It can then be called by any of them in the configuration.
"""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from depthsearch.config.units import normalise_name
from depthsearch.errors import InputError, abridge, counted
from depthsearch.io.tables.checks import unused_column_indices
from depthsearch.io.tables.columns import Quantity
from depthsearch.io.tables.table import Table, TableColumn
from depthsearch.method.readers.stars.positions import read_positions
from depthsearch.method.readers.stars.quantities import NAME
from depthsearch.method.stars.star_names import CATALOGUES, StarName, are_distinct, name_key
from depthsearch.method.stars.stars import SPECTRAL_TYPES, Stars
from depthsearch.notes import reading, remark
from depthsearch.numerics.units import Floats

_PREFIX_BY_HEADING = {"hipname": "HIP", "hip": "HIP", "hdname": "HD", "hd": "HD", "ticid": "TIC"}
"""The catalogue prefix that a bare number takes in a column with one of these headings."""
_NAME_HEADING = re.compile(
    r"(?i)name|alias|ident|designation|bayer|flamsteed|proper|\b(ids?|aka)\b|^(common|simbad)$"
)
"""Matches a heading that says that its column holds names."""
_NON_STELLAR_HEADING = re.compile(r"(?i)^pl[_ ]|planet|ref|file|instrument|facility|telescope")
"""Matches the heading of a column that names something other than stars, such as planets."""
_CELLS_TO_SAMPLE = 200
"""How many of a column's filled cells are examined to decide whether it holds names."""
_MAX_ROWS_TO_INSPECT = 50_000
"""In a longer table, only the columns whose headings suggest names are examined."""
_MAX_MATCH_DISTANCE_PC = 100
"""Stars beyond this distance are not compared with the built-in catalogue."""
_DRIFT_ARCSEC_PC = 1700
"""How far the fastest nearby stars move between Hipparcos and Gaia, in arcseconds × parsecs."""
_MIN_MATCH_ARCSEC = 5
"""The radius within which two positions match, before that movement is added."""
_DISTANCE_TOLERANCE = 0.2
"""The fraction by which two catalogues' distances to one star may differ."""
_V_MAG_TOLERANCE = 0.4
"""The magnitudes by which two catalogues' V for one star may differ."""
_PLANET_OR_PAPER_HEADINGS = ("pl_name", "pl_letter", "planet_name", "planet", "st_refname")
"""Headings that mark a table as having a row for each planet or paper, and not for each star."""
_MUST_AGREE = (
    *("distance", "v_mag", "b_minus_v", "luminosity", "band_mags", "age", "age_min", "age_max"),
    *("age_error", "distance_error", "a_v", "inclination", "node"),
)
"""The fields of `Stars` that must be equal in two rows that have the same name."""


# The columns of names.


def read_names(table: Table, columns: list[TableColumn]) -> list[tuple[str, ...]]:
    """Return each row's names from `columns`, the first of which gives the main name.

    A bare number gains its catalogue's prefix, as in HIP 8102, and a number under 1 there is no
    name. A row without any name is dropped from a catalogue.
    """

    def column_names(column: TableColumn) -> list[str]:
        """Return one column's name for each row; "" where it has none."""
        prefix = _PREFIX_BY_HEADING.get(normalise_name(table.heading(column)))
        texts = table.texts(column)
        if not prefix and normalise_name(table.heading(column)) != "starid":
            return texts
        return [_add_prefix(prefix, text) for text in texts]

    if not columns:
        table.require(NAME)
        return []
    aliases = [tuple(filter(None, row)) for row in zip(*map(column_names, columns), strict=True)]
    table.drop_rows(np.array([not row for row in aliases]), columns[0], "a name")
    table.used.update(column.place for column in columns)
    other_headings = abridge(f"'{table.heading(column)}'" for column in columns[1:])
    example = f"such as {abridge(next(filter(None, aliases), ())[:1])}"
    table.record(columns[0], f"{example}; also {other_headings}" if other_headings else example)
    return aliases


def _add_prefix(prefix: str | None, text: str) -> str:
    """Turn a whole number such as "8102.0" into "HIP 8102", and leave any other text as it is.

    Without a `prefix` the number only loses its decimals. With one, a number under 1 gives "".
    """
    if not (number := re.fullmatch(r"(-?\d+)(\.0*)?", text)):
        return text
    if not prefix:
        return number[1]
    return f"{prefix} {number[1]}" if int(number[1]) > 0 else ""


# More names for a user's stars.


def add_names_from_columns(stars: Stars, table: Table) -> Stars:
    """Return the stars with the names from every unused column that seems to hold names."""
    columns = [TableColumn(NAME, index) for index in unused_column_indices(table)]
    names_by_heading = {
        table.heading(column): names
        for column in columns
        if (names := _names_in_column(table, column))
    }
    if not names_by_heading:
        return stars
    headings = abridge(f"'{heading}'" for heading in names_by_heading)
    table.notes.append(reading(table.name, f"more names: {headings}"))
    cells = ([names[row] for names in names_by_heading.values()] for row in stars.row)
    # One cell may list several names.
    new_names = [re.split(r"\s*[|;,]\s*", "|".join(row_cells)) for row_cells in cells]
    return _add_aliases(stars, new_names)


def _names_in_column(table: Table, column: TableColumn) -> list[str]:
    """Return a column's cell for each row if the column holds stars' names; or else nothing.

    Most sampled cells must be distinct names. Under a heading that suggests names, any text with a
    letter counts. Under another heading, only standard designations do.
    """
    heading = table.heading(column)
    words = heading.replace("_", " ")
    prefix = re.sub(r" (NAME|ID|NUMBER)$", "", words.upper())
    heading_says_names = prefix in CATALOGUES or bool(_NAME_HEADING.search(words))
    is_worth_inspecting = heading_says_names or len(table) <= _MAX_ROWS_TO_INSPECT
    if _NON_STELLAR_HEADING.search(heading) or not is_worth_inspecting:
        return []
    texts = table.texts_as_they_are(column)
    if prefix in CATALOGUES:
        texts = [re.sub(r"^([1-9]\d*(\.[1-9])?)(\.0+)?", rf"{prefix} \1", text) for text in texts]
    sample = list(filter(None, texts))[:_CELLS_TO_SAMPLE]
    if heading_says_names:
        names = {text for text in sample if re.fullmatch(r"(?=.*[^\W\d_])[^<>]{2,}", text)}
    else:
        names = {text for text in sample if StarName.of(text).is_designation}
    return texts if 2 * len(names) > len(sample) else []


def add_built_in_names(stars: Stars, table: Table, built_in: Stars) -> Stars:
    """Return the stars with the names that each has in the catalogue `built_in` too.

    A star is the same as a built-in one if they share a name, or else a position and a distance.
    """
    nearby = np.flatnonzero(~(stars.distance > _MAX_MATCH_DISTANCE_PC)).tolist()
    by_name = {star: _match_by_name(stars.aliases[star], built_in) for star in nearby}
    matches = {star: row for star, row in by_name.items() if row is not None}
    if unmatched := [star for star in nearby if star not in matches]:
        ra, dec = _positions_if_readable(table)
        placed = replace(stars, ra=ra[stars.row], dec=dec[stars.row])
        taken = set(matches.values())
        by_position = _match_by_position(placed, unmatched, built_in)
        matches |= {star: row for star, row in by_position.items() if row not in taken}

    # A built-in star that several of the user's stars match lends its names to none of them.
    match_counts = Counter(matches.values())
    new_names: list[list[str]] = [[] for _ in stars.name]
    for star, row in matches.items():
        if match_counts[row] == 1:
            new_names[star] = list(built_in.aliases[row])
    if not (named_count := sum(map(bool, new_names))):
        return stars
    stars_answer = counted(named_count, "star answers", "stars answer")
    table.notes.append(reading(table.name, f"{stars_answer} to built-in names too"))
    return _add_aliases(stars, new_names)


def _add_aliases(stars: Stars, new_names: list[list[str]]) -> Stars:
    """Return the stars with each one's list of `new_names` added to its aliases.

    A name that any star already has is not added.
    """
    taken = {name_key(alias) for aliases in stars.aliases for alias in aliases}
    aliases = (
        (*old_names, *dict.fromkeys(name for name in added if name and name_key(name) not in taken))
        for old_names, added in zip(stars.aliases, new_names, strict=True)
    )
    return replace(stars, aliases=np.fromiter(aliases, dtype=object))


def _match_by_name(aliases: tuple[str, ...], built_in: Stars) -> int | None:
    """Return the row of the one built-in star that a star's names point to, or else None."""
    matches = [rows[0] for rows in map(built_in.rows_of, aliases) if len(rows) == 1]
    return matches[0] if len(set(matches)) == 1 else None


def _positions_if_readable(table: Table) -> tuple[Floats, Floats]:
    """Read each row's right ascension and declination in degrees; all NaN if they are faulty.

    No problem is recorded on `table`, since a study that needs no positions must still run.
    """
    scratch = Table(table.source, table.cells, is_catalog=True)
    try:
        ra, dec = read_positions(scratch)
        scratch.stop_if_wrong()
    except InputError:
        ra = dec = np.full(len(table), np.nan)
    return ra, dec


def _match_by_position(stars: Stars, indices: list[int], built_in: Stars) -> dict[int, int]:
    """Match the stars at `indices` to rows of `built_in`, by their positions and properties.

    A star is left out of the result unless exactly one built-in star is near it and like it.
    """
    radius_deg = (_DRIFT_ARCSEC_PC / built_in.distance + _MIN_MATCH_ARCSEC) / 3600
    # Sort by declination, so that each built-in star is compared only with one strip of sky.
    order = np.array(indices)[np.argsort(stars.dec[indices])]
    strip_edges = [built_in.dec - radius_deg, built_in.dec + radius_deg]
    first, last = np.searchsorted(stars.dec[order], strip_edges)
    candidates: dict[int, list[int]] = {}
    for row in np.flatnonzero(last > first).tolist():
        strip = order[first[row] : last[row]]
        east = (stars.ra[strip] - built_in.ra[row] + 180) % 360 - 180
        east *= np.cos(np.radians(built_in.dec[row]))
        separation_deg = np.hypot(east, stars.dec[strip] - built_in.dec[row])
        for star in strip[separation_deg < radius_deg[row]].tolist():
            if _are_alike(stars, star, built_in, row):
                candidates.setdefault(star, []).append(row)
    return {star: rows[0] for star, rows in candidates.items() if len(rows) == 1}


def _are_alike(stars: Stars, star: int, built_in: Stars, row: int) -> bool:
    """Return whether `star` of `stars` could be `row` of `built_in`, and not a companion of it.

    The distances and catalogue numbers must agree. So must the V magnitudes or, without those, the
    spectral classes to within one class.
    """
    if not abs(stars.distance[star] / built_in.distance[row] - 1) < _DISTANCE_TOLERANCE:
        return False
    built_in_names = {
        name.first: name for name in map(StarName.of, built_in.aliases[row]) if name.number
    }
    for name in map(StarName.of, stars.aliases[star]):
        if name.number and built_in_names.get(name.first, name).number != name.number:
            return False
        # A star that is called B, C or D is not a built-in star that has no such letter.
        is_primary = all(other.component <= "a" for other in built_in_names.values())
        if name.component > "a" and is_primary:
            return False
    if np.isfinite(v_difference := stars.v_mag[star] - built_in.v_mag[row]):
        return bool(abs(v_difference) < _V_MAG_TOLERANCE)
    types = (stars.spectral_type[star], built_in.spectral_type[row])
    class_indices = [SPECTRAL_TYPES.index(spectral_type) for spectral_type in types]
    return "unknown" in types or abs(class_indices[0] - class_indices[1]) <= 1


# Rows that repeat a star.


def merge_repeated_stars(stars: Stars, table: Table) -> Stars:
    """Return the stars with one row for each name, and add a note on any repeats to the table.

    Components that share a main name are renamed to a name that only they have. Other rows with one
    name are merged, and must agree unless the table has a row for each planet or paper. The arrays
    of `stars` are changed in place.
    """
    if not len(stars) or are_distinct(list(stars.name)):
        return stars
    name_counts = Counter(key for row in set(stars.aliases) for key in set(map(name_key, row)))
    main_name_counts = Counter(name_key(row[0]) for row in set(stars.aliases))
    # The Exoplanet Archive has a row for each planet and paper, and flags those that it prefers.
    by_planet = any(map(table.has, _PLANET_OR_PAPER_HEADINGS)) or "planet" in table.claimed.values()
    order = list(range(len(stars)))
    if flag := table.find(Quantity("default_flag", "default_flag")):
        flags = table.texts(flag)
        order.sort(key=lambda star: flags[stars.row[star]] != "1")
    row_by_name: dict[str, int] = {}
    for row in order:
        aliases = stars.aliases[row]
        if main_name_counts[name_key(aliases[0])] > 1 and not by_planet:
            unique_names = (alias for alias in aliases if name_counts[name_key(alias)] == 1)
            stars.name[row] = next(unique_names, aliases[0])
        kept_row = row_by_name.setdefault(name_key(stars.name[row]), row)
        if kept_row != row and not by_planet:
            _refuse_differences(stars, table, kept_row, row)
        if kept_row != row:
            _merge_row(stars, kept_row, row)
    if repeats := len(stars) - len(row_by_name):
        how_merged = " with the first value of each column, from default rows if marked"
        rows_repeat = counted(repeats, "row repeats", "rows repeat")
        text = f"{rows_repeat} a star, which counts once{how_merged if by_planet else ''}."
        table.notes.append(remark("repeated_star_rows", f"{table.name}: {text}"))
    return stars.take(np.array(list(row_by_name.values())))


def _refuse_differences(stars: Stars, table: Table, kept_row: int, row: int) -> None:
    """Refuse the table if two rows that have one name differ in a field of _MUST_AGREE."""
    for key in _MUST_AGREE:
        values = getattr(stars, key)
        if not np.array_equal(values[kept_row], values[row], equal_nan=True):
            table.problem(
                f"'{stars.name[row]}' comes twice, and its {key.removesuffix('s')} differs from "
                f"that on {table.where(stars.row[kept_row])}. Remove one row, or give each its own "
                "name.",
                stars.row[row],
            )
            table.stop_if_wrong()


def _merge_row(stars: Stars, kept_row: int, row: int) -> None:
    """Fill, in place, every gap in a star's `kept_row` from a later `row` of the same star."""
    for values in vars(stars).values():
        if isinstance(values, np.ndarray) and values.dtype.kind == "f":
            values[kept_row] = np.where(np.isnan(values[kept_row]), values[row], values[kept_row])
    for classes in (stars.spectral_type, stars.luminosity_class):
        if classes[kept_row] == "unknown":
            classes[kept_row] = classes[row]
    stars.binary[kept_row] |= stars.binary[row]
    stars.aliases[kept_row] = tuple(dict.fromkeys(stars.aliases[kept_row] + stars.aliases[row]))
