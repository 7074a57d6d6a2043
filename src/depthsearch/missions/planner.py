"""The optimiser that chooses each star's visits, given when its sampled planets can be detected.

Put a price λ on a day, in planets per day. A detected planet then earns its weight, less λ times
the cost of its spectra, and a visit loses λ times its cost. The sum is the star's *profit*. Each
visit in turn is given the date and length that earn most from the planets that the other visits
miss. λ is adjusted until the profitable stars fill the budget. This finds a good plan, but does not
prove that it is the best.

Integration times are chosen from a fixed ladder of lengths, and a *level* is an index on that
ladder.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from depthsearch.numerics.knapsack import NO_OPTION, Options, best_options
from depthsearch.numerics.units import Bools, Floats, Ints, Singles

LEVELS = 64
"""The number of integration times on the ladder. As a level, it means that none is long enough."""
_LEVELS_PER_DOUBLING = 4
"""The steps on the ladder that double the time, so that each length is 19% over the last."""
_UNUSED = -1
"""The level of a visit that is not made. As an index, it picks the 0 that ends `Rules.costs`."""
_FEW_TARGETS = 40
"""With fewer profitable stars than this, the budget is filled by dynamic programming."""
_BUDGET_CELLS = 8192
"""The number of equal cells into which the budget is cut for dynamic programming."""


@dataclass(frozen=True)
class Rules:
    """The time budget, the overheads and the limits that a plan of visits must respect."""

    budget: float
    """The total time, in days, for all visits, spectra and follow-up."""
    longest: float
    """The longest integration of one visit, in days."""
    overhead_days: float
    """The fixed overhead of each visit."""
    overhead_factor: float
    """The factor on each integration time that accounts for proportional overheads."""
    min_visits: int
    """The fewest visits that an observed star gets."""
    max_visits: int
    """The most visits that a star gets."""
    days_elsewhere: Callable[[float], float] = lambda _price: 0.0
    """Given a price, returns the days of the budget that go to planets known beforehand."""

    @property
    def lengths(self) -> Floats:
        """The integration time of each level, in days, rising to `longest`."""
        return self.longest * 2 ** ((np.arange(LEVELS) + 1 - LEVELS) / _LEVELS_PER_DOUBLING)

    @property
    def costs(self) -> Floats:
        """The days for a visit of each level, with overheads, and then 0 for an unused visit."""
        return np.append(self.overhead_factor * self.lengths + self.overhead_days, 0)

    def for_rates_times(self, factor: float) -> "Rules":
        """Return the rules with which to plan for occurrence rates ``factor`` times as high.

        Gains and the cost of spectra grow with the rates. Dividing the budget and the visits' costs
        by ``factor`` is equivalent, and lets the same `Prospects` serve. The planner's yields and
        costs must then be multiplied by ``factor``.
        """
        names = ("budget", "overhead_days", "overhead_factor")
        return replace(self, **{name: getattr(self, name) / factor for name in names})

    def level_of(self, days: Singles) -> NDArray[np.int8]:
        """Return the lowest level whose integration is at least ``days``; LEVELS if none is."""
        level = np.minimum(days / np.float32(self.longest), 2)  # the logarithm of infinity is slow
        np.log2(level, out=level)
        level *= _LEVELS_PER_DOUBLING
        level += LEVELS - 1
        return np.ceil(level.clip(0, LEVELS, out=level), out=level).astype(np.int8)


class Prospects(NamedTuple):
    """What each star's sampled planets need in order to be detected, and what they are worth."""

    level: NDArray[np.int8]
    """The lowest level of visit that detects the planet, as (star, date, planet)."""
    gain: Singles
    """The yield that detecting the planet adds, as (star, planet)."""
    extra_days: Singles
    """The expected days of the planet's spectra and follow-up, as (star, planet)."""

    def take(self, stars: Bools) -> "Prospects":
        """Return the prospects of the stars that a mask selects."""
        return Prospects(self.level[stars], self.gain[stars], self.extra_days[stars])

    def thinned(self, factor: int) -> "Prospects":
        """Return the first 1/``factor`` of the planets, each standing for ``factor`` times as many.

        They are a Sobol sample too, if ``factor`` is a power of 2.
        """
        size = self.gain.shape[1] // factor
        gain, extra_days = (factor * values[:, :size] for values in self[1:])
        return Prospects(self.level[..., :size].copy(), gain, extra_days)


