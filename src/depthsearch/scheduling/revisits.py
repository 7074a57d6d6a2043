"""Choose the dates of a plan that has revisits or spectra. The visits keep their planned lengths.

Each star's dates are judged on a small sample of planets. A planet that a visit detects is worth
1, less the value of the time that its spectra would take afterwards.
"""

from dataclasses import dataclass

import numpy as np

from depthsearch.missions.planets import SCHEDULING, PlanetSample, random_for
from depthsearch.missions.selection import FILLER_DAYS
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import DAYS_PER_YEAR, Bools, Floats, Ints, Singles
from depthsearch.scheduling.booking import WEEK, BookedVisits, Booking, nearest_fit
from depthsearch.scheduling.dated_mission import DatedMission, OrbitingPlanets

_SAMPLE_SIZE = 1024
"""The number of planets on which each star's dates are judged."""
_START_FRACTIONS = np.sort(np.arange(16) * (np.sqrt(5) - 1) / 2 % 1)
"""The trial dates of a star's first visit, as fractions of the range that is possible.

Multiples of the golden ratio are unevenly spaced, so they cannot all fall at one time of year.
"""
_MAX_WEEKS_TRIED = 48
"""The most weeks, spread over the mission, in which a planet's spectrum is timed."""


def marginal_yield_per_day(yields_per_day: Floats) -> float:
    """Return λ, the yield that one more day is worth, from each target's yield per day.

    It is about the rate of the worst target: the 5th percentile of the rates that are not zero.
    """
    positive = yields_per_day[yields_per_day > 0]
    return float(np.percentile(positive, 5)) if positive.size else 0.0


def is_short_visit(star: Ints, integration_days: Floats) -> Bools:
    """Return a mask of the visits under 300 s, other than the longest visit to each star.

    Such a visit may be a filler, which is in the plan only to make up `min_visits`. Both arguments
    have an entry for each visit.
    """
    is_short = integration_days < FILLER_DAYS
    order = np.lexsort((-integration_days, star))
    longest_of_each_star = order[np.unique(star[order], return_index=True)[1]]
    is_short[longest_of_each_star] = False
    return is_short


def book_revisits(dated: DatedMission, yields_per_day: Floats) -> BookedVisits:
    """Give dates to the plan's visits. A visit for which there is no room is left out.

    The stars choose in order of their planned ``yields_per_day``, with the best first. All stars'
    short visits are booked last, so that they break up no gap that a long visit could use.
    """
    plan = dated.plan
    survey = dated.survey
    sample = dated.mission.draw(_SAMPLE_SIZE, random_for(SCHEDULING, survey.seed))
    chooser = _DateChooser(dated, sample, marginal_yield_per_day(yields_per_day[plan.targets]))
    is_short = is_short_visit(plan.star, plan.integration_days)
    wanted_start = np.zeros(plan.star.size)
    free = dated.free
    bookings = []

    def book(visit: int) -> None:
        """Book one of the plan's visits as near as possible to its wanted start, if it fits."""
        nonlocal free
        star = int(plan.star[visit])
        gaps = dated.seasons[star].within(free)
        if pieces := nearest_fit(gaps, plan.integration_days[visit], wanted_start[visit], survey):
            bookings.append(Booking(star, pieces))
            free = free.without(pieces)

    for star in plan.targets[np.argsort(-yields_per_day[plan.targets], kind="stable")].tolist():
        visits = np.arange(plan.star.size)[plan.by_star[star]]
        gaps = dated.seasons[star].within(free)
        if not gaps.total:
            continue
        main = visits[~is_short[visits]]
        origin_day, wanted_start[main] = chooser.choose_dates(star, main, gaps)
        # Short visits keep their planned spacing, and move to the start of their weeks.
        short = visits[is_short[visits]]
        wanted_start[short] = (origin_day + plan.day[short] - plan.day[visits[0]]) // WEEK * WEEK
        for visit in main[np.argsort(-plan.integration_days[main])].tolist():
            book(visit)
    for visit in np.flatnonzero(is_short).tolist():
        book(visit)
    return BookedVisits.of(bookings, survey)


