"""A programme of known planets: which to observe, when and for how long."""

from pathlib import Path
from typing import Any

from depthsearch.jobs.listings import listing_steps
from depthsearch.jobs.product import Product, Section, Target
from depthsearch.jobs.running import load_whole
from depthsearch.jobs.steps import EachScenario
from depthsearch.report.page.sections import Page
from depthsearch.scheduling import results
from depthsearch.scheduling.steps import CODE, PROGRAMME, has_programme


def _page_data(path: Path | None, page: Page) -> dict[str, Any]:
    from depthsearch.known_planets.page.programme import programme_data

    assert path
    return programme_data(load_whole(path), page)


_CHOOSING = EachScenario(
    "make_programme",
    "Choose the known planets to observe, with their dates and times.",
    stage=PROGRAMME,
    code=CODE,
    counted_as="programme",
)
_DATASET, _TABLE = listing_steps(_CHOOSING, {"programme.csv": results.PROGRAMME})

PRODUCT = Product(
    name="programme",
    is_wanted=has_programme,
    takes_names=has_programme,
    steps=[_CHOOSING, _DATASET, _TABLE],
    targets=[Target("table", [_DATASET, _TABLE])],
    section=Section("programme", _page_data, _DATASET),
)
