"""Put a plan's visits on real dates, score them there, and trim them to the time budget."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depthsearch.errors import abridge, counted
from depthsearch.method.stars.stars import indices_of_names
from depthsearch.missions.results import as_mission_totals, visits_of, yields_of
from depthsearch.notes import Note, Notes, join_notes, remark, warning
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.orbits import sun_angles
from depthsearch.numerics.units import Bools, Floats, Ints
from depthsearch.scheduling.booking import BookedVisits
from depthsearch.scheduling.dated_mission import DatedMission
from depthsearch.scheduling.dated_plan import DatedPlan
from depthsearch.scheduling.results import Schedule, ScheduleTotals
from depthsearch.scheduling.revisits import book_revisits
from depthsearch.scheduling.scoring import (
    PrecursorYield,
    VisitYields,
    precursor_yield_within,
    score_booked,
)
from depthsearch.scheduling.single_visits import (
    book_single_visits,
    star_yields,
    yields_by_zodi,
    zodi_of_visits,
)

_ROUNDING = 1e-9
"""The excess over a time budget that is put down to rounding."""


class _ScoredVisits(NamedTuple):
    """Visits on their dates, with what they are expected to yield."""

    booked: BookedVisits
    yields: VisitYields
    planned_count: float
    """The plan's expected count, by the same rule of detection as ``yields``."""
    precursors: PrecursorYield = PrecursorYield()
    """The planets known from precursor radial velocities that are observed besides."""

    @property
    def days(self) -> float:
        """The expected time of the visits, spectra, follow-up and precursor planets together."""
        return float(self.booked.cost.sum() + self.yields.extra_days.sum()) + self.precursors.days


def make_schedule(dated: DatedMission) -> Schedule:
    """Give the plan's visits dates, and return the schedule with its expected count and cost."""
    book_and_score = _score_single_visits if dated.has_single_visits else _score_revisits
    untrimmed = book_and_score(dated)
    kept = _trim_to_budget(dated, untrimmed)
    scored = kept._replace(
        precursors=precursor_yield_within(dated, _budget_days(dated) - kept.days)
    )
    schedule = _summed_up(
        dated, untrimmed.booked, scored, bool(dated.mission.goal.occurrence.by_type)
    )
    is_exact = visits_of(dated.selection) or dated.mission.goal.planets.detection == "exact"
    if is_exact or not scored.planned_count:
        return schedule
    note = remark(
        "schedule_uses_exact_rule",
        "Schedules and missions detect planets by `detection: exact`. By that rule the plan "
        f"gives {scored.planned_count:.3g}, from which the calendar's loss is counted.",
        is_prominent=True,
    )
    return replace(schedule, notes=join_notes(schedule.notes, note))


def schedule_fixed_yields(dated: DatedPlan, yields: Floats, has_rates: bool) -> Schedule:
    """Schedule one visit to each star, whose expected detections ``yields`` hold on any date.

    Without occurrence rates, which ``has_rates`` says, the yields are 0 and nothing is counted.
    """
    booked = book_single_visits(dated, yields[:, None])
    of_visits = VisitYields(yields[booked.star], np.zeros(booked.star.size))
    untrimmed = _ScoredVisits(booked, of_visits, float(yields.sum()))
    return _summed_up(dated, booked, _trim_to_budget(dated, untrimmed), has_rates)


def _budget_days(dated: DatedPlan) -> float:
    """Return the days that a schedule may take: the budget, or the open days if those are fewer."""
    return min(dated.survey.total_days, dated.free.total)


def _summed_up(
    dated: DatedPlan, untrimmed: BookedVisits, scored: _ScoredVisits, has_rates: bool
) -> Schedule:
    """Return the schedule with its totals and notes. ``untrimmed`` holds all visits with dates."""
    count = float(scored.yields.gain.sum()) + scored.precursors.number
    planned_count = scored.planned_count
    totals = ScheduleTotals(
        scheduled_count=count if has_rates else math.nan,
        # Rounding makes no loss exactly 0, and adding 0.0 turns -0.0 into 0.0.
        calendar_loss=round(1 - count / planned_count, 9) + 0.0 if planned_count else math.nan,
        dropped_visits=dated.plan.star.size - scored.booked.star.size,
        scheduled_days=scored.days,
    )
    notes = join_notes(*_notes(dated, untrimmed, scored))
    return _as_result(dated, scored, totals, notes)


