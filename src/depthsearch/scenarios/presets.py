"""Named sets of values, which a configuration's own keys then change."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

from depthsearch.errors import InputError, suggest

FOLDER = Path(__file__).parents[1] / "presets"
PRESETS = tuple(sorted(file.stem for file in FOLDER.glob("*.yaml")))


def preset_keys(name: object) -> dict[str, Any]:
    """The keys that a preset sets, with their values and without their sections."""
    if name not in PRESETS:
        hint = suggest(name, PRESETS) or f" The presets are {', '.join(PRESETS)}."
        raise InputError(f"preset: there is no preset '{name}'.{hint}")
    return dict(_read(name))


@cache
def _read(name: str) -> dict[str, Any]:
    """Read a preset's file, starting from the preset that it builds on, if any."""
    sections = yaml.safe_load((FOLDER / f"{name}.yaml").read_text(encoding="utf-8"))
    keys = preset_keys(sections.pop("preset")) if "preset" in sections else {}
    return keys | {key: value for section in sections.values() for key, value in section.items()}
