"""Choose each star's visits, given how long its sampled planets take to detect on each date.

Put a price λ on a day. A planet found then earns its weight, less λ times the cost of its spectrum,
and a visit loses λ times its cost. Each visit in turn is given the date and length that earn most
from the planets that the others miss. λ is adjusted until the profitable stars fill the budget.
This finds a good plan, and proves nothing about the best.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from depthsearch.numerics.knapsack import NO_OPTION, Options, best_options
from depthsearch.numerics.units import Bools, Floats, Ints, Singles

LEVELS = 64
_LEVELS_PER_DOUBLING = 4
"""Integrations are planned on a ladder of so many lengths, each 19% over the last."""
_UNUSED = -1
_FEW_TARGETS = 40
_BUDGET_CELLS = 8192


@dataclass(frozen=True)
class Rules:
    budget: float
    longest: float
    overhead_days: float
    overhead_factor: float
    min_visits: int
    max_visits: int
    days_elsewhere: Callable[[float], float] = lambda _price: 0.0
    """What is spent on other things at some price, out of the same budget."""

    @property
    def lengths(self) -> Floats:
        return self.longest * 2 ** ((np.arange(LEVELS) + 1 - LEVELS) / _LEVELS_PER_DOUBLING)

    @property
    def costs(self) -> Floats:
        """What a visit of each length costs, and last the nothing of an unused one."""
        return np.append(self.overhead_factor * self.lengths + self.overhead_days, 0)

    def for_rates_times(self, factor: float) -> "Rules":
        """Rules that plan for so many times the planets. Yields and costs come out divided by it.

        Gains and spectra grow with the planets, so only the visits and the budget need change.
        """
        names = ("budget", "overhead_days", "overhead_factor")
        return replace(self, **{name: getattr(self, name) / factor for name in names})

    def level_of(self, days: Singles) -> NDArray[np.int8]:
        """The shortest length that is enough; LEVELS if none is."""
        level = np.minimum(days / np.float32(self.longest), 2)  # the logarithm of infinity is slow
        np.log2(level, out=level)
        level *= _LEVELS_PER_DOUBLING
        level += LEVELS - 1
        return np.ceil(level.clip(0, LEVELS, out=level), out=level).astype(np.int8)


class Prospects(NamedTuple):
    level: NDArray[np.int8]
    """(star, date, planet): the length of visit that detects the planet."""
    gain: Singles
    """(star, planet): what finding it adds to the yield."""
    extra_days: Singles
    """(star, planet): what finding it adds to the cost, for its spectra and follow-up."""

    def take(self, stars: Bools) -> "Prospects":
        return Prospects(self.level[stars], self.gain[stars], self.extra_days[stars])


class Choice(NamedTuple):
    """Each star's visits as (visit, star) arrays, and what they gain and cost."""

    date: Ints
    level: Ints
    gain: Floats
    cost: Floats

    def take(self, stars: Bools) -> "Choice":
        return Choice(self.date[:, stars], self.level[:, stars], self.gain[stars], self.cost[stars])

    def profit(self, price: float) -> Floats:
        return self.gain - price * self.cost


class _Trial(NamedTuple):
    price: float
    miss: float
    """ln of the days spent at that price, over the budget."""


