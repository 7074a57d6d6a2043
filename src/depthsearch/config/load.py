"""Read a configuration file."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import Field

from depthsearch.config.files import map_paths
from depthsearch.config.keys import KEYS, SECTIONS
from depthsearch.config.scenario import Scenario, plain_value, readable_errors
from depthsearch.config.sweep import Sweep, plain
from depthsearch.config.values import Confidence, Positive, Text
from depthsearch.config.yaml_file import read_yaml
from depthsearch.errors import InputError


class ConfigFile(Scenario):
    """A depthsearch configuration."""

    preset: Text | None = None
    """The values that this file's keys change: `wfirst`, `paper`, `roman` or `hwo`. By default
    none."""
    name: Text = Field("paper", max_length=80)
    """Outputs go to `results/<name>/`. By default the file's own name."""
    sweep: dict[str, list[Any]] = Field({})
    """Any keys but `light`, each with a list of values. Every combination is a scenario."""
    goal: Positive | None = None
    """A number of planets to reach. Tables gain its chance and what it takes; figures mark it."""
    confidence: Confidence | None = None
    """A chance, such as 0.9, or a list of them. Each requirement is then the value at which the
    goal is reached with that chance, and not on average."""
    batch: tuple[str, ...] = ()
    """Swept keys that one job loops over."""


def load_scenarios(path: str | os.PathLike[str]) -> list[Scenario]:
    """Every scenario of a configuration file, with its last swept key varying fastest."""
    sweep = load_sweep([path])
    return list(map(sweep.scenario, sweep.indices()))


def load_sweep(
    paths: Iterable[str | os.PathLike[str]], overrides: Mapping[str, Any] | None = None
) -> Sweep:
    """The sweep that some files describe. Later files, then ``overrides``, replace earlier keys.

    Paths in ``overrides`` are relative to the working folder.
    """
    files = [Path(path) for path in paths]
    layers = [_with_absolute_paths(read_yaml(file), file.parent) for file in files]
    data: dict[str, Any] = {"name": files[-1].stem} if files else {}
    for layer in [*layers, _with_absolute_paths(overrides or {}, Path())]:
        for key, value in layer.items():
            merge = isinstance(value, dict) and isinstance(data.get(key), dict)
            data[key] = data[key] | value if merge else value
    try:
        sweep = sweep_from_plain(data)
    except InputError as error:
        raise InputError(f"{', '.join(map(str, files)) or 'config'}: {error}") from None
    empty = (file for file, layer in zip(files, layers, strict=False) if not layer)
    return replace(sweep, notes=tuple(f"{file} is empty, so it changes no key." for file in empty))


def sweep_from_plain(data: dict[str, Any]) -> Sweep:
    with readable_errors():
        file = ConfigFile.model_validate({k: v for k, v in data.items() if v is not None})
    sections = [getattr(file, name) for name in SECTIONS]
    given = {key: getattr(part, key) for part in sections for key in part.model_fields_set}
    base = Scenario().replace(preset=file.preset, **given)
    sweep = Sweep.checked(base, file.sweep, file.batch, file.name)
    confidence = (file.confidence,) if isinstance(file.confidence, float) else file.confidence
    return replace(sweep, goal=file.goal, confidence=tuple(dict.fromkeys(confidence or ())))


def checked_aim(goal: Any, confidence: Any) -> tuple[float | None, tuple[float, ...] | None]:
    """A goal and a confidence that were given in Python. Each stays None if it was."""
    given = sweep_from_plain(plain_value("", {"goal": goal, "confidence": confidence}))
    return given.goal, None if confidence is None else given.confidence


def portable(path: str) -> str:
    """A path within the working folder as relative, so that the folder can be moved."""
    whole = Path(path).absolute()
    return f"./{whole.relative_to(Path.cwd())}" if whole.is_relative_to(Path.cwd()) else str(whole)


def sweep_to_plain(sweep: Sweep, keys: Iterable[str] = KEYS) -> dict[str, Any]:
    """The given keys as a configuration file would hold them, with paths made relative."""
    wanted = set(keys)

    def written(key: str, value: Any) -> Any:
        return map_paths(key, plain(value), portable)

    data: dict[str, Any] = {}
    for name, section in SECTIONS.items():
        fixed = [key for key in section.model_fields if key in wanted and key not in sweep.axes]
        data[name] = {key: written(key, sweep.base[key]) for key in fixed}
    data["sweep"] = {
        key: [written(key, value) for value in values]
        for key, values in sweep.axes.items()
        if key in wanted
    }
    return data


def _with_absolute_paths(data: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    def absolute(path: str) -> str:
        return str(folder.resolve() / os.path.expanduser(path))  # noqa: PTH111

    def anchored(name: str, key: str, value: Any) -> Any:
        if name == "sweep" and isinstance(value, list):
            return [map_paths(key, item, absolute) for item in value]
        return map_paths(key, value, absolute)

    return {
        name: {key: anchored(name, key, value) for key, value in section.items()}
        if isinstance(section, dict)
        else section
        for name, section in data.items()
    }
