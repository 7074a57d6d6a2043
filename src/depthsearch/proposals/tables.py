"""A proposal's CSV files, its rows in the memo, and its curve of yield against time."""

from typing import NamedTuple

import numpy as np

from depthsearch.io.datasets.variables import Arrays
from depthsearch.numerics.units import Floats, Ints, as_hours
from depthsearch.proposals.justification import BUDGET_FACTORS
from depthsearch.proposals.results import BY_LIMIT_ROW, BY_TRIAL_BUDGET, Proposal
from depthsearch.report.captions import three_digits
from depthsearch.report.columns import columns_of

YIELD_AGAINST_TIME = "yield_against_time"
"""The name of the table and of the figure that show what other budgets would give."""
LISTINGS = {
    "planned_limits.csv": columns_of(Proposal, BY_LIMIT_ROW),
    f"{YIELD_AGAINST_TIME}.csv": columns_of(Proposal, BY_TRIAL_BUDGET),
}
"""The columns of each of a proposal's CSV files."""
REQUESTED = BUDGET_FACTORS.tolist().index(1)
"""The position of the scenario's own `total_days` among the budgets that are tried."""
_BUDGETS_IN_MEMO = {
    "A quarter of the time": 0.25,
    "Half the time": 0.5,
    "The time requested": 1,
    "Twice the time": 2,
}
_MAX_STARS_IN_MEMO = 45
"""The most targets that the memo lists, so that it fits on a page."""
_MAX_WITH_OVERHEADS = 4
"""The most scenarios for which the memo's columns are wide enough to give overheads too."""


class YieldCurve(NamedTuple):
    """A proposal's expected number of planets against its total observing time."""

    hours: Floats
    """The budgets, with overheads."""
    yields: Floats
    targets: Ints
    """The number of stars observed."""
    title: str
    """What the ``yields`` are."""


def yield_curve(proposal: Arrays) -> YieldCurve | None:
    """Return the curve of one scenario of proposal.nc, or None if that is a finished survey."""
    if not np.size(proposal["trial_hours"]):
        return None
    yields, title = proposal["trial_count"], "Expected planets"
    if np.isnan(yields).all():
        yields, title = proposal["trial_mean_depth"], "Mean depth of search (stars)"
    return YieldCurve(proposal["trial_hours"], yields, proposal["trial_targets"], title)


def memo_parts(proposals: list[Arrays]) -> dict[str, dict[str, list[str]]]:
    """Return a proposal's two sections of the memo: yields with other budgets, and the targets.

    Each section maps a row's label to its cells, with one cell for each scenario.
    """
    curves = list(map(yield_curve, proposals))
    titles = " or ".join(dict.fromkeys(curve.title for curve in curves if curve))
    by_budget = {}
    for label, factor in _BUDGETS_IN_MEMO.items():
        position = BUDGET_FACTORS.tolist().index(factor)
        by_budget[label] = [
            three_digits(curve.yields[position]) if curve else "" for curve in curves
        ]

    has_room = len(proposals) <= _MAX_WITH_OVERHEADS
    times = "Hours of exposure (and with overheads)" if has_room else "Hours of exposure"
    return {f"{titles} with other budgets": by_budget, times: _target_rows(proposals, has_room)}


def _target_rows(proposals: list[Arrays], with_overheads: bool) -> dict[str, list[str]]:
    """Return a row for each target, with a cell such as "0.5 (1.78)" for each of some scenarios.

    A cell gives the exposure in hours and, if ``with_overheads``, the time that is charged. The
    stars that get most time in any scenario come first, and those that do not fit on the page share
    the last row.
    """
    hours = [
        dict(
            zip(
                proposal["star"],
                np.column_stack(
                    [as_hours(proposal["integration_days"]), proposal["hours_with_overheads"]]
                ),
                strict=True,
            )
        )
        for proposal in proposals
    ]

    def cells(stars: list[str]) -> list[str]:
        """Return each scenario's times, summed over those of the ``stars`` that it observes."""
        texts = []
        for by_star in hours:
            exposure, charged = sum((by_star.get(star, 0) for star in stars), np.zeros(2))
            text = three_digits(round(exposure, 4))
            text += f" ({three_digits(charged)})" if with_overheads else ""
            texts.append(text if exposure else "")
        return texts

    longest_first = sorted((-time[0], star) for by_star in hours for star, time in by_star.items())
    stars = list(dict.fromkeys(star for _, star in longest_first))
    rows = {star: cells([star]) for star in stars[:_MAX_STARS_IN_MEMO]}
    if others := stars[_MAX_STARS_IN_MEMO:]:
        rows[f"{len(others):,} more together; see targets.csv"] = cells(others)
    return rows
