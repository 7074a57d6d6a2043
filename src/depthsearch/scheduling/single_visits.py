"""One visit to each star: pack the visits into the calendar, and score them from their maps."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.depth.mappers import CurveMapper
from depthsearch.missions.planets import SCHEDULING, random_for
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Bools, Floats
from depthsearch.scheduling.booking import WEEK, Booked, Booking, splits
from depthsearch.scheduling.dated_mission import Flight

_DOUBLING_PASSES = 6
_MOST_SHUFFLES = 300
_PLACINGS = 5000  # of stars, in all the shuffled passes
_ZODI_FACTORS = np.array([1.0, 1.5, 3, 10, 70])


def star_yields(flight: Flight, zodi: Floats | None = None) -> Floats:
    """What each star's visit finds by the exact rule, if the zodi is so many times the plan's."""
    mission = flight.mission
    selection = flight.selection
    observed = selection.is_observed
    if zodi is not None:
        stars = replace(mission.stars, zodi_factor=zodi)
        limit = selection.limit.copy()
        limit[observed] = mission.imager.limits(stars, selection.integration_days[observed]).limit
        selection = replace(selection, limit=limit)
    goal = mission.goal
    mapper = CurveMapper(selection, replace(goal.planets, detection="exact"), goal.occurrence.grid)
    return mapper.detections(goal.occurrence, [mission.region], {})[0, observed]


def zodi_of_visits(flight: Flight, booked: Booked) -> Floats | None:
    """For each star, the zodi of its visit over the plan's; None if it is the plan's."""
    if not flight.has_zodi_by_date:
        return None
    zodi = np.ones(len(flight.mission.stars))
    zodi[booked.star] = flight.zodi(booked.star, booked.day)
    return zodi


def pack(flight: Flight, planned: Floats) -> Booked:
    """The best of several passes. Stars that one leaves out come earlier in the next. If some are
    still left out, the best order is shuffled a little, again and again."""
    worth = planned if planned.any() else np.ones(planned.size)  # without rates, all are alike
    by_zodi = worth[:, None]
    if flight.has_zodi_by_date and planned.any():
        brighter = (star_yields(flight, np.full(worth.size, each)) for each in _ZODI_FACTORS[1:])
        by_zodi = np.column_stack([worth, *brighter])
    packer = _Packer(flight, by_zodi)

    priority = worth / flight.survey.cost(flight.plan.integration_days)
    passes = [packer.one_pass(priority, seeks_dark=True)] if flight.has_zodi_by_date else []
    for _ in range(_DOUBLING_PASSES):
        passes.append(packer.one_pass(priority, seeks_dark=False))
        if not passes[-1].is_left_out.any():
            break
        priority = np.where(passes[-1].is_left_out, 2 * priority, priority)

    best = max(passes, key=lambda each: each.worth)
    random = random_for(SCHEDULING, flight.survey.seed)
    for _ in range(min(_MOST_SHUFFLES, _PLACINGS // max(worth.size, 1))):
        if not best.is_left_out.any():
            break
        shuffled = best.priority * random.lognormal(sigma=random.uniform(0.1, 0.6), size=worth.size)
        best = max(packer.one_pass(shuffled, best.seeks_dark), best, key=lambda each: each.worth)
    return Booked.of(best.bookings, flight.survey)


class _Pass(NamedTuple):
    priority: Floats
    seeks_dark: bool
    bookings: list[Booking]
    worth: float

    @property
    def is_left_out(self) -> Bools:
        return ~np.isin(np.arange(self.priority.size), [each.star for each in self.bookings])


@dataclass(frozen=True)
class _Packer:
    flight: Flight
    by_zodi: Floats
    """(star, factor): each star's yield at the first so many of _ZODI_FACTORS."""

    def _yield(self, star: int, days: Floats) -> Floats:
        own = self.by_zodi[star]
        if own.size == 1:
            return np.full(days.shape, own[0])
        zodi = self.flight.zodi(np.array(star), days)
        return np.asarray(np.interp(np.log(zodi), np.log(_ZODI_FACTORS), own))

    def one_pass(self, priority: Floats, seeks_dark: bool) -> _Pass:
        """Put each star in turn where those that still wait want the time least."""
        flight = self.flight
        integrations = flight.plan.integration_days
        days = np.arange(np.ceil(flight.calendar.length_days) + 1)

        def demand_of(star: int) -> Floats:
            """Its cost, spread evenly over its seasons and summed up to each day."""
            seasons = flight.seasons[star]
            return (
                seasons.time_before(days) * flight.survey.cost(integrations[star]) / seasons.total
            )

        order = np.argsort(-priority, kind="stable")
        stars = [star for star in order.tolist() if flight.seasons[star].total]
        demand = sum(map(demand_of, stars), np.zeros(days.size))
        free = flight.free
        bookings = []
        for star in stars:
            demand -= demand_of(star)
            ways = self._ways(flight.seasons[star].within(free), integrations[star], seeks_dark)
            if not ways:
                continue
            start, end = np.hstack(ways)
            way = np.arange(len(ways)).repeat([each.start.size for each in ways])
            wanted = np.bincount(way, np.interp(end, days, demand) - np.interp(start, days, demand))
            middles = np.bincount(way, (start + end) / 2) / np.bincount(way)
            found = self._yield(star, middles) if seeks_dark else np.zeros(len(ways))
            best = ways[np.lexsort((wanted.round(9), -found))[0]]
            bookings.append(Booking(star, best))
            free = free.without(best)
        worth = sum(float(self._yield(each.star, np.array(each.day))) for each in bookings)
        return _Pass(priority, seeks_dark, bookings, worth)

    def _ways(self, gaps: Intervals, integration_days: float, seeks_dark: bool) -> list[Intervals]:
        """Against either end of a gap, which leaves the rest whole; or for a dark sky, any week."""
        survey = self.flight.survey
        cost = survey.cost(integration_days)
        roomy = gaps.take(gaps.lengths >= cost)
        if not roomy.start.size:
            return splits(gaps, integration_days, survey) if gaps.total >= cost else []
        starts = np.append(roomy.start, roomy.end - cost)
        if seeks_dark:
            weeks = roomy.cut_every(WEEK).start
            starts = np.append(starts, weeks[roomy.holds(weeks, weeks + cost)])
        return [Intervals(each, each + cost) for each in np.unique(starts)[:, None]]
