import math

import numpy as np
import pytest

from depthsearch.method.selection.allocation import allocate
from depthsearch.numerics import knapsack
from depthsearch.numerics.knapsack import select_exact, select_genetic


def random_case(random, size):
    """Cases of the kinds that are hard: tiny offset values, ties, and value that follows cost."""
    cost = random.uniform(0.1, 30, size)
    value = [
        random.random(size),
        np.where(random.random(size) < 0.5, 1e-7, random.random(size)),
        cost + random.normal(0, 0.01, size),
        np.round(random.random(size), 1),
    ][random.integers(4)]
    if random.random() < 0.3:
        cost = np.ceil(cost)
    return value, cost, float(np.round(cost.sum() * random.uniform(0.05, 1.05)))


@pytest.mark.parametrize("route", ["bounds", "cbc", "cbc after too many states"])
def test_selection_equals_exhaustive_search(route, monkeypatch):
    if route == "cbc after too many states":
        monkeypatch.setattr(knapsack, "_MAX_STATES", 3)
    random = np.random.default_rng(1)
    for _ in range(120):
        value, cost, budget = random_case(random, size := random.integers(1, 15))
        lists = np.arange(2**size)[:, None] >> np.arange(size) & 1
        chosen = select_exact(value, cost, budget, always_cbc=route == "cbc")
        assert math.fsum(cost[chosen]) <= budget
        assert value[chosen].sum() == pytest.approx(
            max(lists[lists @ cost <= budget] @ value), abs=1e-11
        )


def test_large_cases_equal_a_dynamic_programme():
    random = np.random.default_rng(2)
    for _ in range(10):
        value, cost = random.random(600) ** 4, random.integers(1, 300, 600)
        best = np.zeros(3651)
        for gain, days in zip(value, cost, strict=True):
            best[days:] = np.maximum(best[days:], best[:-days] + gain)
        assert value[select_exact(value, cost / 8, 3650 / 8)].sum() == pytest.approx(
            best[-1], 1e-12
        )


@pytest.mark.parametrize("always_cbc", [False, True])
@pytest.mark.parametrize("excess", [1e-9, 1e-12, 2e-15])
def test_a_list_just_over_the_budget_is_not_taken(always_cbc, excess):
    cost = np.array([0.5, 0.5 + excess, 0.9])
    assert select_exact(np.array([1, 1, 1.5]), cost, 1.0, always_cbc).tolist() == [
        False,
        False,
        True,
    ]


def test_genetic_lists_are_seeded_within_budget_and_nearly_best():
    random = np.random.default_rng(3)
    for _ in range(12):
        value, cost, budget = random_case(random, 40)
        chosen = select_genetic(value, cost, budget, 300, 120, seed=5)
        assert math.fsum(cost[chosen]) <= budget
        assert value[chosen].sum() >= 0.95 * value[select_exact(value, cost, budget)].sum()
        assert np.array_equal(chosen, select_genetic(value, cost, budget, 300, 120, seed=5))
        assert cost[select_genetic(value, cost, budget, 10, 1, seed=0)].sum() <= budget


def test_allocation_finds_the_closed_form_for_square_roots():
    scale = np.random.default_rng(4).uniform(0.5, 2, 50)
    result = allocate(lambda star, days: scale[star] * np.sqrt(days), 50, 100, 1000, 0)
    best = np.sqrt(100 * np.sum(scale**2))
    assert best * 0.9995 < result.value <= best <= result.bound
    assert result.gap < 0.005


@pytest.mark.parametrize("seed", range(8))
def test_allocation_bounds_a_search_of_all_times_when_worth_is_not_concave(seed):
    random = np.random.default_rng(seed)
    scale, knee = random.uniform(0.5, 2, 3), random.uniform(1, 6, 3)
    overhead, budget, longest = seed % 2 * 0.8, 8.0, 6.0

    def value(star, days):
        return scale[star] * days**4 / (days**4 + knee[star] ** 4)

    days = np.array(np.meshgrid(*[np.linspace(0, longest, 121)] * 3)).reshape(3, -1).T
    days = days[(days + overhead * (days > 0)).sum(axis=1) <= budget]
    best = value(np.arange(3), days).sum(axis=1).max()
    result = allocate(value, 3, budget, longest, overhead)
    assert result.value == pytest.approx(value(np.arange(3), result.days).sum())
    assert result.days.sum() + overhead * np.count_nonzero(result.days) <= budget
    assert result.days.max() <= longest
    assert result.bound >= best and result.value >= 0.995 * best and result.gap < 0.005


@pytest.mark.parametrize("budget", [10.9, 60.7, 100.95])
def test_allocation_among_equal_stars_whose_cost_is_mostly_overhead(budget):
    """The best is n stars with equal times, for some n. Few samples should be needed to show it."""
    asked = []

    def value(star, days):
        asked.append(star.size)
        return days / (days + 1e-3)

    counts = np.arange(1, int(budget) + 1)
    best = np.max(counts * value(counts, budget / counts - 1))
    result = allocate(value, 1000, budget, 30, 1.0)
    assert result.days.sum() + np.count_nonzero(result.days) <= budget
    assert 0.995 * best < result.value <= best <= result.bound and result.gap < 0.005
    assert sum(asked) < 200_000
