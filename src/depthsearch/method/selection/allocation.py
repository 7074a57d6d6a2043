"""Share a time budget among stars, where a star's value rises with its time in any way.

This is Lagrangian relaxation. Put a price λ on a day, and let each star take the time that gives
it the most *profit*, value − λ·cost. Raise λ until those times fit the budget. No allocation can
have more value than λ·budget plus the sum of the greatest profits, so this also gives a bound.

Values are known only at sampled times. Between two samples, a star has at most the later one's
value and at least the earlier one's cost, so the bound holds for every time. An interval is sampled
again only while that allowance keeps the bound loose.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from depthsearch.numerics.budget import NO_OPTION, Options, best_options
from depthsearch.numerics.units import Bools, Floats, Ints

ValueFunction = Callable[[Ints, Floats], Floats]
"""What each listed star gives if observed for the matching number of days."""

TARGET_GAP = 0.005
_TOLERANCE = 0.0025  # of a star's value; half of TARGET_GAP, to leave room for the last star
_UNOBSERVED_SHARE = 0.3  # of a typical star's tolerance, for one that is not observed
_PROFIT_TOLERANCE = 0.02  # on the bound of a profit, whose true error is about the square
_FIRST_SAMPLES = 4
_MAX_ROUNDS = 40
_BUDGET_CELLS = 16_384


class Allocation(NamedTuple):
    days: Floats
    """Each star's integration time; 0 if it is not observed."""
    value: float
    bound: float

    @property
    def gap(self) -> float:
        """The most by which any allocation could be better, as a fraction of the bound."""
        return max(0.0, 1 - self.value / self.bound) if self.bound > 0 else 0.0


def allocate(
    value_of: ValueFunction, stars: int, budget: float, max_days: float, overhead: float
) -> Allocation:
    """Choose stars and their times together. Each star observed also costs ``overhead``."""
    budget *= 1 - 1e-12  # so that rounding cannot carry the total over
    longest = min(max_days, budget - overhead)
    if stars == 0 or longest <= 0:
        return Allocation(np.zeros(stars), 0.0, 0.0)
    samples = _Samples(value_of, stars, longest, overhead)
    if overhead * stars >= budget:
        samples.star_counts = (0, math.ceil(budget / overhead) - 1)
    result, price = _allocate_by_price(samples, budget)
    if result.gap >= TARGET_GAP:
        result = _branch_on_count(samples, result, price, budget)
    return (
        result if result.gap < TARGET_GAP else _search_budget_cells(samples, result, price, budget)
    )


def profits_at_one_price(
    value_of: ValueFunction, chance: Floats, budget: float, max_days: float, overhead: float
) -> tuple[Floats, float, Floats]:
    """Each star's greatest profit, the price, and its time, when its cost counts by its chance."""
    longest = min(max_days, budget - overhead)
    if not chance.size or longest <= 0:
        return np.zeros(chance.size), 0.0, np.zeros(chance.size)
    samples = _Samples(value_of, chance.size, longest, overhead, chance)
    for _ in range(_MAX_ROUNDS):
        price = samples.price_that_fits(budget)
        profit, choice, _ = samples.best_times(price)
        value = samples.value[choice]
        days = samples.days[choice]
        slack = _PROFIT_TOLERANCE * (value + value.mean())
        if not samples.split(samples.profit_bound(price) > (profit + slack)[samples.star]):
            break
    return profit, price, days


def _allocate_by_price(
    samples: "_Samples", budget: float, known: float = 0.0
) -> tuple[Allocation, float]:
    """The allocation and the bound that a single price gives, and that price.

    It stops early if the bound shows that it could hardly beat a ``known`` value.
    """
    for rounds_left in reversed(range(_MAX_ROUNDS)):
        price = samples.price_that_fits(budget)
        profit, choice, fee = samples.best_times(price)
        value = samples.value[choice]
        bound = samples.bound(price, budget)
        slack = _TOLERANCE * (value + _UNOBSERVED_SHARE * value.sum() / samples.star_counts[1])
        to_split = samples.profit_bound(price, fee) > (profit + slack)[samples.star]
        if samples.cost[choice].sum() > budget:  # even the shortest sampled times are too long
            to_split = np.roll(samples.days == 0, 1)
            choice = samples.starts
        if not rounds_left or bound < known * (1 + _TOLERANCE) or not samples.split(to_split):
            break
    return Allocation(*_spend_rest(samples, choice, budget), bound), price


