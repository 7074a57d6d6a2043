"""Schedule a plan of one visit to each star: pack the visits into the calendar, and score them.

Packing is greedy: the stars take their dates in order of priority. Several orders are tried, and
the best is kept. The yields come from the stars' depth-of-search maps, with no random planets.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from depthsearch.method.depth.mappers import CurveMapper
from depthsearch.missions.planets import SCHEDULING, random_for
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Bools, Floats
from depthsearch.scheduling.booking import WEEK, BookedVisits, Booking, possible_splits
from depthsearch.scheduling.dated_mission import DatedMission
from depthsearch.scheduling.dated_plan import DatedPlan

_DOUBLING_PASSES = 6
"""The most passes in which each star that was left out doubles its priority."""
_MAX_SHUFFLED_PASSES = 300
"""The most passes with randomly perturbed priorities."""
_MAX_SHUFFLED_PLACEMENTS = 5000
"""The most stars that are placed in all the shuffled passes together, which bounds the run time."""
_ZODI_FACTORS = np.array([1.0, 1.5, 3, 10, 70])
"""The multiples of the plan's zodiacal light at which yields are tabulated for interpolation."""


def star_yields(dated: DatedMission, zodi_factor: Floats | None = None) -> Floats:
    """Return the expected detections of each observed star's visit, by `detection: exact`.

    ``zodi_factor`` is each star's zodiacal light as a multiple of the plan's, which is the default.
    """
    mission = dated.mission
    selection = dated.selection
    observed = selection.is_observed
    if zodi_factor is not None:
        stars = replace(mission.stars, zodi_factor=zodi_factor)
        limit = selection.limit.copy()
        limit[observed] = mission.imager.limits(stars, selection.integration_days[observed]).limit
        selection = replace(selection, limit=limit)
    goal = mission.goal
    mapper = CurveMapper(selection, replace(goal.planets, detection="exact"), goal.occurrence.grid)
    return mapper.detections(goal.occurrence, [mission.region], {})[0, observed]


def zodi_of_visits(dated: DatedMission, booked: BookedVisits) -> Floats | None:
    """Return the zodiacal light during each star's one visit, as a multiple of the plan's.

    The result is None if the zodiacal light does not vary with the date.
    """
    if not dated.has_zodi_by_date:
        return None
    zodi_factor = np.ones(len(dated.mission.stars))
    zodi_factor[booked.star] = dated.zodi_factor(booked.star, booked.day)
    return zodi_factor


def yields_by_zodi(dated: DatedMission, planned_yields: Floats) -> Floats:
    """Return each visit's yield at `_ZODI_FACTORS`, with axes (star, factor).

    There is only one column, the ``planned_yields``, if no yield depends on the date.
    """
    if not (dated.has_zodi_by_date and planned_yields.any()):
        return planned_yields[:, None]
    in_brighter_sky = (
        star_yields(dated, np.full(planned_yields.size, factor)) for factor in _ZODI_FACTORS[1:]
    )
    return np.column_stack([planned_yields, *in_brighter_sky])


