"""A whole configuration: a scenario, and the keys that vary around it."""

import math
from collections import Counter
from collections.abc import Collection, Container, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, Literal

from depthsearch.config.search import Search
from depthsearch.config.study import PROPOSAL, Study, study_where
from depthsearch.config.values import describe, labels_of
from depthsearch.errors import InputError
from depthsearch.notes import Notes
from depthsearch.scenarios import designs as ranges
from depthsearch.scenarios.dependencies import (
    CHAIN_USES,
    SWITCHES,
    Facts,
    facts_of,
    keys_needed,
    spreads_set,
    uses_up_to,
)
from depthsearch.scenarios.designs import WholeDesign, checked_designs, is_designs
from depthsearch.scenarios.keys import KEYS, NUMERIC
from depthsearch.scenarios.scenario import Scenario

MAX_SCENARIOS = 100_000
Index = dict[str, int]
"""For each of some swept keys, the position of one value in that key's list."""


@dataclass(frozen=True)
class Sweep:
    """Every combination of the values in ``axes``, with the other keys taken from ``base``.

    An axis holds the values of the key that it is named for, or else whole designs. Designs may
    have any name, even that of a key, so that a new key breaks no study.
    """

    base: Scenario = field(default_factory=Scenario)
    axes: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    batch: tuple[str, ...] = ()
    """The axes that one job loops over."""
    name: str = "paper"
    goal: float | None = None
    confidence: tuple[float, ...] = ()
    sensitivity: tuple[str, ...] | Literal["all"] = ()
    search: Search | None = None
    budget: float | None = None
    notes: Notes = ()
    """What the user should know about the files that the sweep was read from."""

    @classmethod
    def checked(
        cls, base: Scenario, axes: dict[str, Any], batch: tuple[str, ...] = (), name: str = "paper"
    ) -> "Sweep":
        """Make a sweep from ``axes`` as a configuration file gives them.

        Raises an InputError for any fault in the axes or in ``batch``.
        """
        clean = {axis: _checked_axis(base, axis, values) for axis, values in axes.items()}
        _refuse_too_many(math.prod(map(len, clean.values())))
        for axis in batch:
            if axis not in axes:
                raise InputError(
                    f"batch: '{axis}' is not a swept key ({', '.join(axes) or 'none'})"
                )
        sweep = cls(base, clean, tuple(axis for axis in axes if axis in batch), name)
        setters: dict[str, str] = {}
        for axis, keys in sweep.keys_set_by.items():
            for key in keys:
                if (first := setters.setdefault(key, axis)) != axis:
                    raise InputError(
                        f"sweep: {key} is set by both `{first}` and `{axis}`. Take it out of one."
                    )
        if len(sweep.values("light")) > 1:
            raise InputError("sweep.light: maps in radius and in mass need a study each")
        return sweep

    @property
    def size(self) -> int:
        """The number of scenarios."""
        return self.count(self.axes)

    def count(self, keys: Iterable[str]) -> int:
        """The number of combinations of the values of some axes."""
        return math.prod(len(self.axes[key]) for key in keys)

    @cached_property
    def labels(self) -> dict[str, list[Any]]:
        """For each axis, the labels of its values in datasets and tables.

        The labels are numbers, or else short texts.
        """
        return {key: labels_of(values) for key, values in self.axes.items()}

    @cached_property
    def design_axes(self) -> frozenset[str]:
        """The names of the axes that hold whole designs."""
        return frozenset(
            axis for axis, values in self.axes.items() if isinstance(values[0], WholeDesign)
        )

    @property
    def priced_axes(self) -> list[str]:
        """The names of the axes whose designs have costs."""
        designs = (axis for axis in self.axes if axis in self.design_axes)
        return [axis for axis in designs if self.axes[axis][0].cost is not None]

    def cost_at(self, index: Index) -> float:
        """The sum of the costs of the designs that ``index`` chooses; 0 if they have none."""
        return float(sum(self.axes[axis][index[axis]].cost for axis in self.priced_axes))

    @property
    def design_values(self) -> dict[str, tuple[str, list[float]]]:
        """For each key that designs set to numbers: their axis, and each design's value.

        A value is NaN for a design that leaves the key null. The costs of the only axis that has
        any come under the name `cost`.
        """
        values = {}
        for axis in filter(self.design_axes.__contains__, self.axes):
            designs = [dict(design.settings) for design in self.axes[axis]]
            for key in filter(NUMERIC.__contains__, self.keys_set_by[axis]):
                given = [design.get(key, self.base[key]) for design in designs]
                if all(value is None or type(value) in (int, float) for value in given):
                    values[key] = (axis, [math.nan if value is None else value for value in given])
        if len(priced := self.priced_axes) == 1:
            values["cost"] = (priced[0], [design.cost for design in self.axes[priced[0]]])
        return {name: along for name, along in values.items() if name not in self.axes}

    @cached_property
    def swept_keys(self) -> frozenset[str]:
        """The keys that have an axis of their own values."""
        return frozenset(self.axes) - self.design_axes

    @cached_property
    def keys_set_by(self) -> dict[str, list[str]]:
        """The keys that each axis sets: its own key, or all those that its designs set."""
        return {
            axis: [axis]
            if axis in self.swept_keys
            else sorted({key for design in values for key, _ in design.settings})
            for axis, values in self.axes.items()
        }

    def axes_setting(self, keys: Collection[str]) -> list[str]:
        """The names of the axes that set any of these keys."""
        return [
            axis
            for axis, set_here in self.keys_set_by.items()
            if any(key in keys for key in set_here)
        ]

    @cached_property
    def _facts_along(self) -> dict[str, list[Facts]]:
        """The conditions that each value of an axis makes true, by the axis's name.

        Only the axes that set a key of `SWITCHES` are included.
        """
        along = {}
        for axis in self.axes_setting(SWITCHES):
            left_alone = {key: self.base[key] for key in self.keys_set_by[axis] if key in SWITCHES}
            by_value = (left_alone | settings_at(axis, value) for value in self.axes[axis])
            along[axis] = [
                frozenset().union(*(facts_of(key, settings[key]) for key in left_alone))
                for settings in by_value
            ]
        return along

    @cached_property
    def _common_facts(self) -> Facts:
        """The conditions that the unswept keys make true of every scenario."""
        unswept = SWITCHES.keys() - self._swept_values.keys()
        return frozenset().union(*(facts_of(key, self.base[key]) for key in unswept))

    def facts_at(self, index: Index) -> frozenset[Facts]:
        """Return the distinct sets of true conditions among the scenarios that match ``index``.

        A condition is a statement about one key, such as "`max_visits` over 1". A scenario's true
        conditions decide its kind of study and the keys that it uses. ``index`` gives a position
        along some of the axes, and the other axes take all their values.
        """
        choices = [
            {along[index[axis]]} if axis in index else set(along)
            for axis, along in self._facts_along.items()
        ]
        return frozenset(self._common_facts.union(*chosen) for chosen in product(*choices))

    @cached_property
    def facts(self) -> frozenset[Facts]:
        """The distinct sets of true conditions among all the scenarios. See `facts_at`."""
        return self.facts_at({})

    def keys_of(self, stage: str) -> set[str]:
        """The keys that one of the method's stages must be given, to run all the scenarios."""
        return keys_needed(uses_up_to(stage), self.facts)

    @cached_property
    def studies(self) -> set[Study]:
        """The kinds of study among the scenarios."""
        return {study_where(facts.__contains__) for facts in self.facts}

    @property
    def has_visits(self) -> bool:
        """Whether any scenario has revisits, spectra or a plan."""
        return any(study.has_visits for study in self.studies)

    @property
    def is_timed(self) -> bool:
        """Whether every scenario has an instrument, and not given limits."""
        return all(study.is_timed for study in self.studies)

    @property
    def is_planned(self) -> bool:
        """Whether every scenario plans a survey, and none scores a finished one."""
        return all(study.is_planned for study in self.studies)

    @property
    def has_proposals(self) -> bool:
        """Whether any scenario plans a survey of young stars."""
        return PROPOSAL in self.studies

    @property
    def is_thermal(self) -> bool:
        """Whether the sweep's maps are over mass. A sweep has only one kind of light."""
        return any(study.is_thermal for study in self.studies)

    @property
    def has_rates(self) -> bool:
        """Whether any scenario has occurrence rates.

        The built-in rates do not count in a sweep whose maps are over mass.
        """
        unusable = KEYS["occurrence"].built_in if self.is_thermal else None
        return any(value and value not in (unusable or ()) for value in self.values("occurrence"))

    @cached_property
    def has_spreads(self) -> bool:
        """Whether any scenario's count has more than Poisson's spread."""
        return self.has_rates and bool(spreads_set(self.values, self.facts))

    @property
    def stages(self) -> tuple[str, ...]:
        """The names of the method's stages that each scenario goes through, in order."""
        chain = tuple(CHAIN_USES)
        return chain if self.has_spreads else chain[:-1]

    @property
    def aim(self) -> dict[str, Any]:
        """The keys `goal` and `confidence`, as a configuration file would hold them.

        A key that is not set is left out.
        """
        confidence = self.confidence[0] if len(self.confidence) == 1 else list(self.confidence)
        return {
            key: value
            for key, value in {"goal": self.goal, "confidence": confidence}.items()
            if value
        }

    def values(self, key: str) -> tuple[Any, ...]:
        """Every value that a key takes in the sweep. A key that is not swept has one."""
        return self._swept_values.get(key) or (self.base[key],)

    @cached_property
    def _swept_values(self) -> dict[str, tuple[Any, ...]]:
        """The values of each key that is swept, by an axis of its own or by designs."""
        values = {key: self.axes[key] for key in self.swept_keys}
        for axis in self.design_axes:
            designs = [dict(design.settings) for design in self.axes[axis]]
            for key in self.keys_set_by[axis]:
                values[key] = tuple(dict.fromkeys(own.get(key, self.base[key]) for own in designs))
        return values

    def indices(self, keys: Container[str] | None = None) -> Iterator[Index]:
        """Yield the index of every combination of values of the axes that are among ``keys``.

        By default all the axes are used. The last axis varies fastest.
        """
        varied = [key for key in self.axes if keys is None or key in keys]
        for positions in product(*(range(len(self.axes[key])) for key in varied)):
            yield dict(zip(varied, positions, strict=True))

    def index_of(self, labels: dict[str, Any]) -> Index:
        """The index of some axes' labels. An axis or a label that this sweep lacks is left out."""
        known = {key: label for key, label in labels.items() if label in self.labels.get(key, ())}
        return {key: self.labels[key].index(label) for key, label in known.items()}

    def scenario(self, index: Index) -> Scenario:
        """The scenario at an index. A swept key that it leaves out takes its first value."""
        return self._base_at({axis: index.get(axis, 0) for axis in self.axes})

    def holding(self, index: Index) -> "Sweep":
        """The smaller sweep that remains when some keys are held at one value each."""
        base = self._base_at(index)
        axes = {key: values for key, values in self.axes.items() if key not in index}
        return Sweep(base, axes, tuple(key for key in self.batch if key in axes), self.name)

    def _base_at(self, index: Index) -> Scenario:
        """The base scenario with the swept values that ``index`` chooses."""
        keys: dict[str, Any] = {}
        for axis, position in index.items():
            keys |= settings_at(axis, self.axes[axis][position])
        return self.base.replace(**keys)


