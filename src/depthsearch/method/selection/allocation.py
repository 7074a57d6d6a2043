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

from depthsearch.numerics.knapsack import NO_OPTION, Options, best_options
from depthsearch.numerics.units import Bools, Floats, Ints

ValueFunction = Callable[[Ints, Floats], Floats]
"""Given indices of stars and an integration time in days for each, returns the value of each."""

TARGET_GAP = 0.005
"""The search ends once its value is proved to be within this fraction of the best possible."""
_TOLERANCE = 0.0025
"""How loose a star's bound may be, as a fraction of its value. This is half of `TARGET_GAP`, to
leave room for the last star."""
_UNOBSERVED_SHARE = 0.3
"""The fraction of a typical star's tolerance that a star gets even if it is not observed."""
_PROFIT_TOLERANCE = 0.02
"""How loose a bound may be in `profits_at_one_price`. The true error is about the square."""
_FIRST_SAMPLES = 4
"""The number of times at which every star is first sampled. Each is a quarter of the last."""
_MAX_ROUNDS = 40
"""The most rounds of any loop that refines an allocation."""
_PRICE_BISECTIONS = 48
"""The number of times that the range of ln(price) is halved."""
_BUDGET_CELLS = 16_384
"""The number of equal cells into which the budget is cut for dynamic programming."""


class Allocation(NamedTuple):
    """An integration time for each star, with its total value and a bound on the best possible."""

    days: Floats
    """Each star's integration time, in days; 0 if the star is not observed."""
    value: float
    """The summed value of all stars at these times."""
    bound: float
    """An upper bound on the value of any allocation that fits the budget."""

    @property
    def gap(self) -> float:
        """The most by which any allocation could be better, as a fraction of the bound."""
        return max(0.0, 1 - self.value / self.bound) if self.bound > 0 else 0.0


def allocate(
    value_of: ValueFunction, stars: int, budget: float, max_days: float, overhead: float
) -> Allocation:
    """Choose stars and their integration times together, for the greatest value in ``budget`` days.

    ``stars`` is the number of candidates. No integration is longer than ``max_days``, and each
    star that is observed also costs ``overhead`` days.
    """
    budget *= 1 - 1e-12  # so that rounding cannot carry the total over
    longest = min(max_days, budget - overhead)
    if stars == 0 or longest <= 0:
        return Allocation(np.zeros(stars), 0.0, 0.0)
    samples = _SampledValues(value_of, stars, longest, overhead)
    if overhead * stars >= budget:  # the overheads alone limit the number of targets
        samples.star_counts = (0, math.ceil(budget / overhead) - 1)
    # Try the slower methods only while the gap stays too wide.
    result, price = _allocate_by_price(samples, budget)
    if result.gap >= TARGET_GAP:
        result = _branch_on_count(samples, result, price, budget)
    if result.gap < TARGET_GAP:
        return result
    return _search_budget_cells(samples, result, price, budget)


def profits_at_one_price(
    value_of: ValueFunction, probability: Floats, budget: float, max_days: float, overhead: float
) -> tuple[Floats, float, Floats]:
    """Find the price of a day at which the stars' expected cost fits ``budget`` days.

    Each star's cost counts only by its ``probability``, as when one real star is listed once for
    each level of dust that it may have. ``max_days`` and ``overhead`` are as in `allocate`.

    Returns each star's greatest profit (value − price·cost), the price, and each star's
    integration time in days.
    """
    longest = min(max_days, budget - overhead)
    if not probability.size or longest <= 0:
        return np.zeros(probability.size), 0.0, np.zeros(probability.size)
    samples = _SampledValues(value_of, probability.size, longest, overhead, probability)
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
    samples: "_SampledValues", budget: float, value_to_beat: float = 0.0
) -> tuple[Allocation, float]:
    """Return the allocation and the bound that a single price of a day gives, and that price.

    The search stops early if the bound shows that it could hardly exceed ``value_to_beat``.
    """
    for rounds_left in reversed(range(_MAX_ROUNDS)):
        price = samples.price_that_fits(budget)
        profit, choice, fee = samples.best_times(price)
        value = samples.value[choice]
        bound = samples.bound(price, budget)
        # Sample again in each interval that might hide a clearly greater profit.
        slack = _TOLERANCE * (value + _UNOBSERVED_SHARE * value.sum() / samples.star_counts[1])
        to_split = samples.profit_bound(price, fee) > (profit + slack)[samples.star]
        if samples.cost[choice].sum() > budget:  # even the shortest sampled times are too long
            to_split = np.roll(samples.days == 0, 1)
            choice = samples.starts
        is_hopeless = bound < value_to_beat * (1 + _TOLERANCE)
        if not rounds_left or is_hopeless or not samples.split(to_split):
            break
    return Allocation(*_spend_rest(samples, choice, budget), bound), price


