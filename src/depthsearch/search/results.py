"""The results of a search: one design's real run, and the whole search of one scenario."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from depthsearch.config.results import Output, Result
from depthsearch.numerics.units import Bools, Floats, Ints, Texts

_BY_COUNT = ("search_count",)
_BY_STAR = ("search_star",)
_BY_KEY = ("search_key",)
_BY_RUN = ("search_run",)
_BY_AIM = ("search_aim",)
_ON_FRONT = ("search_front",)
_Stars = Annotated[Texts, Output("Star that is observed", _BY_STAR)]
_StarYields = Annotated[
    Floats, Output("Planned yield of the star; over several designs, its mean", _BY_STAR)
]


@dataclass(frozen=True, kw_only=True)
class Trial(Result):
    """The count of one design: the simulated missions' if there are any, or else the plan's."""

    search_mean: Annotated[float, Output("Mean count of the design")]
    search_count: Annotated[Floats, Output("Number of planets", _BY_COUNT)]
    search_chance: Annotated[Floats, Output("Probability of at least this count", _BY_COUNT)]
    search_star: _Stars
    search_star_yield: _StarYields

    def chance_of(self, goal: float) -> float:
        """Return the probability of ``goal`` or more planets."""
        return float(np.interp(math.ceil(goal), self.search_count, self.search_chance))

    def reached_with(self, confidence: float) -> float:
        """Return the count that is reached with a probability of ``confidence``.

        It is interpolated between whole counts, so that it is a continuous function of the design.
        It is at least a whole goal exactly when `chance_of` that goal is at least ``confidence``.
        """
        if not self.search_mean:
            return 0.0
        above = int(np.argmax(self.search_chance < confidence))
        pair = [above, above - 1]
        return float(np.interp(confidence, self.search_chance[pair], self.search_count[pair]))


@dataclass(frozen=True, kw_only=True)
class SearchResult(Result):
    """One scenario's search: every real run, the best run for each aim, and the front."""

    search_key: Annotated[Texts, Output("Configuration key that is varied", _BY_KEY)]
    search_low: Annotated[Floats, Output("Least value of the key", _BY_KEY, None)]
    search_high: Annotated[Floats, Output("Greatest value of the key", _BY_KEY, None)]
    search_goal: Annotated[float, Output("Number of planets to reach; NaN without a goal")]
    search_is_simulated: Annotated[bool, Output("Whether counts are those of simulated missions")]
    search_fit_error: Annotated[
        float, Output("Root-mean-square leave-one-out error of the fit to the samples' ln(count)")
    ]

    search_run: Annotated[Ints, Output("Number of the real run, from 1", _BY_RUN)]
    search_run_value: Annotated[Floats, Output("Value of the key", _BY_RUN + _BY_KEY, None)]
    search_run_cost: Annotated[Floats, Output("Cost of the design", _BY_RUN, None)]
    search_run_count: Annotated[Floats, Output("Mean count of the design", _BY_RUN)]
    search_run_chance: Annotated[Floats, Output("Probability of reaching the goal", _BY_RUN)]
    search_run_is_sample: Annotated[
        Bools, Output("Whether the design is a Sobol sample, and not a check of the fit", _BY_RUN)
    ]

    search_aim: Annotated[Ints, Output("Number of the aim, from 1", _BY_AIM)]
    search_confidence: Annotated[
        Floats, Output("Probability with which the goal is to be reached, or NaN", _BY_AIM)
    ]
    search_budget: Annotated[
        Floats, Output("Greatest cost allowed; NaN if the aim is the goal", _BY_AIM, None)
    ]
    search_best_run: Annotated[Ints, Output("Number of the best run for the aim", _BY_AIM)]
    search_is_met: Annotated[Bools, Output("Whether that run meets the aim", _BY_AIM)]

    search_front: Annotated[Ints, Output("Number of the point on the front, from 1", _ON_FRONT)]
    search_front_count: Annotated[Floats, Output("Mean count, from the fit", _ON_FRONT)]
    search_front_cost: Annotated[Floats, Output("Least cost for that count", _ON_FRONT, None)]
    search_front_value: Annotated[Floats, Output("Value of the key", _ON_FRONT + _BY_KEY, None)]

    search_star: _Stars
    search_star_yield: _StarYields
    search_star_share: Annotated[
        Floats, Output("Fraction of the sampled designs that observe the star", _BY_STAR)
    ]
