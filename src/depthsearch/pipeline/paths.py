"""Which scenarios share a stage's result, and where that is stored."""

from typing import Any

from depthsearch.config.dependencies import SWITCHES, facts_of, stage_keys
from depthsearch.config.sweep import Index, Sweep
from depthsearch.pipeline.names import slugs


class StagePaths:
    """Where each stage stores each scenario. A path names only the keys that the stage uses, so
    scenarios that differ in other keys share a job."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.unbatched = [key for key in sweep.axes if key not in sweep.batch]
        self._slugs = {key: slugs(labels) for key, labels in sweep.labels.items()}
        self._facts = {
            key: [facts_of(key, value) for value in sweep.axes[key]]
            for key in self.unbatched
            if key in SWITCHES
        }
        self._keys: dict[tuple[Any, ...], set[str]] = {}

    def keys(self, stage: str, index: Index) -> set[str]:
        switches = {key: index[key] for key in self._facts}
        case = (stage, *(self._facts[key][place] for key, place in switches.items()))
        if case not in self._keys:
            self._keys[case] = stage_keys(stage, self.sweep.holding(switches).values)
        return self._keys[case]

    def slugs_at(self, index: Index) -> list[str]:
        return [self._slugs[key][place] for key, place in index.items()]

    def path(self, stage: str, index: Index) -> str:
        keys = self.keys(stage, index)
        parts = [f"{key}={self._slugs[key][index[key]]}" for key in self.unbatched if key in keys]
        return f"{stage}/{'/'.join(parts) or 'all'}.nc"

    def paths(self, stage: str) -> dict[str, Index]:
        """Each of a stage's datasets, with the index of one scenario that it serves."""
        return {self.path(stage, index): index for index in self.sweep.indices(self.unbatched)}
