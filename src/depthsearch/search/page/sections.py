"""The data of the page's two sections on cost: the best design, and the front."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.io.datasets.netcdf import opened
from depthsearch.io.datasets.scenarios import Scenarios, indices, sweep_of
from depthsearch.report.captions import axis_title, showing_hours
from depthsearch.report.page import Page, rounded
from depthsearch.search.fit import Quadratic
from depthsearch.search.reporting import Searched, count_title, fronts_in, searches_in
from depthsearch.search.results import SearchResult
from depthsearch.search.tables import verdict

_CHANCE_POINTS = 120
"""The mean counts at which the chance of the goal is tabulated for the sliders."""
_MAX_FRONT_POINTS = 50_000
"""The most points of all fronts together that the page holds."""


def search_data(path: Path | None, page: Page) -> dict[str, Any]:
    """Return what `search.js` shows, from search.nc, and add the answer to each headline."""
    assert path
    with opened(path) as stored:
        searches = searches_in(stored)
        cost_terms = json.loads(stored.attrs["cost_terms"])
    for position, searched in enumerate(searches):
        for note in searched.result.notes:
            page.notes.setdefault(note, []).append(position)
        first = verdict(next(searched.optima), searched.result.search_is_simulated)
        page.headlines[position] += f" That is for the study's own values. {first}"
    space = searches[0].space
    along = zip(space.ranges.items(), space.is_logarithmic, space.is_whole, strict=True)
    with showing_hours(False):  # the sliders and the terms of cost are in each key's own unit
        titles = {key: axis_title(key) for key in space.ranges}
    keys = [
        {
            "key": key,
            "title": titles[key],
            "range": ends,
            "isLog": bool(log),
            "isWhole": bool(whole),
        }
        for (key, ends), log, whole in along
    ]
    by_scenario = [_search_entry(searched, cost_terms) for searched in searches]
    return {"search": {"keys": keys, "costTerms": cost_terms, "byScenario": by_scenario}}


def _search_entry(searched: Searched, cost_terms: dict[str, Any] | None) -> dict[str, Any]:
    """Return one scenario's best designs, and the fits of count and cost behind its sliders."""
    result = searched.result
    points = searched.space.points_of(result.search_run_value)
    # The page adds up the varied keys' terms itself, so only the rest of the cost is fitted. That
    # is a constant, unless the cost is a user's function.
    rest = result.search_run_cost.copy()
    for key, values in zip(result.search_key, result.search_run_value.T, strict=True):
        if term := (cost_terms or {}).get(key):
            rest -= term["cost"] * (values / term["at"]) ** term["exponent"]
    is_log_cost = not cost_terms and bool(np.all(rest > 0))
    cost_fit = Quadratic.through(points, np.log(rest) if is_log_cost else rest)
    return {
        "countTitle": count_title(result.search_is_simulated),
        "countFit": Quadratic.of_logarithm(points, result.search_run_count).coefficients.tolist(),
        "findsAny": bool(result.search_run_count.any()),
        "error": rounded(result.search_fit_error),
        "costFit": cost_fit.coefficients.tolist(),
        "isLogCost": is_log_cost,
        "chances": _chance_curve(result),
        "optima": [
            {
                "aim": best.aim.describe(),
                "verdict": verdict(best, result.search_is_simulated),
                "values": list(best.design.values()),
                "atBound": searched.space.keys_at_bound(best.design),
                "figures": list(map(rounded, [best.mean, best.chance, best.cost])),
            }
            for best in searched.optima
        ],
    }


def _chance_curve(result: SearchResult) -> list[list[float]] | None:
    """Return rising mean counts, and the chance of the goal at each. None without a goal.

    Each run's chance is turned into the mean of the Poisson count that has the same chance. That
    mean follows the run's own mean smoothly, and equals it if there is no other spread.
    """
    from scipy.special import gammainc, gammaincinv

    if math.isnan(result.search_goal) or not result.search_run_count.any():
        return None
    goal = math.ceil(result.search_goal)
    means, chances = result.search_run_count, result.search_run_chance
    grid = np.geomspace(means[means > 0].min() / 2, means.max() * 2, _CHANCE_POINTS)
    as_poisson = grid
    is_telling = (chances > 1e-3) & (chances < 1 - 1e-3)
    if np.unique(means[is_telling]).size > 2:
        log_equivalents = np.log(gammaincinv(goal, chances[is_telling]))
        line = np.polyfit(np.log(means[is_telling]), log_equivalents, 1)
        as_poisson = np.exp(np.polyval(line, np.log(grid)))
    return [list(map(rounded, values.tolist())) for values in (grid, gammainc(goal, as_poisson))]


def front_data(path: Path | None, page: Page) -> dict[str, Any]:
    """Return what `front.js` draws, from search.nc or, without a search, from the summary."""
    if not path:
        return _front_entries(page.summary, page)
    with opened(path) as stored:
        return _front_entries(stored, page)


def _front_entries(source: Scenarios, page: Page) -> dict[str, Any]:
    """Return each front's points as [kind, count, cost, text], and each scenario's front."""
    fronts = fronts_in(source)
    if sum(len(front.points) for front in fronts) > _MAX_FRONT_POINTS:
        page.left_out.append("The front has too many points to draw. It is in front.csv.")
        return {}
    number_of = {tuple(front.labels.values()): number for number, front in enumerate(fronts)}
    shared = list(fronts[0].labels)
    is_fitted = "search_run" in source.names

    def text(design: dict[str, Any]) -> list[str]:
        return [f"{key} = {value}" if is_fitted else value for key, value in design.items()]

    return {
        "fronts": {
            "isFitted": is_fitted,
            "goal": sweep_of(source).goal,
            "titles": [count_title(front.is_simulated) for front in fronts],
            "each": [
                [[kind, rounded(mean), rounded(cost), text(at)] for kind, cost, mean, at in points]
                for _, points, _ in fronts
            ],
            "of": [
                number_of[tuple(source.axes[axis][index[axis]] for axis in shared)]
                for index in indices(source)
            ],
        }
    }
