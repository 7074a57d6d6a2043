"""Put a plan's visits on real dates, and score them there."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from depthsearch.errors import abridge, counted
from depthsearch.method.stars.stars import indices_of_names
from depthsearch.missions.results import as_mission_totals, visits_of, yields_of
from depthsearch.notes import join_notes, remark, warning
from depthsearch.numerics.axis import sum_by_group
from depthsearch.numerics.orbits import sun_angles
from depthsearch.numerics.units import Bools, Floats, Ints
from depthsearch.scheduling import single_visits
from depthsearch.scheduling.booking import Booked
from depthsearch.scheduling.dated_mission import Flight
from depthsearch.scheduling.precursor import KnownShare, known_within
from depthsearch.scheduling.results import Schedule, ScheduleTotals
from depthsearch.scheduling.revisits import book_revisits
from depthsearch.scheduling.scoring import VisitYields, score_booked

_ROUNDING = 1e-9


class _Scored(NamedTuple):
    booked: Booked
    yields: VisitYields
    planned: float
    """The plan's count, by the same rule of detection."""
    known: KnownShare = KnownShare()

    @property
    def days(self) -> float:
        return float(self.booked.cost.sum() + self.yields.extra_days.sum()) + self.known.days


def make_schedule(flight: Flight) -> Schedule:
    budget = min(flight.survey.total_days, flight.free.total)
    whole = _one_look(flight) if flight.is_one_look else _with_revisits(flight)
    scored = _within_budget(flight, whole, budget)
    count = float(scored.yields.gain.sum()) + scored.known.number
    totals = ScheduleTotals(
        scheduled_count=count if flight.mission.goal.occurrence.by_type else math.nan,
        calendar_loss=round(1 - count / scored.planned, 9) + 0.0 if scored.planned else math.nan,
        dropped_visits=flight.plan.star.size - scored.booked.star.size,
        scheduled_days=scored.days,
    )
    notes = join_notes(*_notes(flight, whole.booked, scored))
    return _as_result(flight, scored, totals, notes)


def _one_look(flight: Flight) -> _Scored:
    planned = single_visits.star_yields(flight)
    booked = single_visits.pack(flight, planned)
    zodi = single_visits.zodi_of_visits(flight, booked)
    gain = (planned if zodi is None else single_visits.star_yields(flight, zodi))[booked.star]
    return _Scored(booked, VisitYields(gain, np.zeros(gain.size)), float(planned.sum()))


def _with_revisits(flight: Flight) -> _Scored:
    gain, days = _as_planned(flight)
    booked = book_revisits(flight, gain / np.maximum(days, 1e-12))
    return _Scored(booked, score_booked(flight, booked), float(gain.sum()))


def _as_planned(flight: Flight) -> tuple[Floats, Floats]:
    """Each star's count and cost in the plan."""
    yields = yields_of(flight.selection)
    assert yields
    own = yields.take(flight.selection.is_observed)
    gain = own.star_detections if own.star_spectra is None else own.star_spectra
    assert gain is not None
    images = (own.star_image_days, own.star_image_overhead_days)
    costs = (*images, own.star_follow_up_days, own.star_spectrum_days)
    return gain, sum((each for each in costs if each is not None), np.zeros(gain.size))


def _within_budget(flight: Flight, scored: _Scored, budget: float) -> _Scored:
    """Without the worst stars, if need be. Planets that are known beforehand get what is left."""
    booked, (gain, extra) = scored[:2]
    cost = booked.cost + extra
    blind = budget
    if as_mission_totals(
        flight.selection.totals
    ).known_beforehand:  # a short calendar cuts both searches alike
        blind = min(cost.sum() * budget / flight.survey.total_days, budget)
    is_kept = _best_within(blind, booked.star, gain, cost)
    yields = VisitYields(gain[is_kept], extra[is_kept])
    kept = _Scored(booked.only(is_kept), yields, scored.planned)
    return kept._replace(known=known_within(flight, budget - kept.days))


def _best_within(days: float, star: Ints, gain: Floats, cost: Floats) -> Bools:
    """The visits to keep. The worst stars by yield per day go, and then one star's last visits,
    which changes no other visit's gain."""
    if (excess := cost.sum() - days) <= _ROUNDING * days:
        return np.ones(star.size, bool)
    of_stars = np.bincount(star, cost)
    order = np.argsort(np.bincount(star, gain) / np.maximum(of_stars, 1e-12), kind="stable")
    is_kept = ~np.isin(star, order[np.cumsum(of_stars[order]) < excess])
    end = star.searchsorted(star, "right")

    def from_each_on(values: Floats) -> Floats:
        return np.asarray(np.cumsum(values)[end - 1] - np.cumsum(values) + values)

    is_enough = from_each_on(cost) >= excess - cost[~is_kept].sum() - _ROUNDING
    first = np.where(is_kept & is_enough, from_each_on(gain), np.inf).argmin()
    is_kept[first : end[first]] = False
    return is_kept


