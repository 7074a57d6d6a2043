"""A whole configuration: a scenario, and the keys that vary around it."""

import math
import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import PurePath
from typing import Any

from pydantic import BaseModel

from depthsearch.config.dependencies import spreads_set, studies_of
from depthsearch.config.keys import KEYS
from depthsearch.config.scenario import Scenario
from depthsearch.config.study import Study
from depthsearch.config.survey_values import Filters, PowerLaw, Subsample
from depthsearch.config.values import (
    AlbedoTable,
    Bands,
    Box,
    Design,
    DustLevels,
    KnownDust,
    Source,
)
from depthsearch.errors import InputError, abridge

MAX_SCENARIOS = 100_000
CHAIN = ("selection", "depth", "detections")
Index = dict[str, int]
"""For each of some swept keys, the place of one value in its list."""


@dataclass(frozen=True)
class Sweep:
    """Every combination of the values in ``axes``, with the other keys taken from ``base``."""

    base: Scenario = field(default_factory=Scenario)
    axes: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    batch: tuple[str, ...] = ()
    name: str = "paper"
    goal: float | None = None
    confidence: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()
    """What its user should know about the files that it came from."""

    @classmethod
    def checked(
        cls, base: Scenario, axes: dict[str, Any], batch: tuple[str, ...] = (), name: str = "paper"
    ) -> "Sweep":
        """A sweep from values as a file gives them."""
        if "preset" in axes:
            raise InputError("sweep: a preset cannot be swept. Sweep the keys that differ.")
        for key, values in axes.items():
            if not isinstance(values, list | tuple) or not values:
                raise InputError(f"sweep.{key}: expected a list of one or more values")
        if (size := math.prod(map(len, axes.values()))) > MAX_SCENARIOS:
            raise InputError(f"sweep: {size:,} scenarios, and the limit is {MAX_SCENARIOS:,}")
        clean = {}
        for key, values in axes.items():
            try:
                clean[key] = tuple(base.replace(**{key: value})[key] for value in values)
            except InputError as error:
                raise InputError(f"sweep: {error}") from None
            seen = set()
            for value in clean[key]:
                if value in seen:
                    raise InputError(f"sweep.{key}: the value {describe(value)} is repeated")
                seen.add(value)
        if len(clean.get("light", ())) > 1:
            raise InputError("sweep.light: maps in radius and in mass need a study each")
        for key in batch:
            if key not in axes:
                raise InputError(f"batch: '{key}' is not a swept key ({', '.join(axes) or 'none'})")
        return cls(base, clean, tuple(key for key in axes if key in batch), name)

    @property
    def size(self) -> int:
        return self.count(self.axes)

    def count(self, keys: Iterable[str]) -> int:
        """The combinations of some swept keys."""
        return math.prod(len(self.axes[key]) for key in keys)

    @cached_property
    def labels(self) -> dict[str, list[Any]]:
        """Each axis as coordinates: numbers if all its values are, and else distinct texts."""
        return {key: _labels(values) for key, values in self.axes.items()}

    @cached_property
    def studies(self) -> set[Study]:
        """The kinds of study that its scenarios are."""
        return studies_of(self.values)

    @property
    def has_visits(self) -> bool:
        return any(study.has_visits for study in self.studies)

    @property
    def is_timed(self) -> bool:
        """Whether every scenario has an instrument, and not given limits."""
        return all(study.is_timed for study in self.studies)

    @property
    def is_thermal(self) -> bool:
        """Whether its maps are in mass. A sweep has only one kind of light."""
        return any(study.is_thermal for study in self.studies)

    @property
    def has_rates(self) -> bool:
        """Whether any scenario has occurrence rates. The built-in ones are not in mass."""
        unusable = KEYS["occurrence"].built_in if self.is_thermal else None
        return any(value and value not in (unusable or ()) for value in self.values("occurrence"))

    @cached_property
    def has_spreads(self) -> bool:
        """Whether any scenario's count has more than Poisson's spread."""
        return self.has_rates and bool(spreads_set(self.values))

    @property
    def has_known_planets(self) -> bool:
        return any(self.values("known_planets")) and any(study.is_timed for study in self.studies)

    @property
    def stages(self) -> tuple[str, ...]:
        """Those that each scenario goes through. The summary is gathered from the last."""
        return (*CHAIN, "distribution") if self.has_spreads else CHAIN

    @property
    def aim(self) -> dict[str, Any]:
        """The goal and the confidence as a file would hold them, if they are set."""
        confidence = self.confidence[0] if len(self.confidence) == 1 else list(self.confidence)
        return {key: v for key, v in {"goal": self.goal, "confidence": confidence}.items() if v}

    def values(self, key: str) -> tuple[Any, ...]:
        """Every value that a key takes, swept or not."""
        return self.axes.get(key) or (self.base[key],)

    def indices(self, keys: Container[str] | None = None) -> Iterator[Index]:
        """Every combination of the swept keys among ``keys``; by default all."""
        varied = [key for key in self.axes if keys is None or key in keys]
        for places in product(*(range(len(self.axes[key])) for key in varied)):
            yield dict(zip(varied, places, strict=True))

    def scenario(self, index: Index) -> Scenario:
        """The scenario at an index. A swept key that it leaves out takes its first value."""
        return self.base.replace(**{k: axis[index.get(k, 0)] for k, axis in self.axes.items()})

    def holding(self, index: Index) -> "Sweep":
        """The smaller sweep that remains when some keys are held at one value each."""
        base = self.base.replace(**{key: self.axes[key][place] for key, place in index.items()})
        axes = {key: values for key, values in self.axes.items() if key not in index}
        return Sweep(base, axes, tuple(key for key in self.batch if key in axes), self.name)


