"""Simulated missions, which fly the schedule through drawn universes."""

from depthsearch.config.sweep import Sweep
from depthsearch.errors import InputError
from depthsearch.pipeline.listings import listing_steps
from depthsearch.pipeline.product import Product, Target
from depthsearch.pipeline.steps import EachScenario
from depthsearch.products.flight import CODE, MISSIONS, has_missions
from depthsearch.report.columns import flight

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
_LISTS = listing_steps(_FLYING, {"missions.csv": flight.MISSIONS, "mission_log.csv": flight.LOG})

PRODUCT = Product(
    name="missions",
    is_wanted=has_missions,
    takes_names=has_missions,
    check=_check,
    steps=[_FLYING, *_LISTS],
    targets=[Target("table", _LISTS)],
)
