"""The survey's visits on real dates, and what the calendar costs."""

from pathlib import Path
from typing import Any

from depthsearch.errors import WARNING
from depthsearch.jobs.figures import Figure, for_each_result
from depthsearch.jobs.listings import listing_steps
from depthsearch.jobs.product import Product, Section, Target
from depthsearch.jobs.running import load_whole
from depthsearch.jobs.steps import EachScenario
from depthsearch.report.page.sections import Page
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling import results
from depthsearch.scheduling.steps import CODE, SCHEDULE, has_schedule


def unused_dates(sweep: Sweep) -> list[str]:
    """A warning, if the zodi is by date and nothing has one."""
    has_dates = has_schedule(sweep) or any(sweep.values("known_planets"))
    if has_dates or not sweep.is_timed or "by_date" not in sweep.values("zodi"):
        return []
    return [f"{WARNING}without `schedule` or `known_planets`, `zodi: by_date` is `by_latitude`."]


def _page_data(path: Path | None, page: Page) -> dict[str, Any]:
    from depthsearch.scheduling.page.schedule import schedule_data

    assert path
    return schedule_data(load_whole(path), page)


_SCHEDULING = EachScenario(
    "make_schedule",
    "Put the visits on the calendar, and score them there.",
    stage=SCHEDULE,
    code=CODE,
    counted_as="schedule",
)
_DATASET, _TABLE = listing_steps(_SCHEDULING, {"schedule.csv": results.SCHEDULE})
_TIMELINE = Figure(
    "schedule",
    "The visits on the calendar, over each star's seasons.",
    draw="scheduling.figures:timeline",
    source=_DATASET,
    cases=for_each_result(SCHEDULE),
    opens=load_whole,
)

PRODUCT = Product(
    name="schedule",
    is_wanted=has_schedule,
    takes_names=has_schedule,
    check=unused_dates,
    steps=[_SCHEDULING, _DATASET, _TABLE, _TIMELINE],
    targets=[Target("table", [_DATASET, _TABLE])],
    section=Section("schedule", _page_data, _DATASET),
)
