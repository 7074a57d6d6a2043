"""How a mission's yield follows the rate of planets, when its budget must pay for their spectra.

The yield is the price of the budget plus the stars' profits. That sum is least at the right price,
so a price that is a little off hardly changes it.
"""

import math

import numpy as np

from depthsearch.missions.planets import Mission
from depthsearch.missions.planner import Planner, Rules
from depthsearch.missions.precursor import KnownBeforehand
from depthsearch.numerics.units import Floats

_FREE = 0.002  # a budget that is worth so little of the yield cannot move it by more
_PRICE_POWER = 0.75  # a day's price goes about as this power of the rates


def reprice(
    planner: Planner | None, rules: Rules, known: KnownBeforehand, price: float, change: float
) -> float:
    """Plan by new ``rules``, for ``change`` times the planets that had this price."""
    if not planner:
        return known.price_for(rules.budget)
    planner.rules = rules
    least = _FREE * planner.choice().gain.sum() / rules.budget
    price = max(price * change**_PRICE_POWER, least / 2)
    planner.improve(price)
    return planner.find_price(price, rules.budget, stride=1.15, within=0.04, free=_FREE)


def blind_profits(planner: Planner | None, price: float) -> Floats:
    return np.maximum(planner.choice().profit(price), 0) if planner else np.zeros(0)


def rate_growth(
    mission: Mission, planner: Planner | None, rules: Rules, known: KnownBeforehand, price: float
) -> tuple[float, float] | None:
    """a and b in ln(yield) = a·x + b·x², for e^x times the planets. The planner is left as it was.

    None if the rates have no errors, or planets cost nothing once they are found.
    """
    if not (mission.spectra and mission.goal.occurrence.has_errors):
        return None
    start = planner.choice() if planner else None

    def yield_at(factor: float) -> float:
        own = rules.for_rates_times(factor)
        new = price if planner and factor == 1 else reprice(planner, own, known, price, factor)
        profit = blind_profits(planner, new).sum() + known.profits(new, 0).sum()
        if planner and start:
            planner.rules = rules
            planner.adopt(start.date, start.level)
        return float(factor * (profit + new * own.budget))

    fewer, same, more = map(yield_at, (1 / math.e, 1, math.e))
    if not fewer * same * more:
        return None
    down = math.log(same / fewer)
    up = math.log(more / same)
    return (up + down) / 2, min((up - down) / 2, 0)
