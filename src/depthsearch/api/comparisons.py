"""Compare two scenarios: the effect of each key that differs, and the ratio of their counts."""

import math
from typing import Any

import numpy as np
import pandas as pd

from depthsearch.api.arguments import ScenarioSource, described_scenario
from depthsearch.api.notes import plan_only_warnings, scenario_warnings, table_with_notes
from depthsearch.config.study import PUBLISHED
from depthsearch.errors import InputError, joined
from depthsearch.method.stars.star_names import name_key
from depthsearch.method.steps import TARGETS
from depthsearch.notes import Note, warning, warnings_among
from depthsearch.one_star.explanation import counted_in
from depthsearch.own_physics.tabulate import with_shared_tables
from depthsearch.scenarios.load import written
from depthsearch.trades.comparison import (
    CachingRunner,
    ComputedScenario,
    changes_between,
    differing_keys,
    dust_correlation,
    ratio_interval,
)

_COLUMNS = ["first", "second", "change", "count", "note"]


def compare(first: ScenarioSource, second: ScenarioSource, **keys: Any) -> pd.DataFrame:
    """Find what each key that differs does to the count, and which scenario is better.

    Parameters
    ----------
    first, second : Scenario, path or dataset
        Each is a `Scenario`, the path of a configuration file, or one scenario of a summary from
        `run_sweep`.
    **keys
        Any configuration keys to change in both scenarios, each in its own unit.

    Returns
    -------
    pandas.DataFrame
        A row for each ``key`` that differs, with its ``first`` and ``second`` value. The keys are
        changed in turn. ``count`` is the expected number of planets after each change, and the
        column ``change`` adds up to the difference between the scenarios.

        In ``attrs``, ``counted`` says what is counted (detections or spectra), and ``first_count``
        and ``second_count`` are the two expected counts. ``ratio`` is the second over the first,
        and ``ratio_low`` and ``ratio_high`` are its 5th and 95th percentiles, given the uncertain
        occurrence rates and dust. ``gained`` and ``lost`` list the stars that only the second or
        only the first scenario observes, and ``notes`` holds any warnings.

    Examples
    --------
    >>> small = ds.Scenario(preset="wfirst", allocation="max_metric")
    >>> table = ds.compare(small, small.replace(diameter_m=4, occurrence_factor=2))
    >>> table.key.tolist(), round(table.attrs["ratio"])
    (['diameter_m', 'occurrence_factor'], 6)
    """
    scenarios = with_shared_tables(*(described_scenario(given, keys) for given in (first, second)))
    runner = CachingRunner()
    before, after = map(runner.run, scenarios)
    for name, computed in (("first", before), ("second", after)):
        if math.isnan(computed.count):
            raise InputError(
                f"{name}: this scenario has no occurrence rates, and so no count to compare"
            )

    rows = []
    count = before.count
    for change in changes_between(scenarios[0], scenarios[1], runner):
        share = (change.count - count) / len(change.keys)
        note = f"{joined(change.keys)} work only together, so they share their change equally."
        for key in change.keys:
            count += share
            values = [written(key, scenario[key]) for scenario in scenarios]
            rows.append([key, *values, share, count, note if len(change.keys) > 1 else ""])
    table = pd.DataFrame(rows, columns=["key", *_COLUMNS], dtype=object)
    table = table.astype({"change": float, "count": float})

    shared_targets = _shared_targets(before, after)
    low, high = _ratio_percentiles(before, after, shared_targets)
    table.attrs |= {
        "counted": counted_in(after.inputs),
        "first_count": before.count,
        "second_count": after.count,
        "ratio": after.count / before.count if before.count else math.nan,
        "ratio_low": low,
        "ratio_high": high,
        "gained": [name for name in _target_names(after) if name not in shared_targets.values()],
        "lost": [name for name in _target_names(before) if name not in shared_targets],
    }
    return table_with_notes(table, _comparison_warnings(before, after))