def _score_single_visits(dated: DatedMission) -> _ScoredVisits:
    """Book and score a plan of one visit to each star, with no spectra or follow-up."""
    planned = star_yields(dated)
    booked = book_single_visits(dated, yields_by_zodi(dated, planned), dated.has_zodi_by_date)
    zodi_factor = zodi_of_visits(dated, booked)
    gain = (planned if zodi_factor is None else star_yields(dated, zodi_factor))[booked.star]
    return _ScoredVisits(booked, VisitYields(gain, np.zeros(gain.size)), float(planned.sum()))


def _score_revisits(dated: DatedMission) -> _ScoredVisits:
    """Book and score a plan that has revisits, spectra or follow-up."""
    gain, cost_days = _planned_gains_and_costs(dated)
    booked = book_revisits(dated, gain / np.maximum(cost_days, 1e-12))
    return _ScoredVisits(booked, score_booked(dated, booked), float(gain.sum()))


def _planned_gains_and_costs(dated: DatedMission) -> tuple[Floats, Floats]:
    """Return each observed star's expected count in the plan, and all the days that it costs."""
    if not (all_yields := yields_of(dated.selection)):  # a stored selection without any star
        return np.zeros(0), np.zeros(0)
    yields = all_yields.take(dated.selection.is_observed)
    gain = yields.star_detections if yields.star_spectra is None else yields.star_spectra
    assert gain is not None
    costs = (
        yields.star_image_days,
        yields.star_image_overhead_days,
        yields.star_follow_up_days,
        yields.star_spectrum_days,
    )
    return gain, sum((days for days in costs if days is not None), np.zeros(gain.size))


def _trim_to_budget(dated: DatedPlan, scored: _ScoredVisits) -> _ScoredVisits:
    """Drop the worst visits if they exceed the budget, less any share of precursor planets."""
    budget_days = _budget_days(dated)
    booked = scored.booked
    gain, extra_days = scored.yields
    cost = booked.cost + extra_days
    blind_search_days = budget_days
    if as_mission_totals(dated.selection.totals).known_beforehand:
        # A short calendar cuts the blind search and the precursor planets by the same fraction.
        blind_search_days = min(cost.sum() * budget_days / dated.survey.total_days, budget_days)
    is_kept = _best_visits_within(blind_search_days, booked.star, gain, cost)
    yields = VisitYields(gain[is_kept], extra_days[is_kept])
    return _ScoredVisits(booked.only(is_kept), yields, scored.planned_count)


def _best_visits_within(budget_days: float, star: Ints, gain: Floats, cost: Floats) -> Bools:
    """Return a mask of the visits to keep, so that their ``cost`` in days fits the budget.

    The arrays run over visits, in order of star and then of date. Whole stars go first, starting
    with the lowest yield per day. Then one star loses its last visits. A gain counts only first
    detections, so neither step changes the gain of a visit that is kept.
    """
    if (excess := cost.sum() - budget_days) <= _ROUNDING * budget_days:
        return np.ones(star.size, bool)
    star_cost = np.bincount(star, cost)
    worst_first = np.argsort(np.bincount(star, gain) / np.maximum(star_cost, 1e-12), kind="stable")
    is_kept = ~np.isin(star, worst_first[np.cumsum(star_cost[worst_first]) < excess])
    end_of_star = star.searchsorted(star, "right")

    def with_later_visits(values: Floats) -> Floats:
        """Add to each visit's value those of the later visits to the same star."""
        return np.asarray(np.cumsum(values)[end_of_star - 1] - np.cumsum(values) + values)

    # Of the runs of last visits that would save the remaining excess, drop the least productive.
    saves_enough = with_later_visits(cost) >= excess - cost[~is_kept].sum() - _ROUNDING
    first_dropped = np.where(is_kept & saves_enough, with_later_visits(gain), np.inf).argmin()
    is_kept[first_dropped : end_of_star[first_dropped]] = False
    return is_kept


