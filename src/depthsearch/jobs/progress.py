"""A line of progress now and then, for work that turns out to be long."""

import os
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
INTERVAL_SECONDS = 10
QUIET_VARIABLE = "DEPTHSEARCH_QUIET"
"""Set while `depthsearch run` shows its own progress bar."""


def with_progress(items: Iterable[Item], total: int, label: object) -> Iterator[Item]:
    shown = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - shown >= INTERVAL_SECONDS and QUIET_VARIABLE not in os.environ:
            shown = time.monotonic()
            print(f"{label}: {done:,} of {total:,} scenarios", flush=True)