def _target_names(computed: ComputedScenario) -> list[str]:
    """Return the names of the stars that a scenario observes."""
    return list(computed.selection.star[computed.selection.is_observed])


def _shared_targets(before: ComputedScenario, after: ComputedScenario) -> dict[str, str]:
    """Map the name of each star that both scenarios observe to its name in the second scenario.

    If the catalogues differ, stars are matched by any of their aliases.
    """
    if before.inputs.scenario["catalog"] == after.inputs.scenario["catalog"]:
        return {name: name for name in {*_target_names(before)} & {*_target_names(after)}}

    def by_alias(computed: ComputedScenario) -> dict[str, str]:
        """Map every alias of a scenario's targets, in its normalised form, to the star's name."""
        stars = computed.inputs.stars.take(
            np.isin(computed.inputs.stars.name, _target_names(computed))
        )
        pairs = zip(stars.name, stars.aliases, strict=True)
        return {name_key(alias): name for name, aliases in pairs for alias in aliases}

    second_names = by_alias(after)
    return {
        name: second_names[alias]
        for alias, name in by_alias(before).items()
        if alias in second_names
    }


def _ratio_percentiles(
    before: ComputedScenario, after: ComputedScenario, shared_targets: dict[str, str]
) -> tuple[float, float]:
    """Return the 5th and 95th percentiles of the second scenario's count over the first's.

    ``shared_targets`` maps the first scenario's star names to the second's. Both percentiles are
    NaN if the first count is 0.
    """
    if not (before.count and after.count):
        return (0.0, 0.0) if before.count else (math.nan, math.nan)
    share_rates = "occurrence" not in differing_keys(before.inputs.scenario, after.inputs.scenario)
    sigmas = [before.rates_sigma, after.rates_sigma]
    if share_rates:  # one factor on the rates serves both, with the geometric mean of the widths
        sigmas = [math.sqrt(math.prod(sigmas))] * 2
    counts = before.count_by_rate(sigmas[0]), after.count_by_rate(sigmas[1])
    correlation = 0.0
    if all(count.dust_variance.any() for count in counts):
        # Use the second scenario's names. A star that it lacks gets a name that matches none.
        first_yields = {
            shared_targets.get(name, f"lost {name}"): star_yield
            for name, star_yield in _star_yields(before).items()
        }
        correlation = dust_correlation(first_yields, _star_yields(after))
    return ratio_interval(*counts, share_rates, correlation)


def _star_yields(computed: ComputedScenario) -> dict[str, float]:
    """Return the expected planets that each observed star adds to the yield, by the star's name.

    The yield counts spectra if any are taken, or else detections in `yield_region`, or else all
    detections.
    """
    listed: Any = TARGETS.run(computed.inputs, computed.results)
    return dict(zip(listed.star, np.nan_to_num(listed.target_yield), strict=True))


def _comparison_warnings(before: ComputedScenario, after: ComputedScenario) -> list[Note]:
    """Return both scenarios' warnings, and any about counts that are not alike in kind."""
    notes = [*scenario_warnings(before.inputs), *scenario_warnings(after.inputs)]
    for computed in (before, after):
        notes += warnings_among(computed.last_result.notes)
        notes += plan_only_warnings(computed.inputs.scenario)
        if computed.inputs.scenario["uncertain"]:
            text = "the counts include the uncertain keys, but ratio_low and ratio_high do not."
            notes.append(warning("ratio_without_uncertain_keys", text))
    if not before.count:
        text = "the first scenario finds nothing, so ratio, ratio_low and ratio_high are NaN."
        notes.append(warning("ratio_undefined", text))
    if (first_kind := counted_in(before.inputs)) != (second_kind := counted_in(after.inputs)):
        notes.append(
            warning(
                "different_counts",
                f"the first scenario counts {first_kind}, and the second {second_kind}.",
            )
        )
    if len({computed.inputs.study is PUBLISHED for computed in (before, after)}) > 1:
        notes.append(
            warning(
                "different_weights",
                "only one of the counts is weighted by bin area, as `method: published` does.",
            )
        )
    return notes
