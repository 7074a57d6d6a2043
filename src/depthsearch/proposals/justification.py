"""What justifies a proposal: the limits that it would reach, and what other budgets would give."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from depthsearch.method.results import Selection
from depthsearch.method.selection.survey import Survey
from depthsearch.numerics.units import Floats, as_hours
from depthsearch.proposals.candidates import Candidates
from depthsearch.proposals.plan import share_time
from depthsearch.proposals.results import Proposal
from depthsearch.proposals.yields import YieldCounter
from depthsearch.surveys.limits import deepest

BUDGET_FACTORS = np.array([1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1, 1.25, 1.5, 2, 2.5, 3])
"""The multiples of `total_days` for which the survey is planned again."""


def justify(
    counter: YieldCounter, exposures: Floats, survey: Survey, selection: Selection
) -> Proposal:
    """Return a proposal's supporting tables: its targets' limits, and its yield with other budgets.

    ``exposures`` are those at which yields are tabulated, in days.
    """
    table = counter.tabulate(exposures)
    budgets = survey.total_days * BUDGET_FACTORS
    plans = [share_time(table, replace(survey, total_days=budget)) for budget in budgets.tolist()]
    totals = np.array([plan.value for plan in plans])
    has_rates = bool(counter.goal.occurrence.by_type)

    days = selection.integration_days
    targets = np.flatnonzero(selection.selected)
    rows = np.array(list(_limit_rows(counter.candidates, days)), dtype=object).reshape(-1, 4)
    return Proposal(
        star=selection.star[targets],
        integration_days=days[targets],
        hours_with_overheads=as_hours(survey.cost(days[targets])),
        planned_limit_row=np.arange(len(rows)),
        planned_star=rows[:, 0],
        planned_separation=rows[:, 1].astype(float),
        planned_contrast=rows[:, 2].astype(float),
        planned_filter=rows[:, 3],
        trial_budget=np.arange(budgets.size),
        trial_hours=as_hours(budgets),
        trial_count=np.where(has_rates, totals, np.nan),
        trial_mean_depth=np.where(has_rates, np.nan, totals),
        trial_targets=np.array([np.count_nonzero(plan.days) for plan in plans]),
    )


def _limit_rows(candidates: Candidates, days: Floats) -> Iterator[tuple[str, float, float, str]]:
    """Yield the name, separation, contrast and filter of each row of the targets' limit curves.

    Two pieces of a curve are parted by a row of infinite contrast, as a file of `limits` has it.
    """
    survey = candidates.observed(days)
    for name, observations in zip(survey.stars.name, survey.looks, strict=True):
        for observation in observations:
            separation, contrast = deepest(observation.as_curves())
            rows = zip(separation, np.where(np.isnan(contrast), np.inf, contrast), strict=True)
            yield from ((name, *row, candidates.filters[observation.band]) for row in rows)
