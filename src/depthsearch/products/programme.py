"""A programme of known planets: which to observe, when and for how long."""

from pathlib import Path
from typing import Any

from depthsearch.pipeline.listings import listing_steps
from depthsearch.pipeline.product import Product, Section, Target
from depthsearch.pipeline.running import load_whole
from depthsearch.pipeline.steps import EachScenario
from depthsearch.products.flight import CODE, PROGRAMME, has_programme
from depthsearch.report.columns import flight
from depthsearch.report.page.sections import Page


def _page_data(path: Path | None, page: Page) -> dict[str, Any]:
    from depthsearch.report.page.programme import programme_data

    assert path
    return programme_data(load_whole(path), page)


_CHOOSING = EachScenario(
    "make_programme",
    "Choose the known planets to observe, with their dates and times.",
    stage=PROGRAMME,
    code=CODE,
    counted_as="programme",
)
_DATASET, _TABLE = listing_steps(_CHOOSING, {"programme.csv": flight.PROGRAMME})

PRODUCT = Product(
    name="programme",
    is_wanted=has_programme,
    takes_names=has_programme,
    steps=[_CHOOSING, _DATASET, _TABLE],
    targets=[Target("table", [_DATASET, _TABLE])],
    section=Section("programme", _page_data, _DATASET),
)
