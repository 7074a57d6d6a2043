"""More names for a user's stars: those in any of its columns, and the built-in ones."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from depthsearch.errors import InputError, abridge, counted
from depthsearch.io.tables.table import READ, Column, Table
from depthsearch.io.tables.unused import unused_places
from depthsearch.method.readers.stars.positions import read_positions
from depthsearch.method.readers.stars.quantities import NAME
from depthsearch.method.stars.star_names import CATALOGUES, Name, name_key
from depthsearch.method.stars.stars import SPECTRAL_TYPES, Stars
from depthsearch.numerics.units import Floats

_OF_NAMES = re.compile(
    r"(?i)name|alias|ident|designation|bayer|flamsteed|proper|\b(ids?|aka)\b|^(common|simbad)$"
)
_OF_OTHER_THINGS = re.compile(r"(?i)^pl[_ ]|planet|ref|file|instrument|facility|telescope")
_SAMPLE = 200
_MOST_ROWS_TO_LOOK_AT = 50_000
_FARTHEST_PC = 100
_DRIFT_ARCSEC_PC = 1700  # the fastest nearby stars move so far between Hipparcos and Gaia
_LEAST_ARCSEC = 5
_SAME_DISTANCE = 0.2
_SAME_V = 0.4


def with_names_from_columns(stars: Stars, table: Table) -> Stars:
    """A column counts if its heading or its cells say that it holds names."""
    columns = [Column(NAME, place) for place in unused_places(table)]
    found = {table.heading(each): names for each in columns if (names := _names_in(table, each))}
    if not found:
        return stars
    headings = abridge(f"'{heading}'" for heading in found)
    table.notes.append(f"{READ}{table.name}: more names: {headings}")
    cells = ([names[row] for names in found.values()] for row in stars.row)
    return _with_more(stars, [re.split(r"\s*[|;,]\s*", "|".join(each)) for each in cells])


def _names_in(table: Table, column: Column) -> list[str]:
    heading = table.heading(column)
    words = heading.replace("_", " ")
    prefix = re.sub(r" (NAME|ID|NUMBER)$", "", words.upper())
    is_said = prefix in CATALOGUES or bool(_OF_NAMES.search(words))
    if _OF_OTHER_THINGS.search(heading) or not (is_said or len(table) <= _MOST_ROWS_TO_LOOK_AT):
        return []
    texts = table.texts_as_they_are(column)
    if prefix in CATALOGUES:
        texts = [re.sub(r"^([1-9]\d*(\.[1-9])?)(\.0+)?", rf"{prefix} \1", text) for text in texts]
    sample = list(filter(None, texts))[:_SAMPLE]
    if is_said:
        names = {text for text in sample if re.fullmatch(r"(?=.*[^\W\d_])[^<>]{2,}", text)}
    else:
        names = {text for text in sample if Name.of(text).is_designation}
    return texts if 2 * len(names) > len(sample) else []


def with_built_in_names(stars: Stars, table: Table, built_in: Stars) -> Stars:
    """A star is a built-in one if they share a designation, or else a place in space."""
    near = np.flatnonzero(~(stars.distance > _FARTHEST_PC)).tolist()
    by_name = {star: _namesake(stars.aliases[star], built_in) for star in near}
    matches = {star: row for star, row in by_name.items() if row is not None}
    if others := [star for star in near if star not in matches]:
        ra, dec = _positions(table)
        placed = replace(stars, ra=ra[stars.row], dec=dec[stars.row])
        taken = set(matches.values())
        by_place = _by_place(placed, others, built_in)
        matches |= {star: row for star, row in by_place.items() if row not in taken}

    claims = Counter(matches.values())
    more: list[list[str]] = [[] for _ in stars.name]
    for star, row in matches.items():
        if claims[row] == 1:
            more[star] = list(built_in.aliases[row])
    if not (named := sum(map(bool, more))):
        return stars
    answer = counted(named, "star answers", "stars answer")
    table.notes.append(f"{READ}{table.name}: {answer} to built-in names too")
    return _with_more(stars, more)


def _with_more(stars: Stars, more: list[list[str]]) -> Stars:
    """A name that some star has already stays that star's alone."""
    taken = {name_key(alias) for aliases in stars.aliases for alias in aliases}
    aliases = (
        (*own, *dict.fromkeys(name for name in added if name and name_key(name) not in taken))
        for own, added in zip(stars.aliases, more, strict=True)
    )
    return replace(stars, aliases=np.fromiter(aliases, dtype=object))


def _namesake(aliases: tuple[str, ...], built_in: Stars) -> int | None:
    """The one built-in star that a star's names point to."""
    found = [rows[0] for rows in map(built_in.rows_of, aliases) if len(rows) == 1]
    return found[0] if len(set(found)) == 1 else None


def _positions(table: Table) -> tuple[Floats, Floats]:
    """In degrees; NaN if they cannot be read, which is no fault in a study that needs none."""
    quiet = Table(table.source, table.cells, is_catalog=True)
    try:
        ra, dec = read_positions(quiet)
        quiet.stop_if_wrong()
    except InputError:
        ra = dec = np.full(len(table), np.nan)
    return ra, dec


def _by_place(stars: Stars, some: list[int], built_in: Stars) -> dict[int, int]:
    """For each of some stars, the built-in one that is alike and in its place, if just one is."""
    reach = (_DRIFT_ARCSEC_PC / built_in.distance + _LEAST_ARCSEC) / 3600
    order = np.array(some)[np.argsort(stars.dec[some])]
    first, last = np.searchsorted(stars.dec[order], [built_in.dec - reach, built_in.dec + reach])
    candidates: dict[int, list[int]] = {}
    for row in np.flatnonzero(last > first).tolist():
        strip = order[first[row] : last[row]]
        east = (stars.ra[strip] - built_in.ra[row] + 180) % 360 - 180
        east *= np.cos(np.radians(built_in.dec[row]))
        apart = np.hypot(east, stars.dec[strip] - built_in.dec[row])
        for star in strip[apart < reach[row]].tolist():
            if _are_alike(stars, star, built_in, row):
                candidates.setdefault(star, []).append(row)
    return {star: rows[0] for star, rows in candidates.items() if len(rows) == 1}


def _are_alike(stars: Stars, star: int, built_in: Stars, row: int) -> bool:
    """What is known of both agrees. That tells a star from its companions."""
    if not abs(stars.distance[star] / built_in.distance[row] - 1) < _SAME_DISTANCE:
        return False
    theirs = {name.first: name for name in map(Name.of, built_in.aliases[row]) if name.number}
    for name in map(Name.of, stars.aliases[star]):
        if name.number and theirs.get(name.first, name).number != name.number:
            return False
        if name.component > "a" and all(each.component <= "a" for each in theirs.values()):
            return False
    if np.isfinite(fainter := stars.v_mag[star] - built_in.v_mag[row]):
        return bool(abs(fainter) < _SAME_V)
    types = (stars.spectral_type[star], built_in.spectral_type[row])
    places = [SPECTRAL_TYPES.index(kind) for kind in types]
    return "unknown" in types or abs(places[0] - places[1]) <= 1