def describe(value: Any) -> str:
    """A value as short text."""
    match value:
        case None | ():
            return "none"
        case bool():
            return str(value).lower()
        case float():
            return repr(value).removesuffix(".0")
        case tuple():
            return ", ".join(map(describe, value))
        case Box():
            return value.name
        case AlbedoTable():
            return f"{describe(value.values)} by {'radius' if value.radius_earth else 'orbit'}"
        case Bands(label=None, wavelength_nm=(only,)):
            return f"{describe(only)} nm"
        case Bands(wavelength_nm=each):
            return value.label or f"{describe(min(each))} to {describe(max(each))} nm"
        case DustLevels():
            return value.label or f"{describe(value.values)} zodis"
        case KnownDust():
            return (
                abridge(f"{name} {describe(level)}" for name, level in value.root.items()) or "none"
            )
        case Design(label=None, path="constant", contrast=contrast) if contrast:
            return f"contrast {describe(contrast)}"
        case Filters():
            return " and ".join(value.root) or "none"
        case Subsample():
            return value.label or _describe_subsample(value)
        case PowerLaw(beta=None):
            return value.label or f"α = {describe(value.alpha)}, peak {describe(value.peak_au)} au"
        case PowerLaw():
            return value.label or f"α = {describe(value.alpha)}, β = {describe(value.beta)}"
        case Source():
            return value.label or describe(value.path)
    return re.sub(r"_?\{\w+\}(mas)?", "", PurePath(str(value)).name) or str(value)


def _describe_subsample(cuts: Subsample) -> str:
    ranges = {"pc": cuts.distance_pc, "Myr": cuts.age_myr, "Suns": cuts.mass_sun}
    parts = [f"{ends[0]:g} to {ends[1]:g} {unit}" for unit, ends in ranges.items() if ends]
    return ", ".join([*(cuts.spectral_types or ()), *parts]) or "all"


def plain(value: Any) -> Any:
    """A value as YAML or JSON would hold it."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_defaults=True)
    return [plain(item) for item in value] if isinstance(value, tuple) else value


def _labels(values: tuple[Any, ...]) -> list[Any]:
    if all(type(value) in (int, float) for value in values):
        return list(values)
    texts = [describe(value) for value in values]
    if len(set(texts)) == len(texts):
        return texts
    return [f"{text} ({place})" for place, text in enumerate(texts, 1)]
