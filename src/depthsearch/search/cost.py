"""What a design costs: a sum of power laws, or a function of the user's."""

import math
from collections.abc import Callable

from depthsearch.config.search import CostTerm, Search
from depthsearch.errors import InputError
from depthsearch.own_physics.functions import FunctionLoader
from depthsearch.scenarios.given_functions import reference_in
from depthsearch.scenarios.numeric import require_numeric
from depthsearch.scenarios.scenario import Scenario
from depthsearch.search.space import Design

Cost = Callable[[Design], float]
"""Gives a design's cost, in the user's own unit."""


def cost_of(search: Search, scenario: Scenario, fixed_cost: float, loader: FunctionLoader) -> Cost:
    """Return the function that prices a design. It raises an InputError if a cost is not finite.

    ``fixed_cost`` is added to every design's. It is that of the scenario's swept designs.
    """
    function: Cost
    if isinstance(search.cost, str):
        if not reference_in(search.cost):
            raise InputError("search.cost: name a function as in costs.py:my_cost")
        function = loader.load("search.cost", search.cost).call_by_name
    else:
        function = _sum_of_terms(search.cost, scenario, search)

    def cost(design: Design) -> float:
        if not math.isfinite(amount := function(design)):
            raise InputError(f"search.cost: it is {amount} at {described(design)}")
        return amount + fixed_cost

    return cost


def _sum_of_terms(terms: dict[str, CostTerm], scenario: Scenario, search: Search) -> Cost:
    """Return the sum of some power laws. A key that is not varied has the scenario's value."""
    for key in terms:
        require_numeric("search.cost", key)
    held = {key: scenario[key] for key in terms if key not in search.vary}
    for key, value in held.items():
        if type(value) not in (int, float):
            raise InputError(f"search.cost: {key} is neither varied nor set to a number")

    def cost(design: Design) -> float:
        values = held | design
        try:
            return sum(
                term.cost * math.pow(values[key] / term.at, term.exponent)
                for key, term in terms.items()
            )
        except (ValueError, OverflowError):  # such as 0 to a negative power
            return math.nan

    return cost


def described(design: Design) -> str:
    """Return a design as text for a message, such as "diameter_m = 6, snr = 5"."""
    return ", ".join(f"{key} = {value:g}" for key, value in design.items())
