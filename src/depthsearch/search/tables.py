"""The search's CSV files, its best design as a study to run, and the lines that a run prints."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from depthsearch.notes import join_notes
from depthsearch.report.captions import settings_text
from depthsearch.report.columns import Column, Row
from depthsearch.scenarios.designs import is_designs
from depthsearch.scenarios.files import map_paths
from depthsearch.scenarios.keys import SECTION_OF, SECTIONS
from depthsearch.search.cost import described
from depthsearch.search.reporting import Front, Optimum, Searched

_COST = Column("cost", "Cost", "The design's cost, in the unit of the study's own costs")
_COUNT = Column(
    "count", "Mean count", "The mean count: the simulated missions' if any, or else the plan's"
)
_CHANCE = Column("chance_of_goal", "Chance of the goal", "The probability of reaching `goal`")
COLUMNS = {
    "optimum.csv": (
        Column(
            "confidence", "Confidence", "The chance asked for. Empty for the mean, or a budget."
        ),
        Column("budget", "Budget", "The greatest cost, in the row of the best design within it"),
        _COST,
        _COUNT,
        _CHANCE,
        Column("is_met", "Met", "Whether the design meets the aim. If not, it comes nearest."),
        Column("at_bound", "At a bound", "The varied keys that ended at an end of their range"),
        Column("fit_error", "Fit's error", "The fit's leave-one-out error in ln(count), as an RMS"),
    ),
    "samples.csv": (
        Column("run", "Run", "`sample` for a Sobol sample, or `check` for a run that verifies"),
        _COST,
        _COUNT,
        _CHANCE,
    ),
    "star_tiers.csv": (
        Column("star", "Star", "A star that at least one sampled design observes"),
        Column("share_of_designs", "Designs", "The fraction of sampled designs that observe it"),
        Column("mean_yield", "Mean yield", "Its planned yield, averaged over all sampled designs"),
    ),
}
"""The columns of each file, besides those of the swept keys and the varied keys."""
FRONT_COLUMNS = (
    Column(
        "point",
        "Point",
        "`front` for the least cost of a count, which in a search comes from the fit. `best` and "
        "`sample` are a search's real runs, and `design` is a listed design behind the front.",
    ),
    _COST,
    _COUNT,
)
_MAX_PRINTED = 8
"""A run prints at most this many best designs, and at most this many notes."""


def optimum_rows(searches: Sequence[Searched]) -> Iterator[Row]:
    """Yield the rows of optimum.csv: one for each scenario and aim."""
    for searched in searches:
        for best in searched.optima:
            aim = {"confidence": best.aim.confidence, "budget": best.aim.budget}
            yield {
                **searched.labels,
                **{name: math.nan if value is None else value for name, value in aim.items()},
                **best.design,
                "cost": best.cost,
                "count": best.mean,
                "chance_of_goal": best.chance,
                "is_met": best.is_met,
                "at_bound": " ".join(searched.space.keys_at_bound(best.design)),
                "fit_error": searched.result.search_fit_error,
            }


def sample_rows(searches: Sequence[Searched]) -> Iterator[Row]:
    """Yield the rows of samples.csv: one for each real run."""
    for searched in searches:
        result = searched.result
        for run, is_sample in enumerate(result.search_run_is_sample):
            yield {
                **searched.labels,
                "run": "sample" if is_sample else "check",
                **searched.design_of(result.search_run_value[run]),
                "cost": float(result.search_run_cost[run]),
                "count": float(result.search_run_count[run]),
                "chance_of_goal": float(result.search_run_chance[run]),
            }


def star_rows(searches: Sequence[Searched]) -> Iterator[Row]:
    """Yield the rows of star_tiers.csv, with the stars that most designs observe first."""
    for labels, result in searches:
        for star in np.lexsort([-result.search_star_yield, -result.search_star_share]):
            yield labels | {
                "star": result.search_star[star],
                "share_of_designs": float(result.search_star_share[star]),
                "mean_yield": float(result.search_star_yield[star]),
            }


def front_rows(fronts: Sequence[Front]) -> Iterator[Row]:
    """Yield the rows of front.csv."""
    for front in fronts:
        for kind, cost, mean, design in front.points:
            yield {**front.labels, "point": kind, **design, "cost": cost, "count": mean}


def verdict(best: Optimum, is_simulated: bool) -> str:
    """Return a sentence on the best design for one aim, without the design's values."""
    found = f"costs {best.cost:.4g} and finds {best.mean:.4g} on average"
    found += " in simulated missions" if is_simulated else ""
    found += "" if math.isnan(best.chance) else f", with a chance of {best.chance:.1%} of the goal"
    if not best.is_met:
        return f"No design was found for {best.aim.describe()}. The nearest {found}."
    kind = "cheapest" if best.aim.budget is None else "best"
    return f"The {kind} design for {best.aim.describe()} {found}."


def printed_lines(searches: Sequence[Searched]) -> list[str]:
    """Return the lines on a search that end a run."""
    optima = [(searched, best) for searched in searches for best in searched.optima]
    lines = []
    for (labels, result), best in optima[:_MAX_PRINTED]:
        scenario = f"{settings_text(labels)}: " if labels else ""
        lines += [
            scenario + verdict(best, result.search_is_simulated),
            f"  {described(best.design)}",
        ]
    if len(optima) > _MAX_PRINTED:
        lines.append("  ... continued in optimum.csv")
    notes = join_notes(*(searched.result.notes for searched in searches))
    return [*lines, *(f"- {note}" for note in notes[:_MAX_PRINTED])]


def best_study(study: dict[str, Any], searches: Sequence[Searched]) -> dict[str, Any]:
    """Return the configuration that runs the best designs from within the results folder.

    ``study`` is the search's own configuration. Several best designs become a sweep of designs.
    """
    axes = study.get("sweep", {})
    swept_values = [
        [_keys_of(design) for design in values.values()]
        if is_designs(values)
        else [{axis: value} for value in values]
        for axis, values in axes.items()
    ]
    designs: dict[str, dict[str, Any]] = {}
    for searched, chosen in zip(searches, product(*swept_values), strict=True):
        held = {key: value for keys in chosen for key, value in keys.items()}
        for best in searched.optima:
            label = ", ".join(filter(None, [settings_text(searched.labels), best.aim.describe()]))
            designs[f"{label} ({len(designs) + 1})" if label in designs else label] = _moved(
                held | best.design
            )

    left_out = ("search", "budget", "sweep", "batch")
    best_keys = {name: value for name, value in study.items() if name not in left_out}
    best_keys |= {name: _moved(study[name]) for name in SECTIONS if name in study}
    best_keys["name"] = f"{study['name'][:72]}_optimum"
    if len(designs) > 1:
        return best_keys | {"sweep": {"optimum": designs}}
    for key, value in designs.popitem()[1].items():
        best_keys.setdefault(SECTION_OF[key], {})[key] = value
    return best_keys


def _keys_of(design: dict[str, Any]) -> dict[str, Any]:
    """Return the configuration keys of a swept design, without its cost."""
    return {key: value for key, value in design.items() if key in SECTION_OF}


def _moved(keys: dict[str, Any]) -> dict[str, Any]:
    """Return keys with their relative paths leading from results/<name>/."""

    def from_results(path: str) -> str:
        return f"../.{path}" if path.startswith("./") else path

    return {key: map_paths(key, value, from_results) for key, value in keys.items()}
