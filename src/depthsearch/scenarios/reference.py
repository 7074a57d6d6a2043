"""The reference page of the keys, the file that `init` writes, and the JSON schema."""

import json
import textwrap
from typing import Any

import yaml
from pydantic.fields import FieldInfo

from depthsearch.config.study import PUBLISHED, STUDIES, Study
from depthsearch.config.values import plain
from depthsearch.errors import joined
from depthsearch.scenarios.amounts import AMOUNT_PATTERN, unit_of_key
from depthsearch.scenarios.files import BUILT_IN
from depthsearch.scenarios.keys import KEYS, SECTIONS
from depthsearch.scenarios.load import ConfigFile
from depthsearch.scenarios.scenario import Scenario, study_of

_TOP_KEYS = [key for key in ConfigFile.model_fields if key not in SECTIONS]
_STARTING_SWEEPS = {
    "hwo": ["exozodis: [3, 10]"],
    "roman": ["coronagraph: [roman-hlc-optimistic, roman-hlc-conservative]"],
}
_PAPERS_SWEEP = ["jitter_mas: [0.4, 0.8, 1.6]", "post_processing: [30, 10]"]


def starting_file(preset: str | None = None) -> str:
    """Return the text of the configuration file that `depthsearch init` writes for a preset.

    The main keys of the preset's kind of study come first, and then its other keys.

    Each key is commented out, at the preset's value.
    """
    scenario = Scenario().replace(preset=preset)
    study = study_of(scenario)
    has_jitter = str(scenario["coronagraph"]).startswith("wfirst")
    main = [key for key in study.main_keys if has_jitter or key != "jitter_mas"]

    def about(key: str) -> list[str]:
        return ["", *_as_comment(_meaning(ConfigFile.model_fields[key]), "## ")]

    lines = [
        "# A depthsearch configuration. Uncomment the keys that differ from these values.",
        "# Paths are relative to this file. Check it with `depthsearch check`.",
        *about("preset"),
        f"preset: {preset}" if preset else "# preset: null",
    ]
    for title, section in SECTIONS.items():
        lines += ["", f"{title}:"] if section.model_fields.keys() & main else []
        for key in filter(main.__contains__, section.model_fields):
            lines += _as_comment(_meaning(section.model_fields[key]), "  ## ")
            lines.append(f"  # {key}: {as_yaml(scenario[key])}")
    axes = _STARTING_SWEEPS.get(preset or "", _PAPERS_SWEEP)
    lines += [*about("sweep"), "sweep:", *(f"  {axis}" for axis in axes)]
    for key in ("goal", "confidence", "sensitivity", "batch"):
        lines += [*about(key), f"# {key}: {as_yaml(ConfigFile.model_fields[key].default)}"]
    lines += [*about("name"), "# name: my-study", "", ""]
    lines.append(
        "## The other keys that this kind of study can read. Put one under its section above."
    )
    for title, section in SECTIONS.items():
        others = [key for key in section.model_fields if key not in main and _can_read(study, key)]
        lines += ["", f"## {title}:"] if others else []
        for key in others:
            lines.append(f"##   {key}: {as_yaml(scenario[key])}")
            lines += _as_comment(_meaning(section.model_fields[key]), "##       ")
    return "\n".join([*lines, ""])


def _can_read(study: Study, key: str) -> bool:
    """Whether a key can have an effect in a kind of study."""
    return any(study in use.studies for use in KEYS[key].uses)


def main_keys_table() -> str:
    """A Markdown table of each kind of study and its main keys."""
    rows = (
        f"| {study.name.capitalize()} | {study.caption[0].upper()}{study.caption[1:]} | "
        f"{', '.join(f'[`{key}`](#{key})' for key in study.main_keys)} |"
        for study in reversed(STUDIES)
    )
    return "\n".join(["| Kind of study | What it is | Main keys |", "|---|---|---|", *rows, ""])


def _as_comment(text: str, mark: str) -> list[str]:
    """Wrap text into lines of a YAML comment, each of which starts with ``mark``."""
    return textwrap.wrap(
        text, 96, initial_indent=mark, subsequent_indent=mark, break_on_hyphens=False
    )


def key_reference() -> str:
    """The Markdown of docs/keys.md: each study's main keys, and then an entry for every key."""
    lines = ["", "## Main keys", "", main_keys_table(), "## Top-level keys", ""]
    for key in _TOP_KEYS:
        field = ConfigFile.model_fields[key]
        lines += [
            f"### `{key}`",
            "",
            _meaning(field),
            "",
            f"Default: `{as_yaml(field.default)}`.",
            "",
        ]
    for name, section in SECTIONS.items():
        lines += [f"## Keys under `{name}`", ""]
        for key, field in section.model_fields.items():
            unit = f" Unit: {KEYS[key].unit}." if KEYS[key].unit else ""
            facts = f"Default: `{as_yaml(field.default)}`.{unit} Used by: {_users(key)}."
            lines += [f"### `{key}`", "", _meaning(field), "", facts, ""]
    return "\n".join(lines)


def _users(key: str) -> str:
    """The kinds of study that can use a key, in words that follow "Used by"."""
    users = [study for study in reversed(STUDIES) if _can_read(study, key)]
    if KEYS[key].is_unpublished and PUBLISHED in users:
        users.remove(PUBLISHED)
    if len(users) == len(STUDIES):
        return "every kind of study"
    return joined(study.name for study in users)


def json_schema() -> str:
    """The JSON schema of a configuration file, as text."""
    schema = ConfigFile.model_json_schema()
    for name, definition in schema["$defs"].items():
        for key, allowed in definition.get("properties", {}).items():
            # These mappings' values are in the unit of the key that they describe.
            is_about_a_key = name == "Uncertainty" or key in ("vary", "at")
            takes_any_text = key in BUILT_IN  # since it can be a path
            if (unit_of_key(key) or is_about_a_key) and not takes_any_text:
                _allow_units(allowed)
    return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"


def _allow_units(node: Any) -> None:
    """Change a part of the schema in place, so that text such as "60 h" can stand for a number."""
    if isinstance(node, dict) and node.get("type") in ("number", "integer"):
        node.update(type=[node["type"], "string"], pattern=AMOUNT_PATTERN)
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            _allow_units(child)


def _meaning(field: FieldInfo) -> str:
    """A key's description on one line."""
    return " ".join((field.description or "").split())


def as_yaml(value: Any) -> str:
    """A key's value as YAML on one line."""
    return yaml.safe_dump([plain(value)], default_flow_style=True).strip()[1:-1]