def _branch_on_count(
    samples: "_SampledValues", start: Allocation, price: float, budget: float
) -> Allocation:
    """Improve ``start`` by solving twice: with at most as many stars as ``price`` gives, and more.

    Where overheads dominate, the bound from a single price is loose, because it counts on
    observing a fraction of one more star.
    """
    count = int(np.count_nonzero(samples.days[samples.best_times(price)[1]]))
    best = start
    bound = start.value
    allowed_counts = samples.star_counts
    for fewest, most in ((1, count), (count + 1, allowed_counts[1])):
        if fewest <= most:
            samples.star_counts = (fewest, most)
            branch, _ = _allocate_by_price(samples, budget, best.value)
            best = branch if branch.value > best.value else best
            bound = max(bound, branch.bound)
    samples.star_counts = allowed_counts
    return best._replace(bound=min(start.bound, bound))


class _SampledValues:
    """The stars' values at the integration times sampled so far.

    The samples are in flat arrays, sorted by star and then by time. Each star's first sample has a
    time of 0, and stands for not observing the star.
    """

    def __init__(
        self,
        value_of: ValueFunction,
        stars: int,
        longest: float,
        overhead: float,
        probability: Floats | float = 1.0,
    ) -> None:
        """Sample a number of ``stars`` at a few times, up to ``longest`` days.

        Each star's cost counts towards the budget in proportion to its ``probability``.
        """
        self._probability = probability
        self.value_of = value_of
        """The function that is sampled."""
        self.longest = longest
        """The longest integration allowed, in days."""
        self.overhead = overhead
        """The days that each observed star costs besides its integration."""
        self.star_counts = (0, stars)
        """The fewest and the most stars that may be observed."""
        self.star = np.arange(stars)
        """The index of each sample's star."""
        self.days = np.zeros(stars)
        """The integration time of each sample."""
        self.value = np.zeros(stars)
        """The value of each sample."""
        times = longest / 4.0 ** np.arange(_FIRST_SAMPLES)
        self._add(np.repeat(self.star, times.size), np.tile(times, stars))

    def _add(self, star: Ints, days: Floats) -> None:
        """Sample each listed star at the matching integration time, and update all the arrays."""
        value = np.concatenate([self.value, self.value_of(star, days)])
        star = np.concatenate([self.star, star])
        days = np.concatenate([self.days, days])
        order = np.lexsort((days, star))
        self.star = star[order]
        self.days = days[order]
        self.value = value[order]
        self.starts = np.flatnonzero(self.days == 0)
        """The index of each star's first sample."""
        self.cost = np.where(self.days > 0, self.days + self.overhead, 0)
        """The days that each sample costs, with its overhead."""
        self.least_cost = np.where(self.days > 0, np.roll(self.days, 1) + self.overhead, 0)
        """The least that any time can cost in the interval that ends at each sample."""
        # Identical stars would all enter at one price; a difference of a millionth breaks the tie.
        preference = 1 - 1e-6 * self.star / self.starts.size
        self._tie_broken_value = np.where(self.days > 0, self.value * preference, -np.inf)

    def split(self, is_marked: Bools) -> bool:
        """Add a sample in each interval that ends at a marked sample. Return whether any did."""
        ends = np.flatnonzero(is_marked & (self.days > 0))
        if ends.size:
            shorter = self.days[ends - 1]
            longer = self.days[ends]
            between = np.where(shorter > 0, np.sqrt(shorter * longer), longer / 4)
            self._add(self.star[ends], between)
        return bool(ends.size)

    def profit_bound(self, price: float, fee: float = 0.0) -> Floats:
        """Return an upper bound on the profit within the interval that ends at each sample.

        ``price`` is the value of a day, and ``fee`` is charged for observing a star at all.
        """
        return np.where(self.days > 0, self.value - price * self.least_cost - fee, 0)

    def bound(self, price: float, budget: float) -> float:
        """Return an upper bound on the value of any allocation that respects `star_counts`."""
        profit = np.where(self.days > 0, self.profit_bound(price), -np.inf)
        best_first = -np.sort(-np.maximum.reduceat(profit, self.starts))  # one for each star
        count = np.clip(np.sum(best_first > 0), *self.star_counts)
        return float(price * budget + best_first[:count].sum())

    def best_times(self, price: float) -> tuple[Floats, Ints, float]:
        """Return each star's greatest profit at this price, the sample that gives it, and a fee.

        Of equally good samples, the shortest is taken. The fee is a charge for observing any star.
        It is zero unless one is needed, of either sign, to respect `star_counts`.
        """
        profit = self._tie_broken_value - price * self.cost
        greatest = np.maximum.reduceat(profit, self.starts)
        index_if_best = np.where(profit == greatest[self.star], np.arange(profit.size), profit.size)
        is_observed = greatest > 0
        fee = 0.0
        count = int(np.clip(is_observed.sum(), *self.star_counts))
        if count != is_observed.sum():
            # Observe the `count` most profitable stars. The fee is the marginal star's profit.
            order = np.argsort(-greatest, kind="stable")
            fee = float(greatest[order[count if count < is_observed.sum() else count - 1]])
            is_observed = np.isin(np.arange(greatest.size), order[:count])
        choice = np.where(is_observed, np.minimum.reduceat(index_if_best, self.starts), self.starts)
        return np.maximum(greatest - fee, 0), choice, fee

    def price_that_fits(self, budget: float) -> float:
        """Return the lowest price of a day at which the stars' best times fit ``budget`` days."""

        def fits(price: float) -> bool:
            """Return whether the stars' best times at this price fit the budget."""
            return bool(np.sum(self._probability * self.cost[self.best_times(price)[1]]) <= budget)

        if fits(0.0):
            return 0.0
        high = 2 * self.value.max() / self.days[self.days > 0].min()  # at which no sample pays
        low = high * 1e-30
        for _ in range(_PRICE_BISECTIONS):
            price = math.sqrt(low * high)
            low, high = (low, price) if fits(price) else (price, high)
        return float(high)


