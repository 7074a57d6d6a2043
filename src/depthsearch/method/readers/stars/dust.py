"""Stars' own levels of dust, from `known_exozodis` and from their catalogue."""

from dataclasses import replace

import numpy as np

from depthsearch.config.values import as_source
from depthsearch.errors import InputError, abridge
from depthsearch.method.readers.stars.catalog import read_catalog
from depthsearch.method.stars.stars import Stars
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.scenario import Scenario


def named_levels(scenario: Scenario, stars: Stars) -> tuple[Floats, list[str]]:
    """Each star's level in `known_exozodis`, or NaN; and the names there of other stars."""
    given = scenario.stars.known_exozodis
    levels = np.full(len(stars), np.nan)
    first_names: dict[int, str] = {}
    others = []
    for name, level in given.root.items() if given else ():
        if not stars.has(name):
            others.append(name)
            continue
        star = stars.find(name, "known_exozodis")
        if star in first_names and levels[star] != level:
            raise InputError(
                f"known_exozodis: '{first_names[star]}' and '{name}' are one star, with two levels"
            )
        levels[star] = level
        first_names[star] = name
    return levels, others


def known_levels(scenario: Scenario, stars: Stars) -> tuple[Floats, list[str]]:
    """The same for a survey's stars, with a note on the others, which must be in the catalogue."""
    levels, removed = named_levels(scenario, stars)
    if not removed:
        return levels, []
    _whole_catalogue(scenario).require(removed, "known_exozodis")
    note = f"known_exozodis names stars that the filters or the plan leave out: {abridge(removed)}."
    return levels, [note]


def with_own_dust(scenario: Scenario, stars: Stars) -> tuple[Stars, list[str]]:
    levels, notes = known_levels(scenario, stars)
    return replace(stars, exozodis=_first_known(levels, stars.listed_exozodis)), notes


def hosts_with_own_dust(scenario: Scenario, hosts: Stars) -> Stars:
    """A host may go by any name that its star has in the catalogue."""
    catalogue = _whole_catalogue(scenario)
    by_key, _ = named_levels(scenario, catalogue)
    named_there, listed_there = np.full((2, len(hosts)), np.nan)
    for host, aliases in enumerate(hosts.aliases):
        if matches := [rows for rows in map(catalogue.rows_of, aliases) if len(rows) == 1]:
            (star,) = matches[0]
            named_there[host] = by_key[star]
            listed_there[host] = catalogue.listed_exozodis[star]
    named, _ = named_levels(scenario, hosts)
    levels = _first_known(named, named_there, hosts.listed_exozodis, listed_there)
    return replace(hosts, exozodis=levels)


def _whole_catalogue(scenario: Scenario) -> Stars:
    return read_catalog(as_source(scenario.stars.catalog))[0]


def _first_known(best: Floats, *others: Floats) -> Floats:
    for levels in others:
        best = np.where(np.isnan(best), levels, best)
    return best
