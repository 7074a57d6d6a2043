"""Which scenarios share a stage's result, and where that is stored."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import product

from depthsearch.io.datasets.provenance import fingerprint
from depthsearch.jobs.names import slugs
from depthsearch.jobs.stages import Stage
from depthsearch.scenarios.dependencies import Facts
from depthsearch.scenarios.designs import WholeDesign
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import written
from depthsearch.scenarios.sweep import Index, Sweep

DESIGNS_IN_A_JOB = 100
"""Of a batch. A long table has no other key by which to share its work among cores."""


class StagePaths:
    """Where each stage stores each scenario. A path names only the keys that the stage uses, so
    scenarios that differ in other keys share a job."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.unbatched = [axis for axis in sweep.axes if axis not in sweep.batch]
        self._split = [
            axis
            for axis in sweep.batch
            if axis not in KEYS and sweep.count([axis]) > DESIGNS_IN_A_JOB
        ]
        self._keys: dict[tuple[Stage, frozenset[Facts]], set[str]] = {}

    @cached_property
    def _slugs(self) -> dict[str, list[str]]:
        return {axis: slugs(labels) for axis, labels in self.sweep.labels.items()}

    def keys(self, stage: Stage, index: Index) -> set[str]:
        facts = self.sweep.facts_at({axis: index[axis] for axis in self.unbatched})
        if (stage, facts) not in self._keys:
            self._keys[stage, facts] = stage.keys(facts)
        return self._keys[stage, facts]

    def slugs_at(self, index: Index) -> list[str]:
        return [self._slugs[axis][place] for axis, place in index.items()]

    def path(self, stage: Stage, index: Index) -> str:
        keys = self.keys(stage, index)
        parts = []
        for axis in self.unbatched:
            if axis in keys:
                parts.append(f"{axis}={self._slugs[axis][index[axis]]}")
            elif axis not in KEYS and (
                code := self._code(self.sweep.axes[axis][index[axis]], keys)
            ):
                parts.append(f"{axis}={code}")
        for axis in self._split:
            if keys.intersection(self.sweep.keys_set_by[axis]):
                parts.append(f"{axis}=from-{self._places(axis, index).start + 1}")
        return f"{stage.name}/{'/'.join(parts) or 'all'}.nc"

    def _code(self, design: WholeDesign, keys: set[str]) -> str:
        """A hash of what a design changes among some keys. Its label would not do, since designs
        that agree in those keys share a dataset, whichever of them is added or renamed."""
        changes = [
            (key, written(key, value))
            for key, value in design.settings
            if key in keys and value != self.sweep.base[key]
        ]
        return fingerprint(changes)[:12] if changes else ""

    def paths(self, stage: Stage) -> dict[str, Index]:
        """Each of a stage's datasets, with the index of one scenario that it serves."""
        return {self.path(stage, index): index for index in self.batches()}

    def batches(self) -> Iterator[Index]:
        """The unbatched values of each batch, and the first of its designs if they are split."""
        starts = [range(0, self.sweep.count([axis]), DESIGNS_IN_A_JOB) for axis in self._split]
        for index in self.sweep.indices(self.unbatched):
            yield from (index | dict(zip(self._split, at, strict=True)) for at in product(*starts))

    def members(self, batch: Index) -> Iterator[tuple[Index, Index]]:
        """Each scenario of a batch: its index in the sweep, and that in the batch's datasets."""
        places = [self._places(axis, batch) for axis in self.sweep.batch]
        for chosen in product(*map(enumerate, places)):
            own = dict(zip(self.sweep.batch, chosen, strict=True))
            whole = batch | {axis: place for axis, (_, place) in own.items()}
            yield whole, {axis: place for axis, (place, _) in own.items()}

    def part(self, batch: Index) -> Sweep:
        """A batch as a sweep of its own."""
        held = self.sweep.holding({axis: batch[axis] for axis in self.unbatched})
        axes = {
            axis: tuple(values[place] for place in self._places(axis, batch))
            for axis, values in held.axes.items()
        }
        return replace(held, axes=axes)

    def size(self, batch: Index, keys: set[str]) -> int:
        """How many scenarios of a batch differ in some keys."""
        axes = set(self.sweep.axes_setting(keys)).intersection(self.sweep.batch)
        return math.prod(len(self._places(axis, batch)) for axis in axes)

    def _places(self, axis: str, index: Index) -> range:
        """Those of a batched axis that are in one job with an index."""
        every = range(self.sweep.count([axis]))
        if axis not in self._split:
            return every
        start = index[axis] - index[axis] % DESIGNS_IN_A_JOB
        return every[start : start + DESIGNS_IN_A_JOB]
