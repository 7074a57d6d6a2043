"""Read the uncertainties of a scenario's yield, and the stars' known levels of exozodiacal dust."""

from dataclasses import replace

import numpy as np

from depthsearch.config.values import as_source
from depthsearch.errors import InputError, abridge
from depthsearch.method.keys.values import DustLevels
from depthsearch.method.populations.spreads import HOSTS_LEVELS, HOSTS_WEIGHTS, Dust, Spreads
from depthsearch.method.readers.stars.catalog import read_catalog
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note, remark
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.dependencies import facts_in, keys_used
from depthsearch.scenarios.scenario import Scenario, spreads_in_use


def read_spreads(scenario: Scenario, stars: Stars) -> tuple[Spreads, list[Note]]:
    """Return the spreads that the scenario's kind of study uses, and notes for the user."""
    in_use = spreads_in_use(scenario)
    dust = None
    notes: list[Note] = []
    # With `stellar_dust: known`, the stars already carry their levels of dust.
    is_planned_for = scenario.stars.stellar_dust == "known"
    if "exozodi_levels" in in_use or ("known_exozodis" in in_use and not is_planned_for):
        levels, notes = (stars.exozodis, []) if is_planned_for else _known_levels(scenario, stars)
        pairs = zip(stars.name, levels.tolist(), strict=True)
        # An unknown level is NaN, and so fails the comparison.
        dust = Dust(
            *_possible_levels(scenario), {name: level for name, level in pairs if level >= 0}
        )
    sigma = scenario["occurrence_sigma"]
    used_keys = keys_used("distribution", facts_in(scenario.__getitem__))
    spreads = Spreads(
        albedo_range=scenario["albedo_range"] if "albedo_range" in in_use else None,
        dust=dust,
        occurrence_sigma=None if sigma == "errors" else sigma,
        replan=scenario["replan"] and "replan" in used_keys,
    )
    return spreads, notes


def _possible_levels(scenario: Scenario) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return the levels, in zodis, that a star of unknown dust may have, and their weights."""
    setting = scenario.instrument.exozodi_levels
    if isinstance(setting, DustLevels):
        return setting.values, setting.weights or (1.0,) * len(setting.values)
    return (HOSTS_LEVELS, HOSTS_WEIGHTS) if setting else ((scenario.instrument.exozodis,), (1.0,))


def _named_levels(scenario: Scenario, stars: Stars) -> tuple[Floats, list[str]]:
    """Return each star's level of dust in `known_exozodis`, and the names that match no star.

    Levels are in zodis, and are NaN for the stars that the key does not name.
    """
    setting = scenario.stars.known_exozodis
    levels = np.full(len(stars), np.nan)
    name_used: dict[int, str] = {}
    unmatched = []
    for name, level in setting.root.items() if setting else ():
        if not stars.has(name):
            unmatched.append(name)
            continue
        star = stars.find(name, "known_exozodis")
        if star in name_used and levels[star] != level:
            raise InputError(
                f"known_exozodis: '{name_used[star]}' and '{name}' are one star, with two levels"
            )
        levels[star] = level
        name_used[star] = name
    return levels, unmatched


def _known_levels(scenario: Scenario, stars: Stars) -> tuple[Floats, list[Note]]:
    """Return each of a survey's stars' levels in `known_exozodis` or NaN, and notes.

    A name that matches none of `stars` must be in the catalogue, and then gets a note.
    """
    levels, removed = _named_levels(scenario, stars)
    if not removed:
        return levels, []
    _whole_catalogue(scenario).require(removed, "known_exozodis")
    text = f"known_exozodis names stars that the filters or the plan leave out: {abridge(removed)}."
    return levels, [remark("dust_for_removed_stars", text)]


def with_own_dust(scenario: Scenario, stars: Stars) -> tuple[Stars, list[Note]]:
    """Return the stars with `exozodis` set where it is known, and notes for the user.

    A level in `known_exozodis` is preferred to one in the catalogue.
    """
    levels, notes = _known_levels(scenario, stars)
    return replace(stars, exozodis=_first_known(levels, stars.listed_exozodis)), notes


def hosts_with_own_dust(scenario: Scenario, hosts: Stars) -> Stars:
    """Return the hosts of known planets with `exozodis` set where it is known.

    A level in `known_exozodis` is preferred, under any name that the host has in its own table or
    in the star catalogue. Next comes a level in the hosts' table, and then one in the catalogue.
    """
    catalogue = _whole_catalogue(scenario)
    named_by_star, _ = _named_levels(scenario, catalogue)
    named_via_catalogue, listed_in_catalogue = np.full((2, len(hosts)), np.nan)
    for host, aliases in enumerate(hosts.aliases):
        if matches := [rows for rows in map(catalogue.rows_of, aliases) if len(rows) == 1]:
            (star,) = matches[0]
            named_via_catalogue[host] = named_by_star[star]
            listed_in_catalogue[host] = catalogue.listed_exozodis[star]
    named, _ = _named_levels(scenario, hosts)
    levels = _first_known(named, named_via_catalogue, hosts.listed_exozodis, listed_in_catalogue)
    return replace(hosts, exozodis=levels)


def _whole_catalogue(scenario: Scenario) -> Stars:
    """Return every star of the scenario's catalogue, before any filter."""
    return read_catalog(as_source(scenario.stars.catalog))[0]


def _first_known(best: Floats, *others: Floats) -> Floats:
    """Return, for each star, the first value that is not NaN in `best` and then in `others`."""
    for levels in others:
        best = np.where(np.isnan(best), levels, best)
    return best