class Planner:
    def __init__(self, prospects: Prospects, rules: Rules, chance: Floats | float = 1.0) -> None:
        """A star's cost counts towards the price by its ``chance`` of being as it is described."""
        from scipy.sparse import csc_array

        self.prospects = prospects
        self.rules = rules
        self._chance = chance
        stars, dates, planets = prospects.level.shape
        self._star = np.arange(stars)
        # The matrix that adds up planets by the (length, star, date) of a visit that detects them.
        level = np.ascontiguousarray(prospects.level.transpose(0, 2, 1))
        counts = (level < LEVELS) & (prospects.gain > 0)[..., None]
        column = np.arange(stars * dates, dtype=np.int32).reshape(stars, 1, dates)
        rows = np.compress(counts.ravel(), level * np.int32(stars * dates) + column)
        starts = np.append(0, np.cumsum(counts.sum(axis=2, dtype=np.int16))).astype(np.int32)
        shape = (stars * dates * LEVELS, stars * planets)
        self._histogram = csc_array((np.ones(rows.size, np.float32), rows, starts), shape=shape)
        self._date = np.zeros((rules.max_visits, stars), dtype=np.intp)
        self._level = np.full_like(self._date, _UNUSED)
        self._seen = np.zeros((rules.max_visits, stars, planets), dtype=bool)
        self._times_seen = np.zeros((stars, planets), dtype=np.uint8)

    def adopt(self, date: Ints, level: Ints) -> None:
        for visit in range(self.rules.max_visits):
            self._set(visit, date[visit], level[visit])

    def _set(self, visit: int, date: Ints, level: Ints) -> None:
        self._date[visit] = date
        self._level[visit] = level
        self._times_seen -= self._seen[visit]
        self._seen[visit] = self.prospects.level[self._star, date] <= level[:, None].astype(np.int8)
        self._times_seen += self._seen[visit]

    def choice(self) -> Choice:
        found = (self._times_seen > 0).astype(np.float32)
        gain, extra = (np.einsum("sp,sp->s", found, each) for each in self.prospects[1:])
        cost = self.rules.costs[self._level].sum(axis=0) + extra
        return Choice(self._date.copy(), self._level.copy(), gain.astype(float), cost)

    def improve(self, price: float) -> Choice:
        """Choose each visit again, with the others held."""
        earning = self.prospects.gain - np.float32(price) * self.prospects.extra_days
        charge = (price * self.rules.costs[:-1, None, None]).astype(np.float32)
        for visit in range(self.rules.max_visits):
            missed = earning * (self._times_seen == self._seen[visit])
            profit = (self._histogram @ missed.ravel()).reshape(LEVELS, self._star.size, -1)
            for shorter, longer in pairwise(profit):  # several times quicker than cumsum
                longer += shorter
            profit -= charge
            by_date = profit.max(axis=0)
            others = self._level != _UNUSED
            others[visit] = False
            by_date[np.nonzero(others)[1], self._date[others]] = -np.inf  # a date serves once
            date = by_date.argmax(axis=1)
            level = profit[:, self._star, date].argmax(axis=0)
            is_spare = others.sum(axis=0) >= self.rules.min_visits
            level[is_spare & (by_date[self._star, date] <= 0)] = _UNUSED
            self._set(visit, date, level)
        return self.choice()

    def start_again(self, price: float, kept: int, rounds: int = 2) -> Choice:
        """Drop all but the ``kept`` last visits and plan anew. A star keeps its better plan."""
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
        """The price at which the profitable stars about fill the budget, from a first guess.

        Steps start at the factor ``stride``, and end with the cost ``within`` a fraction of it.
        Time is as good as free once the whole budget is worth under ``free`` of the yield.
        """
        cheap: _Trial | None = None  # the last price that overspent
        dear: _Trial | None = None  # and the last that did not
        for _ in range(24):
            choice = self.improve(price)
            spent = (self._chance * choice.cost)[choice.profit(price) > 0].sum()
            spent += self.rules.days_elsewhere(price)
            miss = math.log(max(spent, 1e-3 * budget) / budget)
            if miss > 0:
                cheap = _Trial(price, miss)
            else:
                dear = _Trial(price, miss)
            is_free = price * budget < free * choice.gain.sum()
            if abs(miss) < within or (is_free and miss < 0):
                break
            if not (cheap and dear):
                price *= stride ** math.copysign(1, miss)
                stride = min(stride**1.5, 30)
            elif dear.price / cheap.price < 1 + within:
                break
            else:
                share = np.clip(cheap.miss / (cheap.miss - dear.miss), 0.2, 0.8)
                price = cheap.price * (dear.price / cheap.price) ** share
        return price

    def fill_budget(self, price: float, budget: float) -> tuple[Choice, Bools]:
        """A plan for each star, and the stars to observe: the most productive that fit."""
        choice = self.choice()
        if np.sum(choice.profit(price) > 0) < _FEW_TARGETS:
            return self._search_budget(price, budget)
        observed = np.zeros(self._star.size, dtype=bool)
        room = budget * 1.002
        for star in np.argsort(-choice.gain / choice.cost, kind="stable"):
            if choice.cost[star] <= room and choice.gain[star] > 0.8 * price * choice.cost[star]:
                observed[star] = True
                room = room - choice.cost[star]
        return choice, observed

    def _search_budget(self, price: float, budget: float) -> tuple[Choice, Bools]:
        """With few targets one price is too blunt. Gather each star's plans at many prices, and
        longer, shorter and fewer visits of each, and take the best combination that fits."""
        start = self.choice()
        options = []
        for stride in (0.8, 1.25):
            self.adopt(start.date, start.level)
            for step in range(6):
                options += self._variants(self.improve(price * stride ** (step**1.5)))
        self.adopt(start.date, start.level)
        pool = Choice(*map(np.array, zip(*options, strict=True)))
        cells = np.ceil(pool.cost * (_BUDGET_CELLS / budget) - 1e-9)
        _, picks = best_options(list(map(Options, pool.gain.T, cells.T)), _BUDGET_CELLS)
        date, level = (each[picks, :, self._star].T for each in (pool.date, pool.level))
        choice = Choice(date, level, pool.gain[picks, self._star], pool.cost[picks, self._star])
        return choice, picks != NO_OPTION

    def _variants(self, choice: Choice) -> list[Choice]:
        variants = []
        level = choice.level.copy()
        used = level != _UNUSED
        for shift in (-16, -12, -9, -6, -4, -3, -2, -1, 1, 2, 3, 5):
            self.adopt(choice.date, np.where(used, np.clip(level + shift, 0, LEVELS - 1), _UNUSED))
            variants.append(self.choice())
        for _ in range(self.rules.max_visits - self.rules.min_visits):
            shortest = np.where(level == _UNUSED, LEVELS, level).argmin(axis=0)
            can_drop = (level != _UNUSED).sum(axis=0) > self.rules.min_visits
            level[shortest[can_drop], self._star[can_drop]] = _UNUSED
            self.adopt(choice.date, level)
            variants.append(self.choice())
        self.adopt(choice.date, choice.level)
        return [choice, *variants]
