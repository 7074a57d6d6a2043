"""Choose the targets of greatest total value within a time budget: the knapsack problem.

- `select_exact` solves the integer linear programme of the paper's section 4 (equations 54, 55).
- `select_genetic` is the genetic algorithm that the paper compares with the exact solver.
- `best_options` solves the version in which each star can be observed in one of several ways.

An *item* is a star, with a value and a cost in days.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.numerics.units import Bools, Floats, Ints

_MAX_STATES = 5_000_000
"""The most partial solutions that the dynamic programme tries before it leaves the rest to CBC."""
_VALUE_SCALE = 1e6
"""The greatest value, as CBC sees it. Its tolerances are absolute, so without scaling it overlooks
the least valuable stars."""
_COST_SCALE = 1e4
"""The budget, as CBC sees it."""
_CBC_SECONDS = 600
"""How long CBC may search before the run stops with an error."""

_VALUE_WEIGHT = 100.0
"""a₁ in the genetic algorithm's fitness (equation 57). The paper asks only for a₂ > a₁ > 1."""
_OVERRUN_PENALTY = 101.0
"""a₂ in the genetic algorithm's fitness (equation 57): the penalty for exceeding the budget."""
_ELITE_FRACTION = 0.10
"""The fittest fraction of each generation, which passes to the next one unchanged."""
_MUTATED_FRACTION = 0.01
"""The fraction of each generation in which one bit is flipped."""

NO_OPTION = -1
"""The index that `best_options` gives for a star that is not observed."""


# The exact solver.


def select_exact(value: Floats, cost: Floats, budget: float, always_cbc: bool = False) -> Bools:
    """Return a mask of the items of greatest total value whose costs, all positive, fit the budget.

    The linear relaxation takes items in order of value per cost, up to the first that does not
    fit. That item sets a price, and going against the relaxation for any other item lowers the
    relaxation's bound by a penalty, |value − price·cost|. An item is decided once its penalty would
    drop the bound below a list already in hand. Items are tried in order of penalty, and the solver
    CBC is given those that remain undecided.

    CBC is skipped where the bounds alone prove a list best, unless ``always_cbc`` is set.
    """
    chosen = (value > 0) & (cost <= budget)
    if math.fsum(cost[chosen]) <= budget:
        return chosen

    # Solve the linear relaxation.
    useful = np.flatnonzero(chosen)
    order = useful[np.argsort(-value[useful] / cost[useful], kind="stable")]
    value = value[order]
    cost = cost[order]
    first_left_out = int(np.searchsorted(np.cumsum(cost), budget, side="right"))
    first_left_out = min(first_left_out, order.size - 1)
    relaxed = np.arange(order.size) < first_left_out
    price = value[first_left_out] / cost[first_left_out]
    penalty = np.abs(value - price * cost)
    room = budget - math.fsum(cost[relaxed])

    # To flip an item is to drop it if the relaxation takes it, and otherwise to add it. The small
    # margins here and below allow for rounding.
    sign = np.where(relaxed, -1, 1)
    flips, is_proved = _best_flips(sign * value, sign * cost, room + 1e-13 * budget, price)
    best = relaxed ^ flips
    fits = math.fsum(cost[best]) <= budget
    if always_cbc or not (is_proved and fits):
        # The gap lies between the relaxation's bound and a list that is known to fit.
        gap = price * room - (np.sum(sign * value * flips) if fits else -value.max())
        undecided = penalty <= gap + 1e-12 * value.sum()
        best = _solve_with_cbc(value, cost, budget, relaxed & ~undecided, np.flatnonzero(undecided))
    chosen[order] = best
    return chosen


@cache
def load_cbc() -> None:
    """Load the solver CBC in advance, by giving it a problem of two items.

    The first problem in a process takes longer than a real problem does afterwards.
    """
    _solve_with_cbc(np.array([2.0, 1.0]), np.ones(2), 1.5, np.zeros(2, bool), np.arange(2))