@dataclass(frozen=True)
class _DateChooser:
    """Chooses the dates of one star's visits, to detect the most valuable of a set of planets."""

    dated: DatedMission
    sample: PlanetSample
    """The planets that are put around each star in turn."""
    marginal_rate: float
    """λ: the yield that a day is worth, which turns the time of a spectrum into a loss of yield."""

    def choose_dates(self, star: int, visits: Ints, gaps: Intervals) -> tuple[float, Floats]:
        """Choose when ``visits``, indices into the plan, start within one star's free ``gaps``.

        The planned sequence is tried from several origins, and the best is kept. Each visit may
        then move once, to any date that was tried. Returns the origin, which is the day given to
        the star's first planned visit, and the start day of each of ``visits``.
        """
        plan = self.dated.plan
        integration_days = plan.integration_days[visits]
        costs = self.dated.survey.cost(integration_days)
        offsets = plan.day[visits] - plan.day[plan.by_star[star].start]
        length_days = self.dated.calendar.length_days
        # Origins span at least half a year, even if the sequence then runs past the mission's end.
        latest_origin = max(length_days - offsets.max(), min(length_days, DAYS_PER_YEAR) / 2)
        origins = _START_FRACTIONS * latest_origin
        starts = np.array(  # axes (visit, origin)
            [
                _nearest_free_starts(origins + offset, cost, gaps)
                for offset, cost in zip(offsets, costs, strict=True)
            ]
        )

        # A visit that takes another visit's date is judged at the middle of that other visit.
        middles = (starts + costs[:, None] / 2).ravel().clip(0, length_days)
        needed_days, planet_values = self._times_and_values(star, middles, integration_days.max())
        date_index = np.arange(middles.size).reshape(starts.shape)

        def value_detected(visit: int, dates: Ints) -> Floats:
            """Return each planet's value where the visit detects it, with axes (date, planet)."""
            return np.where(needed_days[dates] <= integration_days[visit], planet_values[dates], 0)

        # Axes (visit, origin, planet). A planet counts once, so take the maximum over visits.
        values = np.array([value_detected(visit, dates) for visit, dates in enumerate(date_index)])
        best_origin = int(values.max(axis=0).sum(axis=1).argmax())
        chosen_date = date_index[:, best_origin].copy()
        chosen_values = values[:, best_origin]
        for visit in range(visits.size) if visits.size > 1 else ():
            by_other_visits = np.delete(chosen_values, visit, axis=0).max(axis=0)
            on_each_date = value_detected(visit, date_index.ravel())
            totals = np.maximum(on_each_date, by_other_visits).sum(axis=1)
            if totals.max() > totals[chosen_date[visit]]:
                chosen_date[visit] = totals.argmax()
                chosen_values[visit] = on_each_date[chosen_date[visit]]
        return float(origins[best_origin]), starts.ravel()[chosen_date]

    def _times_and_values(
        self, star: int, days: Floats, max_integration_days: float
    ) -> tuple[Singles, Singles]:
        """Return the integration in days that detects each planet, and its value if detected.

        Both have axes (day, planet). Planets that need over ``max_integration_days`` on every one
        of ``days`` are left out. A value is the planet's weight times its `_net_values`.
        """
        dated = self.dated
        if np.isnan(dated.mission.orbit_scale[star]):  # no luminosity, so no planets can be placed
            no_planets = np.zeros((days.size, 0), np.float32)
            return no_planets, no_planets
        planets = OrbitingPlanets.around(dated.mission, star, self.sample)
        needed_days = dated.integration_on(dated.tables.imaging, planets, days[:, None])
        in_reach = np.flatnonzero(
            (needed_days.min(axis=0) <= max_integration_days) & (planets.at_start.weight > 0)
        )
        planets = planets.take(in_reach)
        values = planets.at_start.weight * self._net_values(star, planets, days)
        return needed_days[:, in_reach], values

    def _net_values(self, star: int, planets: OrbitingPlanets, days: Floats) -> Singles:
        """Return the value from 0 to 1 of detecting a planet on a day, with axes (day, planet).

        The value is 1, less λ times the cost of the required spectra in their best later weeks. It
        is 0 if any of those spectra cannot be taken.
        """
        dated = self.dated
        net_value = np.ones((days.size, planets.star.size), np.float32)
        if not (spectra := dated.mission.spectra):
            return net_value
        weeks = dated.weeks[star]
        tried = np.linspace(weeks.start.size - 1, 0, _MAX_WEEKS_TRIED).round().astype(int)
        weeks = weeks.take(np.unique(tried)[: weeks.start.size])
        next_week = weeks.start.searchsorted(days)
        required_steps = spectra.steps[: spectra.needed]
        for step, times in zip(required_steps, dated.tables.spectra, strict=False):
            # Row w becomes the least integration in week w or later. The last row has no week left.
            least = np.full((weeks.start.size + 1, planets.star.size), np.inf, np.float32)
            least[:-1] = dated.integration_on(times, planets, weeks.middles[:, None])
            for week in reversed(range(weeks.start.size)):
                np.minimum(least[week], least[week + 1], out=least[week])
            is_possible = least <= spectra.max_days
            cost = step.share * dated.survey.cost(np.minimum(least, spectra.max_days))
            net_value -= np.where(is_possible, self.marginal_rate * cost, np.inf)[next_week]
        # A planet whose spectra cost more than 1 still adds to the count, so it is never a loss.
        return np.maximum(net_value, 0)


def _nearest_free_starts(days: Floats, cost: float, gaps: Intervals) -> Floats:
    """Return, for each of ``days``, the nearest start from which ``cost`` days fit into ``gaps``.

    The days are first rounded to whole weeks, so that visits leave long gaps between them.
    """
    wanted_starts = np.round(days / WEEK) * WEEK
    starts = gaps.nearest_starts(cost, wanted_starts)
    if starts is None:  # the visit will be split, so aim at the longest gap
        starts = gaps.nearest_starts(gaps.lengths.max(), wanted_starts)
    assert starts is not None
    return starts
