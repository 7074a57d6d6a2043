"""Settings of the whole test run: one thread for each process, and a sample of the combinations."""

import os
import random

# The tests already run on every core. A second BLAS thread would only spin while it waits for one.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")


SAMPLED_FRACTION = 0.15


def pytest_addoption(parser):
    parser.addoption("--all-combinations", action="store_true", help="run them all, not a sample")


def pytest_collection_modifyitems(config, items):
    """Each test's name seeds its draw, so that adding a test does not change the others' fate."""
    if config.getoption("--all-combinations"):
        return
    combinations = (item for item in items if item.get_closest_marker("combination"))
    left_out = {
        item for item in combinations if random.Random(item.name).random() > SAMPLED_FRACTION
    }
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]