def _notes(dated: DatedPlan, untrimmed: BookedVisits, scored: _ScoredVisits) -> Iterator[Note]:
    """Yield the notes on a schedule. ``untrimmed`` holds all the visits that found dates."""
    open_days = dated.free.total
    planned_days = dated.selection.totals.days_used
    has_undated_time = scored.yields.extra_days.any() or scored.precursors.number
    if open_days < planned_days * (1 - _ROUNDING):
        yield warning(
            "calendar_too_short",
            f"the calendar has {open_days:.1f} open days, and the plan takes {planned_days:.1f}. "
            "The schedule keeps the visits that fit. A plan made for a smaller total_days would "
            "use the open days better.",
            is_prominent=True,
        )
    elif scored.days > open_days / 2 and has_undated_time:
        yield warning(
            "calendar_nearly_full",
            f"the schedule needs {scored.days / open_days:.0%} of the calendar's open time. The "
            "scheduled count is too high, because it lets spectra and follow-ups overlap in their "
            "best weeks. Simulated missions with `policy: reactive` allow no overlap.",
            is_prominent=True,
        )

    names = dated.stars.name
    planned, with_dates, kept = (
        np.bincount(visits.star, minlength=names.size)
        for visits in (dated.plan, untrimmed, scored.booked)
    )
    limit = "total_days" if dated.survey.total_days <= open_days else "the open days"
    over_budget = f"To keep within {limit} on its dates, the schedule leaves out"
    for code, opening, lost_by_star in (
        ("visits_without_room", "The calendar has no room in season for", planned - with_dates),
        ("visits_over_budget", over_budget, with_dates - kept),
    ):
        if lost_by_star.any():
            visits = counted(lost_by_star.sum(), "visit")
            stars = abridge(names[lost_by_star > 0])
            yield remark(code, f"{opening} {visits}, to these stars: {stars}.")


def _as_result(
    dated: DatedPlan, scored: _ScoredVisits, totals: ScheduleTotals, notes: Notes
) -> Schedule:
    """Build the stored schedule, with a row for each piece in order of time, and dates as MJD."""
    booked = scored.booked
    stars = dated.stars
    calendar = dated.calendar
    order = np.argsort(booked.piece_start, kind="stable")
    visit = booked.piece_visit[order]
    star = booked.star[visit]
    start = booked.piece_start[order]
    days = booked.piece_days[order]
    fraction_of_visit = days / booked.cost[visit]

    targets = np.unique(star)
    seasons = [dated.seasons[target] for target in targets]
    season_start, season_end = np.hstack([np.zeros((2, 0)), *seasons]) + calendar.start_mjd
    return Schedule(
        totals=totals,
        schedule_piece=np.arange(order.size),
        piece_star=stars.name[star],
        piece_visit=visit - booked.star.searchsorted(star) + 1,
        piece_ra=stars.ra[star],
        piece_dec=stars.dec[star],
        piece_start=start + calendar.start_mjd,
        piece_duration=days,
        piece_integration=dated.survey.integration_in(days),
        piece_sun_angle=sun_angles(stars.ra[star], stars.dec[star], calendar.julian(start)),
        piece_yield=fraction_of_visit * scored.yields.gain[visit],
        piece_extra_days=fraction_of_visit * scored.yields.extra_days[visit],
        schedule_season=np.arange(season_start.size),
        season_star=stars.name[targets].repeat([intervals.start.size for intervals in seasons]),
        season_start=season_start,
        season_end=season_end,
        reserved_time=np.arange(dated.reserved.start.size),
        reserved_start=dated.reserved.start + calendar.start_mjd,
        reserved_end=dated.reserved.end + calendar.start_mjd,
        dearest_known_days=scored.precursors.max_cost_days,
        notes=notes,
    )


def visits_in_schedule(schedule: Schedule, dated: DatedMission) -> tuple[BookedVisits, VisitYields]:
    """Rebuild the visits and their expected yields from the pieces of a stored schedule."""
    star = indices_of_names(schedule.piece_star, dated.stars.name)
    order = np.lexsort((schedule.piece_visit, star))
    # A new visit begins wherever the star or the visit's number changes.
    is_first_piece = np.diff([star[order], schedule.piece_visit[order]], prepend=-1).any(axis=0)
    visit = np.cumsum(is_first_piece) - 1

    def sum_by_visit(piece_values: Floats) -> Floats:
        return sum_by_group(visit, piece_values[order], int(is_first_piece.sum()))

    booked = BookedVisits(
        star=star[order][is_first_piece],
        integration_days=sum_by_visit(schedule.piece_integration),
        piece_visit=visit,
        piece_start=schedule.piece_start[order] - dated.calendar.start_mjd,
        piece_days=schedule.piece_duration[order],
    )
    gain, extra_days = map(sum_by_visit, (schedule.piece_yield, schedule.piece_extra_days))
    return booked, VisitYields(gain, extra_days)
