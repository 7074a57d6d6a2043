"""The three solvers on over 2,000 stars, against the paper's claim about two of them."""

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.measure import Row, seconds, select_targets
from depthsearch import Scenario
from depthsearch.method.selection.selection import METRIC_OFFSET
from depthsearch.numerics.knapsack import select_exact, select_genetic
from depthsearch.numerics.units import Bools


def solvers() -> Iterator[Row]:
    keys = {"spectral_types": "all", "exclude_binaries": False, "max_days_per_target": 365}
    stars = select_targets(
        Scenario().replace(diameter_m=16, jitter_mas=0.1, post_processing=3, **keys)
    )
    c_k, days = stars.c_k, stars.integration_days
    value = c_k + METRIC_OFFSET * c_k[c_k > 0].min()
    problem = (value, days, 365.0)
    best = value[select_exact(*problem)].sum()
    times: list[float] = []
    ways: dict[str, Callable[[], Bools]] = {
        "`cbc`": partial(select_exact, *problem, always_cbc=True),
        "`exact`": partial(select_exact, *problem),
        "`genetic`, 1,000 × 1,000 generations": partial(select_genetic, *problem, 1000, 1000, 0),
        "`genetic`, the paper's 10,000 × 1,000": partial(select_genetic, *problem, 10_000, 1000, 0),
    }
    for name, solve in ways.items():
        lists: list[Bools] = []
        repeats = 1 if "genetic" in name else 7
        times.append(seconds(lambda s=solve, out=lists: out.append(s()), repeats))
        shortfall, ratio = 1 - value[lists[0]].sum() / best, times[-1] / times[0]
        quality = f"{shortfall:.2%} under the best sum" if shortfall > 1e-12 else "the best sum"
        quality = f"{shortfall:.0e} under the best sum" if 1e-12 < shortfall < 1e-4 else quality
        result = f"{quality} in {times[-1]:.3g} s, {ratio:,.2f}× CBC's time"
        yield Row(f"Solver {name}, {days.size:,} stars", result)
