"""What to ask a cluster for. Both figures are several times the need, and double on each retry."""

import math

from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.sweep import Sweep

_WITH_SPREADS = 10  # a scenario is counted again for each albedo and level of dust


def memory_mb(sweep: Sweep, attempt: int) -> int:
    """Jobs hold one scenario at a time, so this follows the grid and the model, not the batch."""
    values = sweep.values
    size_bins = max(values("mass_bins" if sweep.is_thermal else "radius_bins"))
    cells = size_bins * max(values("sma_bins"))
    layers = 1 + max(sum(15 if r == "kopparapu" else 1 for r in rs) for rs in values("regions"))
    extra = 400 if _cost(sweep) > 1 else 0
    return math.ceil(600 + extra + cells * layers * 1e-3) * 2 ** (attempt - 1)


def runtime_minutes(sweep: Sweep, scenarios: int, attempt: int) -> int:
    seconds = 0.2 * scenarios * _cost(sweep) * max(1, max(sweep.values("sma_bins")) / 100)
    return math.ceil(5 + seconds / 60) * 2 ** (attempt - 1)


def _cost(sweep: Sweep) -> float:
    """The slowest scenario's time, roughly, as a multiple of the default's."""
    by_work: dict[str, float] = {}
    for name, key in KEYS.items():
        for work, factor, studies in key.slows:
            if not sweep.studies.isdisjoint(studies):
                by_work[work] = by_work.get(work, 1) * max(map(factor, sweep.values(name)))
    longest = max(1, *by_work.values())
    return longest * _WITH_SPREADS if sweep.has_spreads else longest
