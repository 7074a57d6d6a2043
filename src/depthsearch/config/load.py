"""Read a configuration file."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from pydantic import Field

from depthsearch.config.encoding import read_text
from depthsearch.config.files import map_paths
from depthsearch.config.scenario import SECTIONS, Scenario, readable_errors
from depthsearch.config.sweep import Sweep, plain
from depthsearch.config.values import Text
from depthsearch.errors import InputError

MAX_CONFIG_BYTES = 100_000


class ConfigFile(Scenario):
    """A depthsearch configuration."""

    preset: Text | None = None
    """The values that this file's keys change: `wfirst` or `paper`. Without one, the defaults."""
    name: Text = Field("paper", max_length=80)
    """Outputs go to `results/<name>/`. By default the file's own name."""
    sweep: dict[str, list[Any]] = Field({})
    """Any keys, each with a list of values. Every combination is a scenario."""
    batch: tuple[str, ...] = ()
    """Swept keys that one job loops over."""


def load_scenarios(path: str | os.PathLike[str]) -> list[Scenario]:
    """Every scenario of a configuration file, with its last swept key varying fastest."""
    sweep = load_sweep([path])
    return [sweep.scenario(point) for point in sweep.points()]


def load_sweep(
    paths: Iterable[str | os.PathLike[str]], overrides: dict[str, Any] | None = None
) -> Sweep:
    """The sweep that some files describe. Later files, then ``overrides``, replace earlier keys."""
    files = [Path(path) for path in paths]
    layers = [_anchor(_read(file), file.parent) for file in files]
    data: dict[str, Any] = {"name": files[-1].stem}
    for layer in [*layers, _anchor(overrides or {}, Path())]:
        for key, value in layer.items():
            merge = isinstance(value, dict) and isinstance(data.get(key), dict)
            data[key] = data[key] | value if merge else value
    try:
        return sweep_from_plain(data)
    except InputError as error:
        raise InputError(f"{', '.join(map(str, files))}: {error}") from None


def sweep_from_plain(data: dict[str, Any]) -> Sweep:
    with readable_errors():
        file = ConfigFile.model_validate({k: v for k, v in data.items() if v is not None})
    sections = [getattr(file, name) for name in SECTIONS]
    given = {key: getattr(part, key) for part in sections for key in part.model_fields_set}
    base = Scenario().replace(preset=file.preset, **given)
    return Sweep.checked(base, file.sweep, file.batch, file.name)


def sweep_to_plain(sweep: Sweep, keys: Iterable[str]) -> dict[str, Any]:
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


def portable(path: str) -> str:
    """A path within the working folder as relative, so that the folder can be moved."""
    whole = Path(path).absolute()
    return f"./{whole.relative_to(Path.cwd())}" if whole.is_relative_to(Path.cwd()) else str(whole)


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(None, None, f"'{key.value}' is repeated", key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _read(path: Path) -> dict[str, Any]:
    try:
        data = yaml.load(read_text(path, MAX_CONFIG_BYTES), _Loader)
        # Aliases can make a small file stand for an enormous one.
        size = 0
        for piece in json.JSONEncoder(default=str, skipkeys=True).iterencode(data):
            if (size := size + len(piece)) > MAX_CONFIG_BYTES:
                raise InputError(f"{path}: it expands to over {MAX_CONFIG_BYTES:,} bytes")
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
    if not isinstance(data, dict | None):
        raise InputError(f"{path}: expected a mapping of keys, as `depthsearch init` writes")
    return data or {}


def _anchor(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The same data, with its paths taken from ``folder``."""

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
