"""The yield by class of planet, and where the time goes."""

from depthsearch.jobs.code import FIGURES, TABLES
from depthsearch.jobs.figures import Figure, as_in_the_memo
from depthsearch.jobs.product import Product, Section
from depthsearch.method.steps import SUMMARY
from depthsearch.scenarios.sweep import Sweep
from depthsearch.scheduling.steps import has_programme
from depthsearch.summary.page.breakdown import breakdown_data


def _has_classes(sweep: Sweep) -> bool:
    regions = {region for each in sweep.values("regions") for region in each}
    return sweep.has_rates and (len(regions) > 1 or "kopparapu" in regions)


def _has_parts_of_time(sweep: Sweep) -> bool:
    has_overheads = any(sweep.values("overhead_days")) or max(sweep.values("overhead_factor")) > 1
    return sweep.is_timed and (sweep.has_visits or has_overheads or has_programme(sweep))


_CLASSES = Figure(
    "classes",
    "Expected detections in each class of planet.",
    draw="summary.figures.breakdown:class_bars",
    source=SUMMARY,
    cases=as_in_the_memo,
    code=FIGURES + TABLES,
    is_wanted=_has_classes,
)
_TIME = Figure(
    "time",
    "Where the time goes: images, their overheads, follow-up, spectra and known planets.",
    draw="summary.figures.breakdown:time_bars",
    source=SUMMARY,
    cases=as_in_the_memo,
    code=FIGURES + TABLES,
    is_wanted=_has_parts_of_time,
)

PRODUCT = Product(
    name="breakdown",
    is_wanted=lambda sweep: _has_classes(sweep) or _has_parts_of_time(sweep),
    steps=[_CLASSES, _TIME],
    section=Section("breakdown", breakdown_data, SUMMARY),
)
