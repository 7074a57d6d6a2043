"""A line of progress now and then, for work that turns out to be long."""

import os
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
INTERVAL_SECONDS = 10
"""The time between two lines of progress."""
QUIET_VARIABLE = "DEPTHSEARCH_QUIET"
"""The environment variable that silences these lines, while `depthsearch run` shows its own bar."""


def with_progress(items: Iterable[Item], total: int, label: object) -> Iterator[Item]:
    """Yield the items, one for each of ``total`` scenarios, and now and then print how many are
    done.
    """
    last_printed = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - last_printed >= INTERVAL_SECONDS and QUIET_VARIABLE not in os.environ:
            last_printed = time.monotonic()
            print(f"{label}: {done:,} of {total:,} scenarios", flush=True)