def _best_flips(gain: Floats, extra_cost: Floats, room: float, price: float) -> tuple[Bools, bool]:
    """Find the changes to the relaxation's list that gain most value and cost at most ``room``.

    ``gain`` and ``extra_cost`` are the effects of flipping each item, and ``price`` is the
    relaxation's value per cost. Returns a mask of the items to flip, and whether the search ran to
    its end, which proves those flips best.

    This is dynamic programming, in which a state is a set of flips. A state is dropped when another
    gains as much for no more cost, or when its bound shows that no further flip could make it best.
    """
    penalty = np.abs(gain - price * extra_cost)
    order = np.argsort(penalty, kind="stable")
    spent = np.zeros(1)
    gained = np.zeros(1)
    history: list[Ints] = []  # for each state kept: 2 × its parent, + 1 if the item was flipped
    best_gain = 0.0
    best_step = -1
    best_state = 0
    states_tried = 0
    for step, item in enumerate(order):
        alive = np.flatnonzero(gained + price * (room - spent) - penalty[item] > best_gain)
        states_tried += alive.size
        if not alive.size or states_tried > _MAX_STATES:
            break
        # Each state has two children: one that leaves this item alone, and one that flips it.
        link = np.concatenate([2 * alive, 2 * alive + 1])
        spent = np.concatenate([spent[alive], spent[alive] + extra_cost[item]])
        gained = np.concatenate([gained[alive], gained[alive] + gain[item]])
        # Keep the states that gain more than every cheaper state.
        by_cost = np.argsort(spent, kind="stable")
        front = by_cost[np.diff(np.maximum.accumulate(gained[by_cost]), prepend=-np.inf) > 0]
        spent = spent[front]
        gained = gained[front]
        history.append(link[front])
        leader = np.searchsorted(spent, room, side="right") - 1
        if leader >= 0 and gained[leader] > best_gain:
            best_gain = gained[leader]
            best_step = step
            best_state = int(leader)

    # Walk back from the best state through its parents.
    flips = np.zeros(order.size, dtype=bool)
    for step in range(best_step, -1, -1):
        best_state, is_flipped = divmod(int(history[step][best_state]), 2)
        flips[order[step]] = is_flipped
    return flips, states_tried <= _MAX_STATES


def _solve_with_cbc(value: Floats, cost: Floats, budget: float, fixed: Bools, free: Ints) -> Bools:
    """Return a mask of the best list within the budget, found by CBC's branch and cut.

    The list holds every item in the mask ``fixed``, and any items whose indices are in ``free``.
    """
    import mip

    free = free[np.lexsort((cost[free], -value[free]))]  # most valuable first, and then cheapest
    room = budget - math.fsum(cost[fixed])
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    model.verbose = 0
    model.threads = 1
    model.max_mip_gap = model.max_mip_gap_abs = 0
    take = [model.add_var(var_type=mip.BINARY) for _ in free]
    scaled_value = value[free] * (_VALUE_SCALE / value[free].max())
    scaled_cost = cost[free] * (_COST_SCALE / budget)
    model.objective = mip.maximize(mip.LinExpr(take, scaled_value.tolist()))
    model += mip.LinExpr(take, scaled_cost.tolist()) <= room * (_COST_SCALE / budget)
    # Two kinds of constraint are implied, but spare CBC a search among near-equal lists: no more
    # items fit than the cheapest ones do, and of two equal values the cheaper is taken first.
    model += mip.xsum(take) <= int(np.sum(np.cumsum(np.sort(cost[free])) <= room * (1 + 1e-9)))
    for item in np.flatnonzero(np.diff(value[free]) == 0):
        model += take[item] >= take[item + 1]
    while True:
        status = model.optimize(max_seconds=_CBC_SECONDS)
        if status != mip.OptimizationStatus.OPTIMAL:
            raise InputError(
                f"solver: CBC did not prove a list of {free.size} undecided stars best within "
                f"{_CBC_SECONDS} s (status {status.name}). Try another solver."
            )
        taken = [item for item, variable in enumerate(take) if variable.x > 0.5]
        chosen = fixed.copy()
        chosen[free[taken]] = True
        if math.fsum(cost[chosen]) <= budget:
            return chosen
        # CBC's tolerance let this list overrun. Forbid it and solve again.
        model += mip.xsum(take[item] for item in taken) <= len(taken) - 1


# The genetic algorithm.