def _branch_on_count(
    samples: "_Samples", start: Allocation, price: float, budget: float
) -> Allocation:
    """Tighten the bound by solving twice: with at most as many stars as now, and with more.

    Where overheads dominate, a single price counts on observing a fraction of one more star.
    """
    count = int(np.count_nonzero(samples.days[samples.best_times(price)[1]]))
    best = start
    bound = start.value
    whole = samples.star_counts
    for fewest, most in ((1, count), (count + 1, whole[1])):
        if fewest <= most:
            samples.star_counts = (fewest, most)
            branch, _ = _allocate_by_price(samples, budget, best.value)
            best = branch if branch.value > best.value else best
            bound = max(bound, branch.bound)
    samples.star_counts = whole
    return best._replace(bound=min(start.bound, bound))


class _Samples:
    """ValueFunction at sampled times, sorted by star and time. Each star starts with time 0."""

    def __init__(
        self,
        value_of: ValueFunction,
        stars: int,
        longest: float,
        overhead: float,
        chance: Floats | float = 1.0,
    ) -> None:
        self._chance = chance
        self.value_of = value_of
        self.longest = longest
        self.overhead = overhead
        self.star_counts = (0, stars)  # the fewest and the most stars to observe
        self.star = np.arange(stars)
        self.days = np.zeros(stars)
        self.value = np.zeros(stars)
        times = longest / 4.0 ** np.arange(_FIRST_SAMPLES)
        self._add(np.repeat(self.star, times.size), np.tile(times, stars))

    def _add(self, star: Ints, days: Floats) -> None:
        value = np.concatenate([self.value, self.value_of(star, days)])
        star = np.concatenate([self.star, star])
        days = np.concatenate([self.days, days])
        order = np.lexsort((days, star))
        self.star = star[order]
        self.days = days[order]
        self.value = value[order]
        self.starts = np.flatnonzero(self.days == 0)
        self.cost = np.where(self.days > 0, self.days + self.overhead, 0)
        # Identical stars would all enter at one price; a difference of a millionth breaks the tie.
        preference = 1 - 1e-6 * self.star / self.starts.size
        self._tie_broken_value = np.where(self.days > 0, self.value * preference, -np.inf)
        # The least that any time in the interval ending at each sample can cost.
        self.least_cost = np.where(self.days > 0, np.roll(self.days, 1) + self.overhead, 0)

    def split(self, intervals: Bools) -> bool:
        """Sample inside the intervals that end at the marked samples. Say if there were any."""
        ends = np.flatnonzero(intervals & (self.days > 0))
        if ends.size:
            before = self.days[ends - 1]
            after = self.days[ends]
            self._add(self.star[ends], np.where(before > 0, np.sqrt(before * after), after / 4))
        return bool(ends.size)

    def profit_bound(self, price: float, fee: float = 0.0) -> Floats:
        """An upper bound on the profit within the interval that ends at each sample."""
        return np.where(self.days > 0, self.value - price * self.least_cost - fee, 0)

    def bound(self, price: float, budget: float) -> float:
        """The most that any allocation within ``star_counts`` can achieve."""
        profit = np.where(self.days > 0, self.profit_bound(price), -np.inf)
        each = -np.sort(-np.maximum.reduceat(profit, self.starts))
        return float(price * budget + each[: np.clip(np.sum(each > 0), *self.star_counts)].sum())

    def best_times(self, price: float) -> tuple[Floats, Ints, float]:
        """Each star's greatest profit at this price, and the shortest sample that gives it.

        The third result is a charge for observing any star. It is zero unless one is needed, of
        either sign, to keep the number of targets within ``star_counts``.
        """
        profit = self._tie_broken_value - price * self.cost
        most = np.maximum.reduceat(profit, self.starts)
        index = np.where(profit == most[self.star], np.arange(profit.size), profit.size)
        observed = most > 0
        fee = 0.0
        if (count := int(np.clip(observed.sum(), *self.star_counts))) != observed.sum():
            order = np.argsort(-most, kind="stable")
            fee = float(most[order[count if count < observed.sum() else count - 1]])
            observed = np.isin(np.arange(most.size), order[:count])
        choice = np.where(observed, np.minimum.reduceat(index, self.starts), self.starts)
        return np.maximum(most - fee, 0), choice, fee

    def price_that_fits(self, budget: float) -> float:
        """The lowest price at which the stars' own choices fit the budget."""

        def fits(price: float) -> bool:
            return bool(np.sum(self._chance * self.cost[self.best_times(price)[1]]) <= budget)

        if fits(0.0):
            return 0.0
        high = 2 * self.value.max() / self.days[self.days > 0].min()
        low = high * 1e-30
        for _ in range(48):
            price = math.sqrt(low * high)
            low, high = (low, price) if fits(price) else (price, high)
        return float(high)


