"""Choose the dates of a plan with revisits or spectra. Visits keep their lengths."""

from dataclasses import dataclass

import numpy as np

from depthsearch.missions.accounts import FILLER_DAYS
from depthsearch.missions.planets import SCHEDULING, Sample, random_for
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import DAYS_PER_YEAR, Bools, Floats, Ints, Singles
from depthsearch.scheduling.booking import WEEK, Booked, Booking, nearest_fit
from depthsearch.scheduling.dated_mission import Flight, Moving

_PLANETS = 1024
_STARTS = np.sort(np.arange(16) * (np.sqrt(5) - 1) / 2 % 1)  # uneven, so as not to beat with a year
_MOST_WEEKS = 48  # in which a spectrum is tried


def price_of_a_day(yields_per_day: Floats) -> float:
    """λ: about what the worst of the targets would give for it."""
    paying = yields_per_day[yields_per_day > 0]
    return float(np.percentile(paying, 5)) if paying.size else 0.0


def are_short(star: Ints, integration_days: Floats) -> Bools:
    """Visits that may be only fillers: those of under 300 s, other than a star's longest."""
    is_short = integration_days < FILLER_DAYS
    order = np.lexsort((-integration_days, star))
    is_short[order[np.unique(star[order], return_index=True)[1]]] = False
    return is_short


def book_revisits(flight: Flight, yields_per_day: Floats) -> Booked:
    """The best stars choose first, and all the short visits come last."""
    plan = flight.plan
    survey = flight.survey
    sample = flight.mission.draw(_PLANETS, random_for(SCHEDULING, survey.seed))
    chooser = _Chooser(flight, sample, price_of_a_day(yields_per_day[plan.targets]))
    is_short = are_short(plan.star, plan.integration_days)
    wanted = np.zeros(plan.star.size)
    free = flight.free
    bookings = []

    def book(visit: int) -> None:
        nonlocal free
        star = int(plan.star[visit])
        gaps = flight.seasons[star].within(free)
        if pieces := nearest_fit(gaps, plan.integration_days[visit], wanted[visit], survey):
            bookings.append(Booking(star, pieces))
            free = free.without(pieces)

    for star in plan.targets[np.argsort(-yields_per_day[plan.targets], kind="stable")].tolist():
        own = np.arange(plan.star.size)[plan.by_star[star]]
        gaps = flight.seasons[star].within(free)
        if not gaps.total:
            continue
        main = own[~is_short[own]]
        start, wanted[main] = chooser.dates(star, main, gaps)
        short = own[is_short[own]]
        wanted[short] = (start + plan.day[short] - plan.day[own[0]]) // WEEK * WEEK
        for visit in main[np.argsort(-plan.integration_days[main])].tolist():
            book(visit)
    for visit in np.flatnonzero(is_short).tolist():
        book(visit)
    return Booked.of(bookings, survey)


@dataclass(frozen=True)
class _Chooser:
    flight: Flight
    sample: Sample
    price: float

    def dates(self, star: int, visits: Ints, gaps: Intervals) -> tuple[float, Floats]:
        """The day from which a star's planned dates count, and the start of each of some visits."""
        plan = self.flight.plan
        integrations = plan.integration_days[visits]
        costs = self.flight.survey.cost(integrations)
        planned = plan.day[visits] - plan.day[plan.by_star[star].start]
        length = self.flight.calendar.length_days
        origins = _STARTS * max(length - planned.max(), min(length, DAYS_PER_YEAR) / 2)
        pairs = zip(planned, costs, strict=True)
        starts = np.array([_moved(origins + day, cost, gaps) for day, cost in pairs])

        # Every visit may take any visit's date, and is then timed as that one is.
        middles = (starts + costs[:, None] / 2).ravel().clip(0, length)
        needed, earnings = self._prospects(star, middles, integrations.max())
        options = np.arange(middles.size).reshape(starts.shape)

        def earned(visit: int, some: Ints) -> Floats:
            return np.where(needed[some] <= integrations[visit], earnings[some], 0)

        each = np.array([earned(visit, own) for visit, own in enumerate(options)])
        origin = int(each.max(axis=0).sum(axis=1).argmax())
        chosen = options[:, origin].copy()
        so_far = each[:, origin]
        for visit in range(visits.size) if visits.size > 1 else ():
            by_others = np.delete(so_far, visit, axis=0).max(axis=0)
            on_each_date = earned(visit, options.ravel())
            totals = np.maximum(on_each_date, by_others).sum(axis=1)
            if totals.max() > totals[chosen[visit]]:
                chosen[visit] = totals.argmax()
                so_far[visit] = on_each_date[chosen[visit]]
        return float(origins[origin]), starts.ravel()[chosen]

    def _prospects(self, star: int, days: Floats, longest: float) -> tuple[Singles, Singles]:
        """(day, planet): the time that a planet within reach takes, and what it would then earn."""
        flight = self.flight
        if np.isnan(flight.mission.orbit_scale[star]):
            none = np.zeros((days.size, 0), np.float32)
            return none, none
        planets = Moving.around(flight.mission, star, self.sample)
        needed = flight.needed(flight.tables.imaging, planets, days[:, None])
        in_reach = np.flatnonzero((needed.min(axis=0) <= longest) & (planets.found.weight > 0))
        planets = planets.take(in_reach)
        return needed[:, in_reach], planets.found.weight * self._net(star, planets, days)

    def _net(self, star: int, planets: Moving, days: Floats) -> Singles:
        """(day, planet): 1, less the price of its best spectra after that day, if it can finish."""
        flight = self.flight
        net = np.ones((days.size, planets.star.size), np.float32)
        if not (spectra := flight.mission.spectra):
            return net
        weeks = flight.weeks[star]
        tried = np.unique(np.linspace(weeks.start.size - 1, 0, _MOST_WEEKS).round().astype(int))
        weeks = weeks.take(tried[: weeks.start.size])
        first = weeks.start.searchsorted(days)
        needed_steps = spectra.steps[: spectra.needed]
        for step, times in zip(needed_steps, flight.tables.spectra, strict=False):
            best = np.full((weeks.start.size + 1, planets.star.size), np.inf, np.float32)
            best[:-1] = flight.needed(times, planets, weeks.middles[:, None])
            for week in reversed(range(weeks.start.size)):
                np.minimum(best[week], best[week + 1], out=best[week])
            is_possible = best <= spectra.max_days
            cost = step.share * flight.survey.cost(np.minimum(best, spectra.max_days))
            net -= np.where(is_possible, self.price * cost, np.inf)[first]
        # One that costs more than it earns still counts, and so is no loss.
        return np.maximum(net, 0)


def _moved(days: Floats, cost: float, gaps: Intervals) -> Floats:
    """The nearest starts that have room. They keep to the turn of a week, to leave whole gaps."""
    wanted = np.round(days / WEEK) * WEEK
    starts = gaps.nearest_starts(cost, wanted)
    if starts is None:  # it will be split
        starts = gaps.nearest_starts(gaps.lengths.max(), wanted)
    assert starts is not None
    return starts
