"""Share a proposal's time among its stars, and turn the plan into a selection of targets."""

from dataclasses import replace

import numpy as np

from depthsearch.errors import counted
from depthsearch.method.selection.allocation import Allocation, allocate
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.selection.selection import large_gap_note
from depthsearch.method.selection.survey import Survey
from depthsearch.notes import Note, join_notes, remark
from depthsearch.numerics.units import Floats, Ints, as_hours, in_hours
from depthsearch.proposals.candidates import Candidates
from depthsearch.proposals.curves import FloorAndBackground
from depthsearch.proposals.results import ProposedSelection
from depthsearch.proposals.yields import YieldCounter, YieldTable
from depthsearch.surveys.selection import selection_of_limits, with_mass_limits

ROUNDING = 1e-10
"""The fraction by which two times may differ and still be one time, written in two units."""
_FAR_IN_TIME = 10
"""The factor in exposure beyond which a note says that the √t law has been taken far."""


def share_time(table: YieldTable, survey: Survey) -> Allocation:
    """Give each star one exposure or none, for the greatest yield within the survey's budget.

    The exposures lie within those of ``table``, so a table of one exposure allows only that one.
    """
    shortest, longest = table.days[[0, -1]].tolist()
    if shortest == longest:
        return _best_at_one_exposure(table, 0, survey)

    # Every visit pays for the shortest exposure, so the allocator takes that as an overhead.
    def yield_of(star: Ints, extra_days: Floats) -> Floats:
        return table.best_within(star, shortest + extra_days)

    factor = survey.overhead_factor
    budget, least_cost = survey.total_days / factor, survey.cost(shortest) / factor
    extra = allocate(yield_of, len(table.yields), budget, longest - shortest, least_cost)
    plans = [extra._replace(days=np.where(extra.days > 0, shortest + extra.days, 0))]
    # The allocator never fills the budget to the last second. A budget of just so many of the
    # shortest or the longest visits needs that.
    plans += [_best_at_one_exposure(table, end, survey) for end in (0, -1)]
    best = max(plans, key=lambda plan: plan.value)
    return Allocation(table.without_waste(best.days), best.value, max(extra.bound, best.value))


def _best_at_one_exposure(table: YieldTable, column: int, survey: Survey) -> Allocation:
    """Choose the stars of highest yield that fit the budget, if all get the same exposure time.

    ``column`` is that time's index in ``table``.
    """
    days, yields = float(table.days[column]), table.yields[:, column]
    visits = int(survey.total_days / survey.cost(days) * (1 + ROUNDING))
    best = np.argsort(-yields, kind="stable")[:visits]
    exposures = np.zeros(yields.size)
    exposures[best] = np.where(yields[best] > 0, days, 0)
    total = float(yields[best].sum())
    return Allocation(exposures, total, total)


def plan_survey(
    counter: YieldCounter, exposures: Floats, survey: Survey, planet: TypicalPlanet
) -> ProposedSelection:
    """Choose the targets and their exposures, and give each its limits in contrast and in mass.

    ``exposures`` are those at which yields are tabulated, in days. They span all that are allowed.
    ``planet`` sets only the metric c_g, which the selection stores.
    """
    plan = share_time(counter.tabulate(exposures), survey)
    observed = counter.candidates.observed(plan.days)
    cost_days = np.where(plan.days > 0, survey.cost(plan.days), 0.0)
    selection = selection_of_limits(observed, planet, plan.days, cost_days)
    selection = with_mass_limits(selection, observed)

    note = large_gap_note(plan)
    stars = observed.stars
    if len(stars) and not plan.days.any():
        obstacle = counter.goal.obstacle(stars) if counter.goal.occurrence.by_type else ""
        reason = obstacle or "no exposure that is allowed shows any of the planets that count"
        note = remark("no_targets", f"No targets: {reason}.", is_prominent=True)
    totals = replace(selection.totals, optimality_gap=plan.gap)
    notes = join_notes(selection.notes, note, _extrapolation_note(counter.candidates, plan.days))
    selection = replace(selection, totals=totals, notes=notes)
    return ProposedSelection(
        **vars(selection), is_proposed=True, hours_with_overheads=as_hours(cost_days)
    )


def _extrapolation_note(candidates: Candidates, days: Floats) -> Note | None:
    """Return a note if planned exposures are far from the one that the background limit is for."""
    planned = days[days > 0]
    for curves in candidates.curves:
        if not isinstance(curves, FloorAndBackground):
            continue
        given = float(curves.exposure_days[0])
        if (far := planned[np.abs(np.log(planned / given)) > np.log(_FAR_IN_TIME)]).size:
            text = (
                f"The exposure of {counted(far.size, 'target')} differs by over a factor of "
                f"{_FAR_IN_TIME} from the {in_hours(given)} of `contrast_curves`, so the plan "
                "leans on the assumed √t law. `min_days_per_target` and `max_days_per_target` "
                "bound the exposures."
            )
            return remark("exposures_far_from_curves", text, is_prominent=True)
    return None
