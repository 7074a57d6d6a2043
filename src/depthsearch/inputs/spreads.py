"""The spreads of a scenario's yield, from its keys."""

from depthsearch.config.dependencies import facts_in, keys_used
from depthsearch.config.scenario import Scenario, spreads_in_use
from depthsearch.config.values import DustLevels, as_source
from depthsearch.errors import InputError, abridge
from depthsearch.inputs.stars.catalog import read_catalog
from depthsearch.model.spreads import HOSTS_LEVELS, HOSTS_WEIGHTS, Dust, Spreads
from depthsearch.model.stars import Stars


def read_spreads(scenario: Scenario, stars: Stars) -> tuple[Spreads, list[str]]:
    """Those that the scenario's kind of study uses, and what its user should know of them."""
    in_use, dust, notes = spreads_in_use(scenario), None, list[str]()
    if in_use & {"exozodi_levels", "known_exozodis"}:
        known, notes = _known_levels(scenario, stars)
        dust = Dust(*_levels(scenario), known)
    sigma, used = (
        scenario["occurrence_sigma"],
        keys_used("distribution", facts_in(scenario.__getitem__)),
    )
    spreads = Spreads(
        albedo_range=scenario["albedo_range"] if "albedo_range" in in_use else None,
        dust=dust,
        occurrence_sigma=None if sigma == "errors" else sigma,
        replan=scenario["replan"] and "replan" in used,
    )
    return spreads, notes


def _levels(scenario: Scenario) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The levels that a star of unknown dust may have, and their weights."""
    given = scenario.instrument.exozodi_levels
    if isinstance(given, DustLevels):
        return given.values, given.weights or (1.0,) * len(given.values)
    return (HOSTS_LEVELS, HOSTS_WEIGHTS) if given else ((scenario.instrument.exozodis,), (1.0,))


def _known_levels(scenario: Scenario, stars: Stars) -> tuple[dict[str, float], list[str]]:
    given = scenario.stars.known_exozodis
    levels, first_names, removed = dict[str, float](), dict[str, str](), []
    for name, level in given.root.items() if given else ():
        if not stars.has(name):
            removed.append(name)
            continue
        star = stars.name[stars.find(name, "known_exozodis")]
        if levels.setdefault(star, level) != level:
            raise InputError(
                f"known_exozodis: '{first_names[star]}' and '{name}' are one star, with two levels"
            )
        first_names[star] = name
    if removed:
        read_catalog(as_source(scenario.stars.catalog))[0].require(removed, "known_exozodis")
    note = f"known_exozodis names stars that the filters or the plan leave out: {abridge(removed)}."
    return levels, [note] if removed else []
