"""The names that datasets and tables use, which a dimension of designs therefore cannot have."""

from collections.abc import Sequence

from depthsearch.errors import InputError
from depthsearch.io.datasets.variables import VARIABLES
from depthsearch.jobs.product import Product
from depthsearch.jobs.steps import Table
from depthsearch.method.reporting.columns import OF_A_REGIONS_COUNT
from depthsearch.report.columns import names_of
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.sweep import Sweep

_STARTS = ("has_", "scenario_", "count_", "variance_share_")
_ENDINGS = tuple(f"_{name}" for name in names_of(OF_A_REGIONS_COUNT))


def refuse_taken_names(sweep: Sweep, products: Sequence[Product]) -> None:
    taken = _names_in_use([product for product in products if product.takes_names(sweep)])
    for name in sweep.axes:
        looks_taken = name in taken or name.startswith(_STARTS) or name.endswith(_ENDINGS)
        if looks_taken and name not in KEYS:
            raise InputError(
                f"sweep: datasets and tables use the name '{name}' for something else. Give these "
                "designs another, such as `design`."
            )


def _names_in_use(products: Sequence[Product]) -> set[str]:
    names = {*VARIABLES, *(dim for variable in VARIABLES.values() for dim in variable.dims)}
    tables = [step for product in products for step in product.steps if isinstance(step, Table)]
    for columns in (each for table in tables for each in table.columns.values()):
        names.update(names_of(columns))
        names.update(column.if_swept for column in columns if column.if_swept)
    return names
