"""Where a scenario's yield_region lies on its maps."""

from typing import NamedTuple

import numpy as np

from depthsearch.io.datasets.scenarios import Scenarios, sweep_of
from depthsearch.method.populations.class_names import class_name
from depthsearch.method.populations.regions import UNBOUNDED
from depthsearch.method.readers.regions import read_yield_region
from depthsearch.numerics.units import Floats
from depthsearch.scenarios.sweep import Index


class Outline(NamedTuple):
    name: str
    sma: list[float]
    size: list[float]


class Outlines:
    def __init__(self, source: Scenarios) -> None:
        self._axes = source.axes
        self._sweep = sweep_of(source)
        self._deciding = self._sweep.axes_setting({"yield_region", "regions", "sma_scaling"})

    def at(self, index: Index, sma: Floats, size: Floats) -> Outline | None:
        """A closed line, within a map's edges. A region that moves is drawn for the Sun."""
        sweep = self._sweep
        if not any(sweep.values("yield_region")) or set(self._deciding) - self._axes.keys():
            return None  # or the dataset no longer says which of its scenarios it is
        labels = {axis: self._axes[axis][index.get(axis, 0)] for axis in self._deciding}
        scenario = sweep.scenario(sweep.index_of(labels))
        if not (region := read_yield_region(scenario)):
            return None
        inner, outer = np.clip(region.sma, sma[0], sma[-1]).tolist()
        across = np.array([inner, outer, outer, inner, inner])
        floor = np.maximum(region.size[0], region.least_radius_at_1au / np.sqrt(across))
        up = np.where([0, 0, 1, 1, 0], region.size[1], floor).clip(size[0], size[-1])
        moves = region.sma != UNBOUNDED and region.scaled != (scenario["sma_scaling"] != "none")
        name = class_name(region.name) + (", for the Sun" if moves else "")
        return Outline(name, across.tolist(), up.tolist())