def settings_at(name: str, value: Any) -> dict[str, Any]:
    """Return the keys that one ``value`` of the axis ``name`` sets, with their values.

    A design sets all its own keys. Any other value sets only the key ``name``.
    """
    return dict(value.settings) if isinstance(value, WholeDesign) else {name: value}


def _checked_axis(base: Scenario, name: str, given: Any) -> tuple[Any, ...]:
    """Validate what a file gives for one axis, and return its values or its designs."""
    if name == "preset":
        raise InputError("sweep: a preset cannot be swept. Sweep the keys that differ.")
    if name not in KEYS or is_designs(given):
        return checked_designs(base, name, given)
    if ranges.is_range(given):
        try:
            given = ranges.range_values(name, given)
        except InputError as error:
            raise InputError(f"sweep.{name}: {error}") from None
    if not isinstance(given, list | tuple) or not given:
        or_range = f", or a range such as {ranges.EXAMPLE}" if name in NUMERIC else ""
        raise InputError(f"sweep.{name}: expected a list of one or more values{or_range}")
    _refuse_too_many(len(given))
    try:
        values = tuple(base.replace(**{name: value})[name] for value in given)
    except InputError as error:
        raise InputError(f"sweep: {error}") from None
    if repeated := [value for value, times in Counter(values).items() if times > 1]:
        raise InputError(f"sweep.{name}: the value {describe(repeated[0])} is repeated")
    return values


def _refuse_too_many(size: int) -> None:
    """Raise an InputError if a sweep would have more than `MAX_SCENARIOS`."""
    if size > MAX_SCENARIOS:
        raise InputError(f"sweep: {size:,} scenarios, and the limit is {MAX_SCENARIOS:,}")