def _spend_rest(samples: _Samples, choice: Ints, budget: float) -> tuple[Floats, float]:
    """Give the rest of the budget to the stars that gain most; return the times and value."""
    days = samples.days[choice]
    value = samples.value[choice]
    for _ in range(_MAX_ROUNDS):
        rest = budget - days.sum() - samples.overhead * np.count_nonzero(days)
        longer = np.minimum(days + rest - samples.overhead * (days == 0), samples.longest)
        able = np.flatnonzero(longer > days + 1e-9 * budget)
        gain = samples.value_of(able, longer[able]) - value[able] if able.size else np.zeros(1)
        if gain.max() <= 0:
            break
        star = able[np.argmax(gain)]
        days[star] = longer[star]
        value[star] = value[star] + gain.max()
    return days, float(value.sum())


def _search_budget_cells(
    samples: _Samples, start: Allocation, price: float, budget: float
) -> Allocation:
    """Where very few stars fit, cut the budget into small cells and try every way to fill them.

    Rounding costs up gives an allocation, and rounding them down gives a bound.
    """
    samples.star_counts = (0, start.days.size)
    margin = samples.bound(price, budget) - start.value
    rise = _TOLERANCE / 2 * start.bound / (np.count_nonzero(start.days) + 1)

    def could_be_best() -> Bools:
        return samples.profit_bound(price) >= samples.best_times(price)[0][samples.star] - margin

    for _ in range(_MAX_ROUNDS):
        if not samples.split(could_be_best() & (np.diff(samples.value, prepend=0) > rise)):
            break
    options = np.flatnonzero(could_be_best() & (samples.value > 0))
    cells = _BUDGET_CELLS / budget
    bound, _ = _best_by_cell(samples, options, np.floor(samples.least_cost * cells))
    _, choice = _best_by_cell(samples, options, np.ceil(samples.cost * cells))
    days, total = _spend_rest(samples, choice, budget)
    if total < start.value:
        days = start.days
        total = start.value
    return Allocation(days, total, max(total, min(bound, start.bound)))


def _best_by_cell(samples: _Samples, options: Ints, cells: Floats) -> tuple[float, Ints]:
    """The greatest value, and each star's sample, when the samples cost so many cells each."""
    stars = np.unique(samples.star[options])
    by_star = [options[samples.star[options] == star] for star in stars]
    ways = [Options(samples.value[own], cells[own]) for own in by_star]
    total, picks = best_options(ways, _BUDGET_CELLS)
    choice = samples.starts.copy()
    for star, own, pick in zip(stars, by_star, picks, strict=True):
        if pick != NO_OPTION:
            choice[star] = own[pick]
    return total, choice
