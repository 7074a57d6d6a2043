"""Every product that the capabilities declare, and the stages that they add to a summary."""

from functools import cache

from depthsearch.capabilities import modules_named
from depthsearch.jobs.product import Product
from depthsearch.jobs.stages import Stage
from depthsearch.scenarios.sweep import Sweep


def _declared_products() -> list[Product]:
    """Every product, in the order of the capabilities. A stage comes after those it starts from."""
    return [product for module in modules_named("steps") for product in module.PRODUCTS]


@cache
def all_products() -> tuple[Product, ...]:
    """Return every capability's `Product`s: its groups of jobs, with the files that they write.

    Their order is that of the sections of index.html, and of the lines that end a run.
    """
    return tuple(sorted(_declared_products(), key=lambda product: product.position))


def added_stages(sweep: Sweep) -> list[Stage]:
    """The stages besides the method's whose totals join a sweep's summary, in running order."""
    return [
        product.adds_to_summary
        for product in _declared_products()
        if product.adds_to_summary and product.is_wanted(sweep)
    ]
