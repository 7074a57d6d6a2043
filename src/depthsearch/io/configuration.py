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
from depthsearch.notes import Note, remark
from depthsearch.scenarios.designs import is_designs, is_nearly_a_key
from depthsearch.scenarios.files import anchored, path_from
from depthsearch.scenarios.given_functions import reference_in, with_labels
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
    """Return the sweep that some configuration files describe.

    Later files, and then ``overrides``, replace earlier keys. Paths in ``overrides`` are relative
    to the working folder.
    """
    files = [Path(path) for path in paths]
    layers = [with_absolute_paths(read_yaml(file), file.parent) for file in files]
    data: dict[str, Any] = {"name": files[-1].stem} if files else {}
    # Two layers that have the same section are merged key by key.
    for layer in [*layers, with_absolute_paths(overrides or {}, Path())]:
        for key, value in layer.items():
            is_shared_section = isinstance(value, dict) and isinstance(data.get(key), dict)
            data[key] = data[key] | value if is_shared_section else value
    try:
        notes: list[Note] = []
        if isinstance(data.get("sweep"), dict):
            data["sweep"], notes = read_design_tables(data["sweep"])
        sweep = sweep_from_plain(data)
    except InputError as error:
        raise InputError(f"{', '.join(map(str, files)) or 'config'}: {error}") from None
    empty_files = (file for file, layer in zip(files, layers, strict=False) if not layer)
    notes += [
        remark("empty_configuration", f"{file} is empty, so it changes no key.")
        for file in empty_files
    ]
    return replace(sweep, notes=tuple(notes))


def read_design_tables(axes: dict[str, Any]) -> tuple[dict[str, Any], list[Note]]:
    """Read each table of designs that a sweep names by its path.

    Returns the sweep's axes with the designs in place of each path, and notes on the tables.
    """
    axes = dict(axes)
    notes: list[Note] = []
    for name, axis_value in axes.items():
        if not _is_table_path(name, axis_value):
            continue
        try:
            axes[name], table_notes = read_designs(Path(axis_value))
        except InputError as error:
            if name not in KEYS and is_nearly_a_key(name):
                raise InputError(
                    f"sweep: unknown key '{name}'.{suggest(name, KEYS)} If it names a table of "
                    f"designs: {error}"
                ) from None
            raise InputError(f"sweep.{name}: {error}") from None
        notes += table_notes
    return axes, notes


def _is_table_path(name: Any, axis_value: Any) -> bool:
    """Whether a sweep axis gives the path of a table of designs.

    That is so if ``axis_value`` is text that is not a number. Under the name of a key, it must also
    have a file's suffix, and be a value that the key could not take.
    """
    is_path = isinstance(axis_value, str) and bool(axis_value) and not is_number(axis_value)
    if not (is_path and isinstance(name, str)) or name == "preset":
        return False
    if name not in KEYS:
        return True
    try:
        Scenario().replace(**{name: axis_value})
    except InputError:
        return bool(Path(axis_value).suffix)
    return False


def with_absolute_paths(data: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return a configuration with every relative path in it resolved against ``folder``."""

    def resolve_keys(keys: Mapping[str, Any] | None) -> dict[str, Any]:
        """Resolve the paths among the keys of one section or design."""
        return {key: anchored(key, value, folder) for key, value in (keys or {}).items()}

    def resolve_axis(name: str, axis_value: Any) -> Any:
        """Resolve the paths in one sweep axis: a list of values, a table's path, or designs."""
        axis_value = with_labels(name, axis_value)
        if isinstance(axis_value, list):
            return [anchored(name, value, folder) for value in axis_value]
        if _is_table_path(name, axis_value):
            return path_from(folder, axis_value)
        if is_designs(axis_value):
            return {label: resolve_keys(keys) for label, keys in axis_value.items()}
        return axis_value

    def resolve_section(name: str, section: Any) -> Any:
        """Resolve the paths in one top-level entry of the configuration."""
        if not isinstance(section, dict):
            return section
        if name == "sweep":
            return {axis: resolve_axis(axis, axis_value) for axis, axis_value in section.items()}
        if name == "search" and isinstance(cost := section.get("cost"), str) and reference_in(cost):
            return section | {"cost": path_from(folder, cost)}
        return resolve_keys(section)

    return {name: resolve_section(name, section) for name, section in data.items()}
