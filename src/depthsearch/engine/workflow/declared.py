"""The rules and targets that the products declare."""

from depthsearch.jobs.catalogue import all_products
from depthsearch.jobs.figures import FigureStep
from depthsearch.jobs.product import Target

PRODUCTS = all_products()
STEPS = {step.name: step for product in PRODUCTS for step in product.steps}
RULES = {step.rule.name: step.rule for step in STEPS.values()}


def _targets_by_name() -> dict[str, list[Target]]:
    figures = Target("figures", [step for step in STEPS.values() if isinstance(step, FigureStep)])
    by_name: dict[str, list[Target]] = {}
    for target in [*(each for product in PRODUCTS for each in product.targets), figures]:
        by_name.setdefault(target.name, []).append(target)
    return by_name


TARGETS = _targets_by_name()