def _spend_rest(samples: _SampledValues, choice: Ints, budget: float) -> tuple[Floats, float]:
    """Give the days that the chosen samples leave unused to the stars that gain most from them.

    ``choice`` is the index of each star's sample. Returns each star's days, and the total value.
    """
    days = samples.days[choice]
    value = samples.value[choice]
    for _ in range(_MAX_ROUNDS):
        days_left = budget - days.sum() - samples.overhead * np.count_nonzero(days)
        longer = np.minimum(days + days_left - samples.overhead * (days == 0), samples.longest)
        extendable = np.flatnonzero(longer > days + 1e-9 * budget)
        if not extendable.size:
            break
        gain = samples.value_of(extendable, longer[extendable]) - value[extendable]
        if gain.max() <= 0:
            break
        star = extendable[np.argmax(gain)]
        days[star] = longer[star]
        value[star] = value[star] + gain.max()
    return days, float(value.sum())


def _search_budget_cells(
    samples: _SampledValues, start: Allocation, price: float, budget: float
) -> Allocation:
    """Improve ``start`` by cutting the budget into small cells, and trying every way to fill them.

    This is for budgets that very few stars fit. Rounding costs up to whole cells gives an
    allocation, and rounding them down gives a bound.
    """
    samples.star_counts = (0, start.days.size)
    margin = samples.bound(price, budget) - start.value
    max_rise = _TOLERANCE / 2 * start.bound / (np.count_nonzero(start.days) + 1)

    def could_be_best() -> Bools:
        """Return a mask of the samples whose interval might be part of a better allocation."""
        return samples.profit_bound(price) >= samples.best_times(price)[0][samples.star] - margin

    for _ in range(_MAX_ROUNDS):
        if not samples.split(could_be_best() & (np.diff(samples.value, prepend=0) > max_rise)):
            break
    candidates = np.flatnonzero(could_be_best() & (samples.value > 0))
    cells_per_day = _BUDGET_CELLS / budget
    bound, _ = _best_by_cell(samples, candidates, np.floor(samples.least_cost * cells_per_day))
    _, choice = _best_by_cell(samples, candidates, np.ceil(samples.cost * cells_per_day))
    days, total = _spend_rest(samples, choice, budget)
    if total < start.value:
        days = start.days
        total = start.value
    return Allocation(days, total, max(total, min(bound, start.bound)))


def _best_by_cell(samples: _SampledValues, candidates: Ints, cells: Floats) -> tuple[float, Ints]:
    """Choose at most one of the ``candidates`` for each star, within `_BUDGET_CELLS` cells.

    ``candidates`` are indices of samples, and ``cells`` is the cost of every sample. Returns the
    greatest total value, and the index of each star's sample.
    """
    stars = np.unique(samples.star[candidates])
    by_star = [candidates[samples.star[candidates] == star] for star in stars]
    options = [Options(samples.value[indices], cells[indices]) for indices in by_star]
    total, picks = best_options(options, _BUDGET_CELLS)
    choice = samples.starts.copy()
    for star, indices, pick in zip(stars, by_star, picks, strict=True):
        if pick != NO_OPTION:
            choice[star] = indices[pick]
    return total, choice
