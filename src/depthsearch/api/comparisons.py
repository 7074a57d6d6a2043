"""Set two scenarios side by side."""

import math
from typing import Any

import numpy as np
import pandas as pd

from depthsearch.api.arguments import Given, changed_scenario
from depthsearch.api.notes import only_as_planned, scenario_warnings, table_with_notes
from depthsearch.config.study import PUBLISHED
from depthsearch.errors import InputError, joined
from depthsearch.method.stars.star_names import name_key
from depthsearch.method.steps.targets import TARGETS
from depthsearch.notes import Note, warning, warnings_among
from depthsearch.one_star.explanation import counted_in
from depthsearch.scenarios.load import written
from depthsearch.trades.comparison import Run, Runs, changes_between, differing_keys
from depthsearch.trades.ratio import dust_correlation, ratio_interval

_COLUMNS = ["first", "second", "change", "count", "note"]


def compare(first: Given, second: Given, **keys: Any) -> pd.DataFrame:
    """Find what each key that differs does to the count, and which scenario is better.

    Parameters
    ----------
    first, second : Scenario, path or dataset
        Scenarios, configuration files, or one scenario each of a summary.
    **keys
        Any configuration keys to change in both.

    Returns
    -------
    pandas.DataFrame
        A row for each ``key`` that differs. They are changed in turn, so ``count`` runs from the
        first scenario's to the second's, and ``change`` adds up to the difference. ``attrs`` holds
        what is ``counted``, the ``first_count`` and ``second_count``, the stars ``gained`` and
        ``lost``, and the ``ratio`` of the counts. ``ratio_low`` and ``ratio_high`` are its 5th and
        95th percentiles.

    Examples
    --------
    >>> small = ds.Scenario(preset="wfirst", allocation="max_metric")
    >>> table = ds.compare(small, small.replace(diameter_m=4, occurrence_factor=2))
    >>> table.key.tolist(), round(table.attrs["ratio"])
    (['diameter_m', 'occurrence_factor'], 6)
    """
    scenarios = [changed_scenario(given, keys) for given in (first, second)]
    runs = Runs()
    before, after = map(runs.of, scenarios)
    for name, run in (("first", before), ("second", after)):
        if math.isnan(run.count):
            raise InputError(f"{name}: it has no occurrence rates, and so no count to compare")

    rows = []
    count = before.count
    for change in changes_between(scenarios[0], scenarios[1], runs):
        share = (change.count - count) / len(change.keys)
        note = f"An equal share: {joined(change.keys)} work only together."
        for key in change.keys:
            count += share
            values = [written(key, scenario[key]) for scenario in scenarios]
            rows.append([key, *values, share, count, note if len(change.keys) > 1 else ""])
    table = pd.DataFrame(rows, columns=["key", *_COLUMNS], dtype=object)
    table = table.astype({"change": float, "count": float})

    same_star = _same_stars(before, after)
    low, high = _interval(before, after, same_star)
    table.attrs |= {
        "counted": counted_in(after.inputs),
        "first_count": before.count,
        "second_count": after.count,
        "ratio": after.count / before.count if before.count else math.nan,
        "ratio_low": low,
        "ratio_high": high,
        "gained": [name for name in _targets(after) if name not in same_star.values()],
        "lost": [name for name in _targets(before) if name not in same_star],
    }
    return table_with_notes(table, _warnings(before, after))


def _targets(run: Run) -> list[str]:
    return list(run.selection.star[run.selection.is_observed])


def _same_stars(before: Run, after: Run) -> dict[str, str]:
    """The targets of both: their names in the first, and in the second."""
    if before.inputs.scenario["catalog"] == after.inputs.scenario["catalog"]:
        return {name: name for name in {*_targets(before)} & {*_targets(after)}}

    def by_alias(run: Run) -> dict[str, str]:
        stars = run.inputs.stars.take(np.isin(run.inputs.stars.name, _targets(run)))
        pairs = zip(stars.name, stars.aliases, strict=True)
        return {name_key(alias): name for name, aliases in pairs for alias in aliases}

    theirs = by_alias(after)
    return {name: theirs[alias] for alias, name in by_alias(before).items() if alias in theirs}


def _interval(before: Run, after: Run, same_star: dict[str, str]) -> tuple[float, float]:
    if not (before.count and after.count):
        return (0.0, 0.0) if before.count else (math.nan, math.nan)
    share_rates = "occurrence" not in differing_keys(before.inputs.scenario, after.inputs.scenario)
    sigmas = [before.rates_sigma, after.rates_sigma]
    if share_rates:
        sigmas = [math.sqrt(math.prod(sigmas))] * 2
    outlooks = before.outlook(sigmas[0]), after.outlook(sigmas[1])
    correlation = 0.0
    if all(each.dust_variance.any() for each in outlooks):
        own = {same_star.get(name, f"lost {name}"): n for name, n in _yields(before).items()}
        correlation = dust_correlation(own, _yields(after))
    return ratio_interval(*outlooks, share_rates, correlation)


def _yields(run: Run) -> dict[str, float]:
    listed: Any = TARGETS.run(run.inputs, run.results)
    return dict(zip(listed.star, np.nan_to_num(listed.target_yield), strict=True))


def _warnings(before: Run, after: Run) -> list[Note]:
    notes = [*scenario_warnings(before.inputs), *scenario_warnings(after.inputs)]
    for run in (before, after):
        last = list(run.results.values())[-1]
        notes += warnings_among(last.notes)
        notes += only_as_planned(run.inputs.scenario)
    if (one := counted_in(before.inputs)) != (other := counted_in(after.inputs)):
        notes.append(
            warning("different_counts", f"the first counts {one}, and the second {other}.")
        )
    if len({run.inputs.study is PUBLISHED for run in (before, after)}) > 1:
        notes.append(
            warning(
                "different_weights",
                "one count has the weights of `method: published`, and one has not.",
            )
        )
    return notes
