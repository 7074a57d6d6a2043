"""The columns that regions and further spectra have, whose headings start with a user's name."""

from collections.abc import Container, Iterable, Sequence
from functools import cache

from depthsearch.config.results import as_probability, as_range
from depthsearch.jobs.catalogue import all_products
from depthsearch.jobs.steps import TableStep
from depthsearch.method.convolution.distribution import POISSON_ONLY
from depthsearch.method.populations.class_names import class_name
from depthsearch.method.reporting.counted import of_class
from depthsearch.method.results import Frequency
from depthsearch.report.columns import Column, column_of, columns_of, names_of

UNCERTAINTY = (
    Column(
        "poisson_low",
        f"90% interval ({POISSON_ONLY})",
        "Nine surveys in ten find a number of planets between these two, by Poisson chance alone",
        form=as_range,
        upper="poisson_high",
    ),
    Column(
        "chance_of_detection",
        f"Chance of at least one ({POISSON_ONLY})",
        "Chance of finding at least one planet",
        form=as_probability,
    ),
    column_of("occurrence_error_minus"),
)
"""The uncertainty of an expected number of detections, on the whole grid or in a region."""
FREQUENCY = tuple(columns_of(Frequency).values())
REGION_DETECTIONS = column_of("region_detections")
OF_A_REGIONS_COUNT = (REGION_DETECTIONS, *UNCERTAINTY)
OF_A_REGION = (*OF_A_REGIONS_COUNT, *FREQUENCY)
"""Each region has these columns, with the region's name before their headings."""
OF_A_STEP = (column_of("step_spectra"), column_of("step_days"))
"""Each step of `further_spectra` has these columns, with the step's name before their headings."""
SHOWN_IF_ANY = (column_of("known_beforehand"), column_of("follow_up_days"))
"""Tables for people leave these columns out where they are 0 throughout."""


@cache
def _fixed_headings() -> frozenset[str]:
    """The headings of table.csv that no user's name is part of."""
    tables = (
        step for product in all_products() for step in product.steps if isinstance(step, TableStep)
    )
    return frozenset(
        name for table in tables for name in names_of(table.columns.get("table.csv", ()))
    )


_OF_TARGETS = frozenset(["integration_days"])


def _prefix(name: str, mark: str, own: Sequence[Column], taken: Container[str]) -> str:
    """What some columns start with: a user's name, unless that would give one a name in use.

    The region `total` has `region_total_detections`. One that is itself called `region_total` makes
    way in turn.
    """
    prefix = f"{name}_"
    if name.startswith(mark):
        prefix = mark + _prefix(name.removeprefix(mark), mark, own, taken)
    while any(prefix + end in _fixed_headings() or prefix + end in taken for end in names_of(own)):
        prefix = mark + prefix
    return prefix


def region_prefix(region: str, swept: Container[str]) -> str:
    return _prefix(region, "region_", OF_A_REGION, swept)


def step_prefix(step: str, swept: Iterable[str]) -> str:
    return _prefix(step, "step_", OF_A_STEP, _OF_TARGETS.union(swept))


def in_region(column: Column, region: str, swept: Container[str]) -> Column:
    is_a_count = column.name == REGION_DETECTIONS.name
    where = of_class(region) if is_a_count else f" in {class_name(region)}"
    return _named(column, region_prefix(region, swept), "{where}", where)


def of_step(column: Column, step: str, swept: Iterable[str]) -> Column:
    return _named(column, step_prefix(step, swept), "{step}", step)


def _named(column: Column, prefix: str, placeholder: str, words: str) -> Column:
    literal = words.replace("{", "{{").replace("}", "}}")
    return column._replace(
        name=prefix + column.name,
        upper=column.upper and prefix + column.upper,
        label=column.label.replace(placeholder, literal),
    )
