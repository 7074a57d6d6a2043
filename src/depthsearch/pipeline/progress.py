"""A line of progress now and then, for work that turns out to be long."""

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
INTERVAL_SECONDS = 10


def with_progress(items: Iterable[Item], total: int, label: object) -> Iterator[Item]:
    shown = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if time.monotonic() - shown >= INTERVAL_SECONDS:
            shown = time.monotonic()
            print(f"{label}: {done:,} of {total:,} scenarios", flush=True)
