"""The spreads of a scenario's yield, from its keys."""

from depthsearch.config.values import DustLevels
from depthsearch.method.populations.spreads import HOSTS_LEVELS, HOSTS_WEIGHTS, Dust, Spreads
from depthsearch.method.readers.stars.dust import known_levels
from depthsearch.method.stars.stars import Stars
from depthsearch.scenarios.dependencies import facts_in, keys_used
from depthsearch.scenarios.scenario import Scenario, spreads_in_use


def read_spreads(scenario: Scenario, stars: Stars) -> tuple[Spreads, list[str]]:
    """Those that the scenario's kind of study uses, and what its user should know of them."""
    in_use = spreads_in_use(scenario)
    dust = None
    notes: list[str] = []
    is_planned_for = scenario.stars.stellar_dust == "known"
    if "exozodi_levels" in in_use or ("known_exozodis" in in_use and not is_planned_for):
        levels, notes = (stars.exozodis, []) if is_planned_for else known_levels(scenario, stars)
        pairs = zip(stars.name, levels.tolist(), strict=True)
        dust = Dust(*_levels(scenario), {name: level for name, level in pairs if level >= 0})
    sigma = scenario["occurrence_sigma"]
    used = keys_used("distribution", facts_in(scenario.__getitem__))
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
