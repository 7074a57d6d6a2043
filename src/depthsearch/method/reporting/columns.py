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
        "The 5th and 95th percentiles of the number of planets found, from Poisson noise alone",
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
"""The columns about the planets per star that are inferred from a survey's detections."""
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


_RESERVED_IN_TARGETS = frozenset(["integration_days"])
"""Headings of targets.csv that a step's columns must not take."""


def _free_prefix(name: str, marker: str, columns: Sequence[Column], taken: Container[str]) -> str:
    """The prefix for the headings of ``columns`` that belong to a user's region or step ``name``.

    It is normally ``name_``. If a heading would then clash with a fixed one or one in ``taken``,
    ``marker`` is put in front: the region `total` has `region_total_detections`. A region that is
    itself called `region_total` then gets a second marker.
    """
    prefix = f"{name}_"
    if name.startswith(marker):
        prefix = marker + _free_prefix(name.removeprefix(marker), marker, columns, taken)
    while any(
        prefix + suffix in _fixed_headings() or prefix + suffix in taken
        for suffix in names_of(columns)
    ):
        prefix = marker + prefix
    return prefix


def region_prefix(region: str, swept: Container[str]) -> str:
    """The prefix of a region's CSV headings, chosen not to clash with the ``swept`` keys."""
    return _free_prefix(region, "region_", OF_A_REGION, swept)


def step_prefix(step: str, swept: Iterable[str]) -> str:
    """The prefix of a further spectrum's CSV headings, chosen not to clash with ``swept`` keys."""
    return _free_prefix(step, "step_", OF_A_STEP, _RESERVED_IN_TARGETS.union(swept))


def in_region(column: Column, region: str, swept: Container[str]) -> Column:
    """A copy of ``column`` for one region, with the region's name in its heading and label."""
    is_a_count = column.name == REGION_DETECTIONS.name
    where = of_class(region) if is_a_count else f" in {class_name(region)}"
    return _specialised(column, region_prefix(region, swept), "{where}", where)


def of_step(column: Column, step: str, swept: Iterable[str]) -> Column:
    """A copy of ``column`` for one step of `further_spectra`, named in its heading and label."""
    return _specialised(column, step_prefix(step, swept), "{step}", step)


def _specialised(column: Column, prefix: str, placeholder: str, words: str) -> Column:
    """A copy of ``column`` with ``prefix`` on its headings and ``words`` for a placeholder."""
    # The label is formatted again later, so braces in a user's name must be doubled.
    escaped = words.replace("{", "{{").replace("}", "}}")
    return column._replace(
        name=prefix + column.name,
        upper=column.upper and prefix + column.upper,
        label=column.label.replace(placeholder, escaped),
    )
