"""What every script shares: its order, its files, progress and errors."""

import argparse
import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from depthsearch.config.load import sweep_from_plain
from depthsearch.config.scenario import Scenario
from depthsearch.config.sweep import Point, Sweep
from depthsearch.errors import InputError
from depthsearch.store import netcdf, provenance
from depthsearch.store.variables import Record

_PROGRESS_SECONDS = 10


@dataclass(frozen=True)
class Job:
    order: dict[str, Any]
    inputs: list[Path]
    outputs: list[Path]

    @cached_property
    def sweep(self) -> Sweep:
        return sweep_from_plain(self.order["configuration"])

    def attributes(self, title: str) -> dict[str, Any]:
        attrs = provenance.attributes(title, self.order["configuration"], self.order["inputs"])
        return attrs | {"fingerprint": provenance.fingerprint(self.order)}

    def run_stage(self, title: str, stage: Callable[..., Record]) -> None:
        """Store ``stage(scenario)``, or ``stage(record, scenario)`` if there is an input, for
        every scenario of the job."""
        with ExitStack() as stack:
            sources = [
                stack.enter_context(netcdf.opened(path, self.order["source"]))
                for path in self.inputs
            ]
            records = (
                (point, stage(*(source.read(point) for source in sources), scenario))
                for point, scenario in self.scenarios()
            )
            netcdf.write(
                self.outputs[0], self.sweep.labels, records, lambda: self.attributes(title)
            )

    def scenarios(self) -> Iterator[tuple[Point, Scenario]]:
        """Each scenario in turn, with a line of progress now and then."""
        progress = Progress(self.outputs[0], self.sweep.size)
        for point in self.sweep.points():
            yield point, self.sweep.scenario(point)
            progress.advance()


class Progress:
    def __init__(self, output: Path, total: int) -> None:
        self._output, self._total, self._done = output, total, 0
        self._shown = time.monotonic()

    def advance(self) -> None:
        self._done += 1
        if time.monotonic() - self._shown >= _PROGRESS_SECONDS:
            self._shown = time.monotonic()
            print(f"{self._output}: {self._done:,} of {self._total:,} scenarios", flush=True)


@contextmanager
def this_job() -> Iterator[Job]:
    """The job that the command line describes. Bad input ends it with a message."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--order", type=json.loads, default={})
    parser.add_argument("--input", type=Path, nargs="*", default=[])
    parser.add_argument("--output", type=Path, nargs="+", required=True)
    arguments, start = parser.parse_args(), time.monotonic()
    try:
        yield Job(arguments.order, arguments.input, arguments.output)
    except InputError as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {arguments.output[0]} in {time.monotonic() - start:.2f} s.", file=sys.stderr)
