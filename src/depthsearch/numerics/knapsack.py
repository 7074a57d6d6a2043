"""Exact 0/1 target selection (the paper's section 4).

The linear relaxation takes items in order of value per cost, up to the first that does not fit.
That item sets a price, and going against the relaxation for any other item lowers its bound by
a penalty, |value − price·cost|. An item is decided once its penalty would drop the bound below
a list already in hand. Items are tried in order of penalty, and CBC is given what is left.
"""

import math
from functools import cache

import numpy as np

from depthsearch.errors import InputError
from depthsearch.numerics.units import Bools, Floats, Ints

_MAX_STATES = 5_000_000
_VALUE_SCALE = 1e6  # CBC's tolerances are absolute; unscaled, it overlooks the least stars
_COST_SCALE = 1e4
_CBC_SECONDS = 600


def select_exact(value: Floats, cost: Floats, budget: float, always_cbc: bool = False) -> Bools:
    """The items of greatest total value whose costs, all positive, fit the budget.

    CBC is skipped where the bounds alone prove a list best, unless ``always_cbc`` is set.
    """
    chosen = (value > 0) & (cost <= budget)
    if math.fsum(cost[chosen]) <= budget:
        return chosen
    useful = np.flatnonzero(chosen)
    order = useful[np.argsort(-value[useful] / cost[useful], kind="stable")]
    value = value[order]
    cost = cost[order]
    split = min(int(np.searchsorted(np.cumsum(cost), budget, side="right")), order.size - 1)
    relaxed = np.arange(order.size) < split
    price = value[split] / cost[split]
    penalty = np.abs(value - price * cost)
    room = budget - math.fsum(cost[relaxed])

    sign = np.where(relaxed, -1, 1)
    flips, proved = _best_flips(sign * value, sign * cost, room + 1e-13 * budget, price)
    best = relaxed ^ flips
    fits = math.fsum(cost[best]) <= budget
    if always_cbc or not (proved and fits):
        gap = price * room - (np.sum(sign * value * flips) if fits else -value.max())
        undecided = penalty <= gap + 1e-12 * value.sum()
        best = _branch_and_cut(value, cost, budget, relaxed & ~undecided, np.flatnonzero(undecided))
    chosen[order] = best
    return chosen


@cache
def load_cbc() -> None:
    """Choose one of two items. A process's first problem takes longer than a real one then does."""
    _branch_and_cut(np.array([2.0, 1.0]), np.ones(2), 1.5, np.zeros(2, bool), np.arange(2))


def _best_flips(gain: Floats, extra: Floats, room: float, price: float) -> tuple[Bools, bool]:
    """The changes to the relaxation's list that gain most within ``room``, and if that is proved.

    A state is a set of changes. It is dropped when another gains as much for no more cost, or
    when its bound shows that no further change could make it the best.
    """
    penalty = np.abs(gain - price * extra)
    order = np.argsort(penalty, kind="stable")
    spent = np.zeros(1)
    gained = np.zeros(1)
    history: list[Ints] = []  # for each state kept: 2 × its parent, + 1 if the item was flipped
    best_gain = 0.0
    best_step = -1
    best_link = 0
    states = 0
    for step, item in enumerate(order):
        alive = np.flatnonzero(gained + price * (room - spent) - penalty[item] > best_gain)
        states += alive.size
        if not alive.size or states > _MAX_STATES:
            break
        link = np.concatenate([2 * alive, 2 * alive + 1])
        spent = np.concatenate([spent[alive], spent[alive] + extra[item]])
        gained = np.concatenate([gained[alive], gained[alive] + gain[item]])
        by_cost = np.argsort(spent, kind="stable")
        front = by_cost[np.diff(np.maximum.accumulate(gained[by_cost]), prepend=-np.inf) > 0]
        spent = spent[front]
        gained = gained[front]
        history.append(link[front])
        leader = np.searchsorted(spent, room, side="right") - 1
        if leader >= 0 and gained[leader] > best_gain:
            best_gain = gained[leader]
            best_step = step
            best_link = int(leader)
    flips = np.zeros(order.size, dtype=bool)
    for step in range(best_step, -1, -1):
        best_link, flipped = divmod(int(history[step][best_link]), 2)
        flips[order[step]] = flipped
    return flips, states <= _MAX_STATES


def _branch_and_cut(value: Floats, cost: Floats, budget: float, fixed: Bools, free: Ints) -> Bools:
    """The best list that holds all ``fixed`` items and any of the ``free`` ones."""
    import mip

    free = free[np.lexsort((cost[free], -value[free]))]
    room = budget - math.fsum(cost[fixed])
    model = mip.Model(sense=mip.MAXIMIZE, solver_name=mip.CBC)
    model.verbose = 0
    model.threads = 1
    model.max_mip_gap = model.max_mip_gap_abs = 0
    take = [model.add_var(var_type=mip.BINARY) for _ in free]
    scaled_value = value[free] * (_VALUE_SCALE / value[free].max())
    weight = cost[free] * (_COST_SCALE / budget)
    model.objective = mip.maximize(mip.LinExpr(take, scaled_value.tolist()))
    model += mip.LinExpr(take, weight.tolist()) <= room * (_COST_SCALE / budget)
    # Both kinds of constraint are implied, but spare CBC a search among near-equal lists.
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
