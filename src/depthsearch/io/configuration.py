"""Read configuration files, and the tables of designs that they name."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from depthsearch.config.values import is_number
from depthsearch.config.yaml_file import read_yaml
from depthsearch.errors import InputError, suggest
from depthsearch.io.designs import read_designs
from depthsearch.scenarios.designs import is_designs, is_nearly_a_key
from depthsearch.scenarios.files import anchored, path_from
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import sweep_from_plain
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import Sweep


def load_scenarios(path: str | os.PathLike[str]) -> list[Scenario]:
    """Read every scenario of a configuration file.

    Parameters
    ----------
    path : path
        A YAML file.

    Returns
    -------
    list of Scenario
        With the file's last swept key varying fastest.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("study.yaml").write_text("{preset: wfirst, sweep: {snr: [5, 7]}}")
    >>> [scenario["snr"] for scenario in ds.load_scenarios("study.yaml")]
    [5.0, 7.0]
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path: expected that of a configuration file; got {type(path).__name__}")
    sweep = load_sweep([path])
    return list(map(sweep.scenario, sweep.indices()))


def load_sweep(
    paths: Iterable[str | os.PathLike[str]], overrides: Mapping[str, Any] | None = None
) -> Sweep:
    """The sweep that some files describe. Later files, then ``overrides``, replace earlier keys.

    Paths in ``overrides`` are relative to the working folder.
    """
    files = [Path(path) for path in paths]
    layers = [with_absolute_paths(read_yaml(file), file.parent) for file in files]
    data: dict[str, Any] = {"name": files[-1].stem} if files else {}
    for layer in [*layers, with_absolute_paths(overrides or {}, Path())]:
        for key, value in layer.items():
            merge = isinstance(value, dict) and isinstance(data.get(key), dict)
            data[key] = data[key] | value if merge else value
    try:
        notes: list[str] = []
        if isinstance(data.get("sweep"), dict):
            data["sweep"], notes = with_tables_read(data["sweep"])
        sweep = sweep_from_plain(data)
    except InputError as error:
        raise InputError(f"{', '.join(map(str, files)) or 'config'}: {error}") from None
    empty = (file for file, layer in zip(files, layers, strict=False) if not layer)
    notes += [f"{file} is empty, so it changes no key." for file in empty]
    return replace(sweep, notes=tuple(notes))


def with_tables_read(axes: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """A sweep's axes with the designs in place of each table's path, and notes on the tables."""
    axes = dict(axes)
    notes = []
    for name, given in axes.items():
        if not _names_a_table(name, given):
            continue
        try:
            axes[name], more = read_designs(Path(given))
        except InputError as error:
            if is_nearly_a_key(name):
                raise InputError(
                    f"sweep: unknown key '{name}'.{suggest(name, KEYS)} If it names a table of "
                    f"designs: {error}"
                ) from None
            raise InputError(f"sweep.{name}: {error}") from None
        notes += more
    return axes, notes


def _names_a_table(name: Any, given: Any) -> bool:
    is_path = isinstance(given, str) and bool(given) and not is_number(given)
    return is_path and isinstance(name, str) and name not in (*KEYS, "preset")


def with_absolute_paths(data: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """A configuration as a file in that folder means it."""

    def of_keys(keys: Mapping[str, Any] | None) -> dict[str, Any]:
        return {key: anchored(key, value, folder) for key, value in (keys or {}).items()}

    def of_axis(name: str, given: Any) -> Any:
        if isinstance(given, list):
            return [anchored(name, value, folder) for value in given]
        if _names_a_table(name, given):
            return path_from(folder, given)
        if is_designs(given):
            return {label: of_keys(keys) for label, keys in given.items()}
        return given

    def of_section(name: str, section: Any) -> Any:
        if not isinstance(section, dict):
            return section
        if name == "sweep":
            return {axis: of_axis(axis, given) for axis, given in section.items()}
        return of_keys(section)

    return {name: of_section(name, section) for name, section in data.items()}