def book_single_visits(
    dated: DatedPlan, yield_by_zodi: Floats, seeks_dark_sky: bool = False
) -> BookedVisits:
    """Give each star's visit a date, losing as little as possible of the stars' planned yields.

    ``yield_by_zodi`` is as `yields_by_zodi` gives it. Stars that one pass leaves out choose earlier
    in the next. If some are still left out, the best order so far is perturbed at random, many
    times. With ``seeks_dark_sky``, one pass tries each star's date of least zodiacal light.
    """
    if not yield_by_zodi.any():  # without occurrence rates, all stars count alike
        yield_by_zodi = np.ones_like(yield_by_zodi)
    yields = yield_by_zodi[:, 0]
    packer = _Packer(dated, yield_by_zodi)

    priority = yields / dated.survey.cost(dated.plan.integration_days)
    packings = [packer.pack(priority, seeks_dark_sky=True)] if seeks_dark_sky else []
    for _ in range(_DOUBLING_PASSES):
        packings.append(packer.pack(priority, seeks_dark_sky=False))
        if not packings[-1].is_left_out.any():
            break
        priority = np.where(packings[-1].is_left_out, 2 * priority, priority)

    best = max(packings, key=lambda packing: packing.total_yield)
    random = random_for(SCHEDULING, dated.survey.seed)
    for _ in range(min(_MAX_SHUFFLED_PASSES, _MAX_SHUFFLED_PLACEMENTS // max(yields.size, 1))):
        if not best.is_left_out.any():
            break
        # The scatter is itself random, so that both small and large changes of order are tried.
        scatter = random.lognormal(sigma=random.uniform(0.1, 0.6), size=yields.size)
        trial = packer.pack(best.priority * scatter, best.seeks_dark_sky)
        best = max(trial, best, key=lambda packing: packing.total_yield)
    return BookedVisits.of(best.bookings, dated.survey)


class _Packing(NamedTuple):
    """The result of one greedy pass over the stars, with the settings that gave it."""

    priority: Floats
    """Each star's priority. The star with the highest chose its date first."""
    seeks_dark_sky: bool
    """Whether each star took its date of least zodiacal light."""
    bookings: list[Booking]
    """The visits that found room."""
    total_yield: float
    """The expected detections of those visits, on their dates."""

    @property
    def is_left_out(self) -> Bools:
        """A mask of the stars whose visits found no room."""
        booked_stars = [booking.star for booking in self.bookings]
        return ~np.isin(np.arange(self.priority.size), booked_stars)


@dataclass(frozen=True)
class _Packer:
    """Packs one visit for each star into the calendar, in a given order of priority."""

    dated: DatedPlan
    yield_by_zodi: Floats
    """Yields at `_ZODI_FACTORS`, with axes (star, factor). One column means a constant yield."""

    def _yield_on(self, star: int, days: Floats) -> Floats:
        """Return the expected detections of one star's visit, for each of some possible dates."""
        tabulated = self.yield_by_zodi[star]
        if tabulated.size == 1:
            return np.full(days.shape, tabulated[0])
        zodi_factor = self.dated.zodi_factor(np.array(star), days)
        return np.asarray(np.interp(np.log(zodi_factor), np.log(_ZODI_FACTORS), tabulated))

    def pack(self, priority: Floats, seeks_dark_sky: bool) -> _Packing:
        """Book the stars in order of ``priority``, each in the time that later stars need least.

        With ``seeks_dark_sky``, a star takes the date of its greatest yield, and the later stars'
        demand only breaks ties.
        """
        dated = self.dated
        integration_days = dated.plan.integration_days
        days = np.arange(np.ceil(dated.calendar.length_days) + 1)

        def demand_of(star: int) -> Floats:
            """Spread a visit's cost evenly over its star's seasons, and sum it up to each day."""
            seasons = dated.seasons[star]
            cost = dated.survey.cost(integration_days[star])
            return seasons.time_before(days) * cost / seasons.total

        order = np.argsort(-priority, kind="stable")
        stars = [star for star in order.tolist() if dated.seasons[star].total]
        demand = sum(map(demand_of, stars), np.zeros(days.size))
        free = dated.free
        bookings = []
        for star in stars:
            demand -= demand_of(star)
            gaps = dated.seasons[star].within(free)
            options = self._options(gaps, integration_days[star], seeks_dark_sky)
            if not options:
                continue
            start, end = np.hstack(options)
            piece_option = np.arange(len(options)).repeat([pieces.start.size for pieces in options])
            piece_demand = np.interp(end, days, demand) - np.interp(start, days, demand)
            displaced_demand = np.bincount(piece_option, piece_demand)
            middles = np.bincount(piece_option, (start + end) / 2) / np.bincount(piece_option)
            yields = self._yield_on(star, middles) if seeks_dark_sky else np.zeros(len(options))
            # Rounding makes equal demands tie exactly, and then the earliest option wins.
            best = options[np.lexsort((displaced_demand.round(9), -yields))[0]]
            bookings.append(Booking(star, best))
            free = free.without(best)
        total_yield = sum(
            float(self._yield_on(booking.star, np.array(booking.day))) for booking in bookings
        )
        return _Packing(priority, seeks_dark_sky, bookings, total_yield)

    def _options(
        self, gaps: Intervals, integration_days: float, seeks_dark_sky: bool
    ) -> list[Intervals]:
        """List the placements of one visit in free ``gaps`` that are worth comparing, as pieces.

        A visit goes against either end of a gap, which leaves the rest of the gap whole. To seek a
        dark sky, it may also start with any week. It is split only if no gap is long enough.
        """
        survey = self.dated.survey
        cost = survey.cost(integration_days)
        long_gaps = gaps.take(gaps.lengths >= cost)
        if not long_gaps.start.size:
            return possible_splits(gaps, integration_days, survey) if gaps.total >= cost else []
        starts = np.append(long_gaps.start, long_gaps.end - cost)
        if seeks_dark_sky:
            week_starts = long_gaps.cut_every(WEEK).start
            fits = long_gaps.holds(week_starts, week_starts + cost)
            starts = np.append(starts, week_starts[fits])
        return [Intervals(start, start + cost) for start in np.unique(starts)[:, None]]
