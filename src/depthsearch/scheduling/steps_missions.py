"""Simulated missions, which fly the schedule through drawn universes."""

from depthsearch.errors import InputError
from depthsearch.jobs.listings import listing_steps
from depthsearch.jobs.product import Product, Target
from depthsearch.jobs.steps import EachScenario
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling import results
from depthsearch.scheduling.steps import CODE, MISSIONS, has_missions

_MOST_IN_A_SWEEP = 5_000_000


def _check(sweep: Sweep) -> list[str]:
    rows = sweep.size * max(sweep.values("simulated_missions"))
    if has_missions(sweep) and rows > _MOST_IN_A_SWEEP:
        raise InputError(
            f"simulated_missions: scenarios × missions is {rows:,}, and the limit is "
            f"{_MOST_IN_A_SWEEP:,}. A thousand missions give a chance to within 1.6 points."
        )
    return []


_FLYING = EachScenario(
    "simulate_missions",
    "Fly the schedule through many drawn universes.",
    stage=MISSIONS,
    code=CODE,
    counted_as="missions",
)
_LISTS = listing_steps(_FLYING, {"missions.csv": results.MISSIONS, "mission_log.csv": results.LOG})

PRODUCT = Product(
    name="missions",
    is_wanted=has_missions,
    takes_names=has_missions,
    check=_check,
    steps=[_FLYING, *_LISTS],
    targets=[Target("table", _LISTS)],
)
