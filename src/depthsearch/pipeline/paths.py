"""Which scenarios share a stage's result, and where that is stored."""

from functools import cached_property

from depthsearch.config.dependencies import Facts, stage_keys
from depthsearch.config.designs import WholeDesign
from depthsearch.config.keys import KEYS
from depthsearch.config.load import written
from depthsearch.config.sweep import Index, Sweep
from depthsearch.pipeline.names import slugs
from depthsearch.store.provenance import fingerprint


class StagePaths:
    """Where each stage stores each scenario. A path names only the keys that the stage uses, so
    scenarios that differ in other keys share a job."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.unbatched = [axis for axis in sweep.axes if axis not in sweep.batch]
        self._keys: dict[tuple[str, frozenset[Facts]], set[str]] = {}

    @cached_property
    def _slugs(self) -> dict[str, list[str]]:
        return {axis: slugs(labels) for axis, labels in self.sweep.labels.items()}

    def keys(self, stage: str, index: Index) -> set[str]:
        case = (stage, self.sweep.facts_at({axis: index[axis] for axis in self.unbatched}))
        if case not in self._keys:
            self._keys[case] = stage_keys(*case)
        return self._keys[case]

    def slugs_at(self, index: Index) -> list[str]:
        return [self._slugs[axis][place] for axis, place in index.items()]

    def path(self, stage: str, index: Index) -> str:
        keys, parts = self.keys(stage, index), []
        for axis in self.unbatched:
            if axis in keys:
                parts.append(f"{axis}={self._slugs[axis][index[axis]]}")
            elif axis not in KEYS and (
                code := self._code(self.sweep.axes[axis][index[axis]], keys)
            ):
                parts.append(f"{axis}={code}")
        return f"{stage}/{'/'.join(parts) or 'all'}.nc"

    def _code(self, design: WholeDesign, keys: set[str]) -> str:
        """A hash of what a design changes among some keys. Its label would not do, since designs
        that agree in those keys share a dataset, whichever of them is added or renamed."""
        changes = [
            (key, written(key, value))
            for key, value in design.settings
            if key in keys and value != self.sweep.base[key]
        ]
        return fingerprint(changes)[:12] if changes else ""

    def paths(self, stage: str) -> dict[str, Index]:
        """Each of a stage's datasets, with the index of one scenario that it serves."""
        return {self.path(stage, index): index for index in self.sweep.indices(self.unbatched)}


def exponent_path(key: str, counted: str) -> str:
    """Where a key's exponents go, for the scenarios whose counts are at the path ``counted``."""
    return f"sensitivity/{key}/{counted.partition('/')[2]}"
