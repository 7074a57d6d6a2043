"""Turn a configuration's plain data into a sweep, and a sweep back into plain data."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import Field

from depthsearch.config.search import Search
from depthsearch.config.uncertainty import UncertainKeys
from depthsearch.config.values import Confidence, KeyNames, Number, Positive, Text, plain
from depthsearch.errors import InputError
from depthsearch.scenarios.files import map_paths
from depthsearch.scenarios.given_functions import is_ticket
from depthsearch.scenarios.keys import KEYS, SECTIONS
from depthsearch.scenarios.made_tables import located, recorded_name
from depthsearch.scenarios.scenario import (
    Scenario,
    Sections,
    is_from_user,
    keys_given,
    plain_value,
    preset_of,
    readable_errors,
)
from depthsearch.scenarios.sensitivity import checked_keys
from depthsearch.scenarios.sweep import Sweep


class ConfigFile(Sections):
    """A depthsearch configuration."""

    preset: Text | None = None
    """A named set of values to start from, which this file's keys then change: `wfirst`, `paper`,
    `roman` or `hwo`. By default none."""
    name: Text = Field("paper", max_length=80)
    """The run's name. Outputs go to `results/<name>/`. By default it is the configuration file's
    own name, or `paper` for the built-in study."""
    sweep: dict[str, Any] = Field({})
    """The keys to vary, each with a list or a range of values. Any key but `light` can be swept.
    Under a name of your own, list whole designs. Every combination is a scenario."""
    goal: Positive | None = None
    """A number of planets to reach. Tables then give the chance of reaching it and the values of
    the swept keys that do, and figures mark it."""
    confidence: Confidence | None = None
    """A chance, such as 0.9, or a list of them. Each requirement is then the value at which the
    goal is reached with that chance, and not on average."""
    sensitivity: KeyNames = ()
    """Numeric keys whose exponent, d ln(count)/d ln(key), is found in every scenario; or `all`."""
    uncertain: UncertainKeys | None = None
    """Numeric keys that are not known exactly, each with its distribution: `{sigma: 0.1}`,
    `{sigma_ln: 0.5}` or `{from: 5, to: 8}`. They widen the count's distribution."""
    search: Search | None = None
    """A search for the cheapest design that meets `goal`, or for the best within `budget`. It has
    the keys to `vary`, each with its range, their `cost`, and optionally a number of `samples`."""
    budget: Number | None = None
    """The greatest cost of a design, within which a `search` finds the most planets."""
    batch: tuple[str, ...] = ()
    """Swept keys that one job loops over, so that a large sweep needs fewer jobs."""


def sweep_from_plain(data: dict[str, Any]) -> Sweep:
    """Validate a configuration's plain data, as YAML or JSON gives it, and return its sweep."""
    # A sweep's values are converted later, when each is known to belong to a key.
    given = {
        name: value if name == "sweep" else plain_value(name, value)
        for name, value in located(data).items()
        if value is not None
    }
    with readable_errors():
        file = ConfigFile.model_validate(given)
    base = Scenario().replace(preset=file.preset, **keys_given(file))
    if file.uncertain is not None:
        if file.planets.uncertain:
            raise InputError("uncertain: it is given both at the top level and under `planets`")
        base = base.replace(uncertain=file.uncertain)
    sweep = Sweep.checked(base, file.sweep, file.batch, file.name)
    confidence = (file.confidence,) if isinstance(file.confidence, float) else file.confidence
    levels = tuple(dict.fromkeys(confidence or ()))
    keys = checked_keys(file.sensitivity)
    return replace(
        sweep,
        goal=file.goal,
        confidence=levels,
        sensitivity=keys,
        search=file.search,
        budget=file.budget,
    )


def checked_aim(goal: Any, confidence: Any) -> tuple[float | None, tuple[float, ...] | None]:
    """Validate a goal and a confidence that were given in Python.

    Returns the goal, which is a number of planets, and the confidence levels. Each is None if it
    was not given.
    """
    given = sweep_from_plain(plain_value("", {"goal": goal, "confidence": confidence}))
    return given.goal, None if confidence is None else given.confidence


def portable(path: str) -> str:
    """Return a path in the form in which datasets record it.

    A path within the working folder is made relative, so that the folder can be moved. Any other
    path is made absolute. A table that was made from a function or a DataFrame has a name that
    holds on any machine.
    """
    if is_ticket(path):
        return path
    if name := recorded_name(path):
        return name
    absolute = Path(path).absolute()
    return (
        f"./{absolute.relative_to(Path.cwd())}"
        if absolute.is_relative_to(Path.cwd())
        else str(absolute)
    )


def sweep_to_plain(
    sweep: Sweep, keys: Iterable[str] | None = None, *, with_every_axis: bool = False
) -> dict[str, Any]:
    """Return some of a sweep's keys, by default all, as a configuration file would hold them.

    Paths are made portable. An axis that sets none of the keys is left out, and a design keeps only
    those keys. ``with_every_axis`` keeps all the axes whole.
    """
    wanted = set(KEYS if keys is None else keys)
    keeps_axes = with_every_axis or keys is None
    if keeps_axes:
        wanted.update(*sweep.keys_set_by.values())
    data: dict[str, Any] = {}
    for name, section in SECTIONS.items():
        fixed = [
            key for key in section.model_fields if key in wanted and key not in sweep.swept_keys
        ]
        data[name] = {key: written(key, sweep.base[key]) for key in fixed}
    data["sweep"] = {}
    for axis in sweep.axes if keeps_axes else sweep.axes_setting(wanted):
        if axis in sweep.swept_keys:
            data["sweep"][axis] = [written(axis, value) for value in sweep.axes[axis]]
        else:
            data["sweep"][axis] = {
                design.label: {key: written(key, v) for key, v in design.settings if key in wanted}
                | ({"cost": design.cost} if keeps_axes and design.cost is not None else {})
                for design in sweep.axes[axis]
            }
    return data


def as_configured(sweep: Sweep) -> dict[str, Any]:
    """Return the shortest configuration of a sweep: its preset, and only what its user has set."""
    data: dict[str, Any] = {"name": sweep.name, **preset_of(sweep.base), **sweep.aim}
    for name, entries in sweep_to_plain(sweep).items():
        is_section = name in SECTIONS
        data[name] = {
            k: v for k, v in entries.items() if not is_section or is_from_user(sweep.base, k)
        }
    data |= {"sensitivity": plain(sweep.sensitivity), "batch": list(sweep.batch)}
    data["search"] = sweep.search and search_to_plain(sweep.search)
    budget = {} if sweep.budget is None else {"budget": sweep.budget}
    return {name: value for name, value in data.items() if value} | budget


def search_to_plain(search: Search) -> dict[str, Any]:
    """Return a search as a configuration file would hold it, with a portable path."""
    return plain(search) | ({"cost": portable(str(search.cost))} if search.cost_file else {})


def written(key: str, value: Any) -> Any:
    """A key's value as a configuration file would hold it, with portable paths."""
    return map_paths(key, plain(value), portable)