def select_genetic(
    value: Floats, cost: Floats, budget: float, population: int, generations: int, seed: int
) -> Bools:
    """Return a mask of the most valuable list within the budget that a genetic algorithm finds.

    Each of the ``generations`` holds ``population`` genomes. A genome has one bit for each item,
    which says whether the item is on the list. This follows the paper's section 4.
    """
    chosen = (value > 0) & (cost <= budget)
    if math.fsum(cost[chosen]) <= budget:
        return chosen
    useful = np.flatnonzero(chosen)
    random = np.random.default_rng(seed)

    # Genomes are packed eight items to a byte, and totalled through a table for each byte. One
    # complex number carries both an item's fraction of all value (real) and its cost (imaginary).
    items = np.pad(value[useful] / value[useful].sum() + 1j * cost[useful], (0, -useful.size % 8))
    bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
    byte_tables = (items.reshape(-1, 1, 8) * bits).sum(axis=2)

    # The first generation gives each item an equal share of the budget, on average.
    probability = np.minimum(budget / (useful.size * cost[useful]), 0.5)
    genomes = np.array(
        [np.packbits(random.random(useful.size) < probability) for _ in range(population)]
    )
    elite_count = math.ceil(_ELITE_FRACTION * population)
    mutant_count = math.ceil(_MUTATED_FRACTION * population)
    best_genome = np.zeros_like(genomes[0])
    best_value = 0.0
    for _ in range(generations):
        totals = np.zeros(population, dtype=complex)
        for byte_table, byte in zip(byte_tables, genomes.T, strict=True):
            totals += byte_table.take(byte)
        value_fraction = totals.real
        days = totals.imag
        overruns = days > budget * (1 - 1e-12)
        leader = np.argmax(np.where(overruns, -1, value_fraction))
        if not overruns[leader] and value_fraction[leader] > best_value:
            best_genome = genomes[leader].copy()
            best_value = value_fraction[leader]

        # Equation 57. Parents are drawn with a probability in proportion to their fitness.
        fitness = _VALUE_WEIGHT * value_fraction + 1 - np.abs(days - budget) / budget
        fitness -= _OVERRUN_PENALTY * overruns
        roulette = np.maximum(fitness, 1e-12)
        parents = random.choice(
            population, (2, population - elite_count), p=roulette / roulette.sum()
        )
        # Uniform crossover: each bit of a child comes from either parent.
        mother, father = genomes[parents]
        from_mother = random.integers(256, size=mother.shape, dtype=np.uint8)
        children = mother & from_mother | father & ~from_mother
        # Mutation: flip one bit in each of a few children.
        flipped = random.integers(useful.size, size=mutant_count)
        mutants = random.choice(len(children), mutant_count, replace=False)
        children[mutants, flipped // 8] ^= (128 >> flipped % 8).astype(np.uint8)
        elite = genomes[np.argsort(-fitness, kind="stable")[:elite_count]]
        genomes = np.concatenate([elite, children])
    chosen[useful] = np.unpackbits(best_genome, count=useful.size)
    return chosen


# At most one of several options for each star.


class Options(NamedTuple):
    """The ways to observe one star, of which at most one is chosen."""

    value: Floats
    """The value of each option."""
    cells: Floats
    """The cost of each option, as a whole number of the equal cells that make up the budget."""


def best_options(stars: Sequence[Options], budget_cells: int) -> tuple[float, Ints]:
    """Choose at most one option for each star, for the greatest total value within a budget.

    The time budget is divided into ``budget_cells`` equal cells, and each option costs a whole
    number of them. Returns the total value, and for each star the index of its chosen option, or
    `NO_OPTION` if the star is not observed.
    """
    # Dynamic programming: best[n] is the greatest value that the stars so far give in n cells.
    best = np.zeros(budget_cells + 1)
    picks = np.full((len(stars), best.size), NO_OPTION, dtype=np.int32)
    for options, pick in zip(stars, picks, strict=True):
        without_star = best.copy()
        for option in _options_worth_trying(options, budget_cells):
            cells = int(options.cells[option])
            total = without_star[: best.size - cells] + options.value[option]
            is_better = total > best[cells:]
            np.copyto(best[cells:], total, where=is_better)
            np.copyto(pick[cells:], option, where=is_better)

    # Walk back from the last star, taking each star's pick for the cells that remain.
    chosen = np.full(len(stars), NO_OPTION)
    cells_left = budget_cells
    for star in reversed(range(len(stars))):
        chosen[star] = picks[star, cells_left]
        if chosen[star] != NO_OPTION:
            cells_left -= int(stars[star].cells[chosen[star]])
    return float(best[-1]), chosen


def _options_worth_trying(options: Options, budget_cells: int) -> list[int]:
    """Return, cheapest first, the indices of the options that fit and beat every cheaper one."""
    order = np.argsort(options.cells, kind="stable")
    value = options.value[order]
    best_cheaper_value = np.maximum.accumulate(np.append(0, value[:-1]))
    fits = options.cells[order] <= budget_cells
    return list(order[fits & (value > best_cheaper_value)].tolist())