class Choice(NamedTuple):
    """The visits chosen for each star, with their yield and cost."""

    date: Ints
    """The index of each visit's date among the star's possible dates, as (visit, star)."""
    level: Ints
    """The level of each visit's integration time, as (visit, star); negative if it is not made."""
    gain: Floats
    """Each star's expected yield."""
    cost: Floats
    """Each star's expected days on visits, spectra and follow-up, with overheads."""

    def take(self, stars: Bools) -> "Choice":
        """Return the visits of the stars that a mask selects."""
        return Choice(self.date[:, stars], self.level[:, stars], self.gain[stars], self.cost[stars])

    def profit(self, price: float) -> Floats:
        """Return each star's yield, less its cost at ``price`` planets per day."""
        return self.gain - price * self.cost


class _PriceTrial(NamedTuple):
    """A price that has been tried, and how far the time then spent was from the budget."""

    price: float
    """The price of a day, in planets per day."""
    log_excess: float
    """ln(days spent / budget), which is positive if the price is too low."""


class Planner:
    """Holds a set of visits for every star, and improves all the stars' visits at once."""

    def __init__(
        self, prospects: Prospects, rules: Rules, probability: Floats | float = 1.0
    ) -> None:
        """Start with no visits.

        A star's cost is weighted by its ``probability`` when the price is set. That is under 1 when
        one real star is listed once for each level of dust that it may have.
        """
        from depthsearch.missions.kernels import visits

        self._kernels = visits
        self.rules = rules
        self._probability = probability
        self._star = np.arange(len(prospects.level))
        self._prospects = prospects
        # The current visits, as (visit, star).
        self._date = np.zeros((rules.max_visits, self._star.size), dtype=np.intp)
        self._level = np.full_like(self._date, _UNUSED)

    def adopt(self, date: Ints, level: Ints) -> None:
        """Replace all the visits with those given by (visit, star) arrays, as in a `Choice`."""
        self._date[:] = date
        self._level[:] = level

    def choice(self) -> Choice:
        """Return a copy of the current visits, with each star's yield and cost."""
        gain, extra_days = self._kernels.tally_visits(*self._prospects, self._date, self._level)
        cost = self.rules.costs[self._level].sum(axis=0) + extra_days
        return Choice(self._date.copy(), self._level.copy(), gain, cost)

    def improve(self, price: float) -> Choice:
        """Give each visit in turn its most profitable date and length, with the others held fixed.

        ``price`` is in planets per day. Returns the new visits.
        """
        self._kernels.improve_visits(
            *self._prospects,
            self._date,
            self._level,
            self.rules.costs[:-1],
            price,
            self.rules.min_visits,
        )
        return self.choice()

    def start_again(self, price: float, kept: int, rounds: int = 2) -> Choice:
        """Drop all but the last ``kept`` visits, and plan again with ``rounds`` of `improve`.

        This can escape a local optimum. Each star keeps the more profitable of its old and new
        plans.
        """
        before = self.choice()
        level = self._level.copy()
        level[: self.rules.max_visits - kept] = _UNUSED
        self.adopt(self._date.copy(), level)
        for _ in range(rounds):
            after = self.improve(price)
        better = after.profit(price) > before.profit(price)
        date = np.where(better, after.date, before.date)
        self.adopt(date, np.where(better, after.level, before.level))
        return self.choice()

    def find_price(
        self, price: float, budget: float, stride: float, within: float, free: float = 1e-5
    ) -> float:
        """Return the price of a day at which the profitable stars about fill ``budget`` days.

        ``price`` is a first guess, and the visits are improved at every price that is tried. The
        first step multiplies or divides the price by ``stride``. The search ends when the time
        spent is within the fraction ``within`` of the budget. It also ends if time is left over
        although the whole budget is worth under the fraction ``free`` of the yield.
        """
        too_low: _PriceTrial | None = None  # the last price that overspent
        high_enough: _PriceTrial | None = None  # the last price that did not
        for _ in range(24):
            choice = self.improve(price)
            spent = (self._probability * choice.cost)[choice.profit(price) > 0].sum()
            spent += self.rules.days_elsewhere(price)
            log_excess = math.log(max(spent, 1e-3 * budget) / budget)
            if log_excess > 0:
                too_low = _PriceTrial(price, log_excess)
            else:
                high_enough = _PriceTrial(price, log_excess)
            is_free = price * budget < free * choice.gain.sum()
            if abs(log_excess) < within or (is_free and log_excess < 0):
                break
            if not (too_low and high_enough):
                # The budget is not yet bracketed, so take ever larger steps.
                price *= stride ** math.copysign(1, log_excess)
                stride = min(stride**1.5, 30)
            elif high_enough.price / too_low.price < 1 + within:
                break  # the time spent jumps across the budget at this price
            else:
                # Interpolate in log-log, but stay clear of the bracket's ends so that it shrinks.
                fraction = np.clip(
                    too_low.log_excess / (too_low.log_excess - high_enough.log_excess), 0.2, 0.8
                )
                price = too_low.price * (high_enough.price / too_low.price) ** fraction
        return price

    def fill_budget(self, price: float, budget: float) -> tuple[Choice, Bools]:
        """Return each star's visits, and a mask of the stars to observe within ``budget`` days.

        Stars are taken in order of yield per day. The total may be slightly over the budget,
        because all the visits are later scaled to fit it exactly.
        """
        choice = self.choice()
        if np.sum(choice.profit(price) > 0) < _FEW_TARGETS:
            return self._search_budget(price, budget)
        observed = np.zeros(self._star.size, dtype=bool)
        days_left = budget * 1.002
        for star in np.argsort(-choice.gain / choice.cost, kind="stable"):
            # A star that earns 80% of the price is still a good use of the last days.
            if (
                choice.cost[star] <= days_left
                and choice.gain[star] > 0.8 * price * choice.cost[star]
            ):
                observed[star] = True
                days_left = days_left - choice.cost[star]
        return choice, observed

    def _search_budget(self, price: float, budget: float) -> tuple[Choice, Bools]:
        """Do the work of `fill_budget` when the targets are too few for one price to serve.

        Each star's plans at many prices are gathered, with longer, shorter and fewer visits.
        Dynamic programming then picks at most one plan per star, for the greatest yield that fits.
        """
        start = self.choice()
        options = []
        # Walk the price down and then up, in growing steps, to a factor of 12 either way.
        for stride in (0.8, 1.25):
            self.adopt(start.date, start.level)
            for step in range(6):
                options += self._variants(self.improve(price * stride ** (step**1.5)))
        self.adopt(start.date, start.level)
        # Every field of the pool has a leading axis of options.
        pool = Choice(*map(np.array, zip(*options, strict=True)))
        cells = np.ceil(pool.cost * (_BUDGET_CELLS / budget) - 1e-9)
        _, picks = best_options(list(map(Options, pool.gain.T, cells.T)), _BUDGET_CELLS)
        date, level = (values[picks, :, self._star].T for values in (pool.date, pool.level))
        choice = Choice(date, level, pool.gain[picks, self._star], pool.cost[picks, self._star])
        return choice, picks != NO_OPTION

    def _variants(self, choice: Choice) -> list[Choice]:
        """Return ``choice``, and versions of it with shorter, longer and fewer visits.

        The planner is left holding ``choice``.
        """
        variants = []
        level = choice.level.copy()
        used = level != _UNUSED
        # Move all visits along the ladder together, from 1/16 to 2.4 times their length.
        for shift in (-16, -12, -9, -6, -4, -3, -2, -1, 1, 2, 3, 5):
            self.adopt(choice.date, np.where(used, np.clip(level + shift, 0, LEVELS - 1), _UNUSED))
            variants.append(self.choice())
        # Drop each star's shortest visit, one at a time, down to min_visits.
        for _ in range(self.rules.max_visits - self.rules.min_visits):
            shortest = np.where(level == _UNUSED, LEVELS, level).argmin(axis=0)
            can_drop = (level != _UNUSED).sum(axis=0) > self.rules.min_visits
            level[shortest[can_drop], self._star[can_drop]] = _UNUSED
            self.adopt(choice.date, level)
            variants.append(self.choice())
        self.adopt(choice.date, choice.level)
        return [choice, *variants]
