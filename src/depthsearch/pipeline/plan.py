"""Split a sweep into jobs. A job's path and settings hold only the keys that it depends on."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from depthsearch.config.load import sweep_from_plain, sweep_to_plain
from depthsearch.config.scenario import SECTION_OF
from depthsearch.config.sweep import Point, Sweep
from depthsearch.pipeline.names import folder_name, slug
from depthsearch.stages.dependencies import stage_keys
from depthsearch.store.provenance import fingerprint, input_hashes

STAGES = ("selection", "depth", "detections")
SOURCE = {"depth": "selection", "detections": "depth"}


@dataclass(frozen=True)
class Plan:
    sweep: Sweep
    subfolder: str = ""
    origin: str | None = None
    """The fingerprint of the dataset that selection starts from, if it starts from one."""
    _orders: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict, compare=False)
    _cases: dict[str, dict[str, Point]] = field(default_factory=dict, compare=False)

    @cached_property
    def folder(self) -> str:
        return f"results/{folder_name(self.sweep.name)}/{self.subfolder}".rstrip("/")

    def fan_out(self) -> Iterator[Point]:
        """Every combination of the swept keys that are not batched."""
        return self.sweep.points(self.sweep.axes.keys() - set(self.sweep.batch))

    def keys(self, stage: str, point: Point) -> set[str]:
        def values(key: str) -> tuple[Any, ...]:
            return (self.sweep.axes[key][point[key]],) if key in point else self.sweep.values(key)

        return stage_keys(stage, values)

    def case(self, stage: str, point: Point) -> str:
        """The name of the job that does a stage for a point."""
        keys, labels = self.keys(stage, point), self.sweep.labels
        parts = [f"{key}={slug(labels[key][index])}" for key, index in point.items() if key in keys]
        return "/".join(parts) or "all"

    def cases(self, stage: str) -> dict[str, Point]:
        """A stage's jobs, each with a point that it serves."""
        if stage not in self._cases:
            self._cases[stage] = {self.case(stage, point): point for point in self.fan_out()}
        return self._cases[stage]

    def path(self, stage: str, case: str = "{case}") -> str:
        return f"{self.folder}/{stage}/{case}.nc"

    def paths(self, stage: str) -> list[str]:
        return [self.path(stage, case) for case in self.cases(stage)]

    def source(self, stage: str, case: str) -> str:
        """The dataset that a job reads."""
        return self.path(SOURCE[stage], self.case(SOURCE[stage], self.cases(stage)[case]))

    def size(self, stage: str, case: str) -> int:
        """The scenarios that a job loops over."""
        keys = self.keys(stage, self.cases(stage)[case])
        return math.prod(len(self.sweep.axes[key]) for key in self.sweep.batch if key in keys)

    def order(self, stage: str, case: str) -> dict[str, Any]:
        """All that a job is told. It changes just when the job's result would."""
        if (stage, case) not in self._orders:
            point = self.cases(stage)[case]
            keys, part = self.keys(stage, point), self.sweep.part(point)
            source = self.origin
            if before := SOURCE.get(stage):
                source = fingerprint(self.order(before, self.case(before, point)))
            self._orders[stage, case] = {
                "configuration": sweep_to_plain(part, keys),
                "inputs": input_hashes(part, keys),
                "source": source,
            }
        return self._orders[stage, case]

    @cached_property
    def whole_order(self) -> dict[str, Any]:
        """The order for a job that needs the whole sweep."""
        keys = stage_keys("detections", self.sweep.values)
        configuration = sweep_to_plain(self.sweep, keys | self.sweep.axes.keys())
        return {
            "configuration": {"name": self.sweep.name, **configuration, "batch": self.sweep.batch},
            "inputs": input_hashes(self.sweep, keys),
            "source": self.origin,
            "subfolder": self.subfolder,
        }

    @classmethod
    def of_order(cls, order: dict[str, Any]) -> "Plan":
        return cls(sweep_from_plain(order["configuration"]), order["subfolder"], order["source"])

    @property
    def settings_path(self) -> str:
        """The resolved configuration. Its name changes with it, which makes Snakemake aggregate
        again, and so check every dataset, even where it has lost its records of earlier runs."""
        return f"{self.folder}/logs/configuration-{fingerprint(self.whole_order)}.yaml"

    def idle_keys(self) -> list[str]:
        """Swept keys on which no result depends."""
        used = stage_keys("detections", self.sweep.values)
        return [key for key in SECTION_OF if key in self.sweep.axes and key not in used]


def encode(order: dict[str, Any]) -> str:
    return json.dumps(order, separators=(",", ":"))