def _notes(flight: Flight, fitted: Booked, scored: _Scored) -> Iterator[str]:
    names = flight.mission.stars.name
    room = flight.free.total
    planned_days = flight.selection.totals.days_used
    if room < planned_days * (1 - _ROUNDING):
        yield (
            warning(
                "calendar_too_short",
                f"the calendar has {room:.1f} open days, and the plan takes "
                f"{planned_days:.1f}. The schedule holds what fits. A plan for a smaller total_days "
                "would use them better.",
                is_prominent=True,
            )
        )
    elif scored.days > room / 2 and (scored.yields.extra_days.any() or scored.known.number):
        yield (
            warning(
                "calendar_nearly_full",
                f"the schedule needs {scored.days / room:.0%} of the calendar's open time. "
                "Its count lets spectra and follow-ups share a week, and so is too high. Reactive "
                "missions do not.",
                is_prominent=True,
            )
        )
    planned, with_room, kept = (
        np.bincount(each.star, minlength=names.size)
        for each in (flight.plan, fitted, scored.booked)
    )
    limit = "total_days" if flight.survey.total_days <= room else "the open days"
    for lost, why in (
        (planned - with_room, "The calendar has no room in season for"),
        (with_room - kept, f"To keep within {limit} on its dates, the schedule leaves out"),
    ):
        if lost.any():
            visits = counted(lost.sum(), "visit")
            yield f"{why} {visits}, to these stars: {abridge(names[lost > 0])}."
    is_exact = visits_of(flight.selection) or flight.mission.goal.planets.detection == "exact"
    if scored.planned and not is_exact:
        yield (
            remark(
                "schedule_uses_exact_rule",
                "Schedules and missions detect planets by `detection: exact`. By that rule the plan "
                f"gives {scored.planned:.3g}, from which the calendar's loss is counted.",
                is_prominent=True,
            )
        )


def _as_result(flight: Flight, scored: _Scored, totals: ScheduleTotals, notes: str) -> Schedule:
    booked = scored.booked
    stars = flight.mission.stars
    calendar = flight.calendar
    order = np.argsort(booked.piece_start, kind="stable")
    visit = booked.piece_visit[order]
    star = booked.star[visit]
    start = booked.piece_start[order]
    days = booked.piece_days[order]
    share = days / booked.cost[visit]

    targets = np.unique(star)
    seasons = [flight.seasons[each] for each in targets]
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
        piece_integration=flight.survey.integration_in(days),
        piece_sun_angle=sun_angles(stars.ra[star], stars.dec[star], calendar.julian(start)),
        piece_yield=share * scored.yields.gain[visit],
        piece_extra_days=share * scored.yields.extra_days[visit],
        schedule_season=np.arange(season_start.size),
        season_star=stars.name[targets].repeat([own.start.size for own in seasons]),
        season_start=season_start,
        season_end=season_end,
        reserved_time=np.arange(flight.reserved.start.size),
        reserved_start=flight.reserved.start + calendar.start_mjd,
        reserved_end=flight.reserved.end + calendar.start_mjd,
        dearest_known_days=scored.known.dearest_days,
        notes=notes,
    )


def booked_in(schedule: Schedule, flight: Flight) -> tuple[Booked, VisitYields]:
    """A stored schedule's visits."""
    star = indices_of_names(schedule.piece_star, flight.mission.stars.name)
    order = np.lexsort((schedule.piece_visit, star))
    is_first = np.diff([star[order], schedule.piece_visit[order]], prepend=-1).any(axis=0)
    visit = np.cumsum(is_first) - 1

    def total(of_pieces: Floats) -> Floats:
        return sum_by_group(visit, of_pieces[order], int(is_first.sum()))

    booked = Booked(
        star[order][is_first],
        total(schedule.piece_integration),
        visit,
        schedule.piece_start[order] - flight.calendar.start_mjd,
        schedule.piece_duration[order],
    )
    return booked, VisitYields(total(schedule.piece_yield), total(schedule.piece_extra_days))
