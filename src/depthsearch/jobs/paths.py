"""Which scenarios share a stage's result, and the paths under which results are stored."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

from depthsearch.config.values import describe
from depthsearch.errors import InputError
from depthsearch.io.datasets.provenance import fingerprint
from depthsearch.jobs.stages import Stage
from depthsearch.scenarios.dependencies import Facts
from depthsearch.scenarios.designs import WholeDesign
from depthsearch.scenarios.load import written
from depthsearch.scenarios.sweep import Index, Sweep

_MAX_NAME_BYTES = 240
"""File systems allow 255 bytes in a name, and some are left for suffixes."""


def slugs(labels: Sequence[Any]) -> list[str]:
    """Turn the labels of a swept key into parts of paths that any file system and shell takes.

    A label gains a hash if it had to be changed, or if it differs from another only in case.
    """
    texts = [label if isinstance(label, str) else describe(label) for label in labels]
    uses = Counter(text.casefold() for text in texts)

    def slug(text: str) -> str:
        safe = re.sub(r"[^A-Za-z0-9._+-]+", "-", text)[:40]
        if safe == text and uses[text.casefold()] == 1:
            return safe
        return f"{safe.strip('-')}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"

    return list(map(slug, texts))


def results_folder(name: str) -> str:
    """The results folder of the run with this name, relative to the working folder.

    Characters that would lead out of the folder, or that Snakemake would expand, are %-encoded.
    """
    unsafe = r"^[.\s]|\s$|[/\\{}%]|<(?=[a-z][a-z0-9_]*>)"
    folder = re.sub(unsafe, lambda match: f"%{ord(match[0]):02X}", name)
    if len(folder.encode()) > _MAX_NAME_BYTES:
        raise InputError(f"name: it is too long for a folder, at over {_MAX_NAME_BYTES} bytes")
    return f"results/{folder}"


DESIGNS_IN_A_JOB = 100
"""The most designs of a batched table that one job takes, so that a long table uses every core."""


class StagePaths:
    """The path at which each stage stores each scenario of a sweep.

    A path names only the keys that the stage uses, so scenarios that differ in other keys share a
    job. A *batch* is the set of scenarios that one job loops over: they differ only in the batched
    keys.
    """

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.unbatched = [axis for axis in sweep.axes if axis not in sweep.batch]
        self._split = [
            axis
            for axis in sweep.batch
            if axis in sweep.design_axes and sweep.count([axis]) > DESIGNS_IN_A_JOB
        ]
        self._keys: dict[tuple[Stage, frozenset[Facts]], set[str]] = {}

    @cached_property
    def _slugs(self) -> dict[str, list[str]]:
        """For each swept key, its labels as parts of paths."""
        return {axis: slugs(labels) for axis, labels in self.sweep.labels.items()}

    def keys(self, stage: Stage, index: Index) -> set[str]:
        """The configuration keys that a stage uses in the batch that holds the scenario
        ``index``.
        """
        facts = self.sweep.facts_at({axis: index[axis] for axis in self.unbatched})
        if (stage, facts) not in self._keys:
            self._keys[stage, facts] = stage.keys(facts)
        return self._keys[stage, facts]

    def slugs_at(self, index: Index) -> list[str]:
        """The swept values that ``index`` chooses, as parts of a path."""
        return [self._slugs[axis][position] for axis, position in index.items()]

    def path(self, stage: Stage, index: Index) -> str:
        """The path, within the results folder, of the dataset with a stage's result for a
        scenario.
        """
        keys = self.keys(stage, index)
        parts = []
        for axis in self.unbatched:
            if axis in self.sweep.swept_keys and axis in keys:
                parts.append(f"{axis}={self._slugs[axis][index[axis]]}")
            elif axis in self.sweep.design_axes and (
                digest := self._design_hash(self.sweep.axes[axis][index[axis]], keys)
            ):
                parts.append(f"{axis}={digest}")
        for axis in self._split:
            if keys.intersection(self.sweep.keys_set_by[axis]):
                parts.append(f"{axis}=from-{self._positions(axis, index).start + 1}")
        return f"{stage.name}/{'/'.join(parts) or 'all'}.nc"

    def _design_hash(self, design: WholeDesign, keys: set[str]) -> str:
        """A hash of the values that a design changes among ``keys``; empty if it changes none.

        The design's label would not do. Designs that agree in these keys share a dataset, and its
        path must not change when one of them is added or renamed.
        """
        changes = [
            (key, written(key, value))
            for key, value in design.settings
            if key in keys and value != self.sweep.base[key]
        ]
        return fingerprint(changes)[:12] if changes else ""

    def paths(self, stage: Stage) -> dict[str, Index]:
        """The path of each of a stage's datasets, with the index of one scenario that it serves."""
        return {self.path(stage, index): index for index in self.batches()}

    def batches(self) -> Iterator[Index]:
        """An index for each batch: its unbatched values, and its first design if a table
        is split.
        """
        starts = [range(0, self.sweep.count([axis]), DESIGNS_IN_A_JOB) for axis in self._split]
        for index in self.sweep.indices(self.unbatched):
            yield from (
                index | dict(zip(self._split, first_designs, strict=True))
                for first_designs in product(*starts)
            )

    def members(self, batch: Index) -> Iterator[tuple[Index, Index]]:
        """For each scenario of a batch: its index in the sweep, and its index in the batch's
        dataset.
        """
        positions = [self._positions(axis, batch) for axis in self.sweep.batch]
        for chosen in product(*map(enumerate, positions)):
            by_axis = dict(zip(self.sweep.batch, chosen, strict=True))
            in_sweep = batch | {axis: position for axis, (_, position) in by_axis.items()}
            yield in_sweep, {axis: position for axis, (position, _) in by_axis.items()}

    def part(self, batch: Index) -> Sweep:
        """The scenarios of one batch, as a sweep of their own."""
        held = self.sweep.holding({axis: batch[axis] for axis in self.unbatched})
        axes = {
            axis: tuple(values[position] for position in self._positions(axis, batch))
            for axis, values in held.axes.items()
        }
        return replace(held, axes=axes)

    def size(self, batch: Index, keys: set[str]) -> int:
        """The number of a batch's scenarios that differ from one another in ``keys``."""
        axes = set(self.sweep.axes_setting(keys)).intersection(self.sweep.batch)
        return math.prod(len(self._positions(axis, batch)) for axis in axes)

    def _positions(self, axis: str, index: Index) -> range:
        """The positions along a batched axis that are in the same job as the scenario ``index``."""
        every = range(self.sweep.count([axis]))
        if axis not in self._split:
            return every
        start = index[axis] - index[axis] % DESIGNS_IN_A_JOB
        return every[start : start + DESIGNS_IN_A_JOB]
