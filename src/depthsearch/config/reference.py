"""The reference page, the starting file and the schema, all made from the model of the keys."""

import json
import textwrap
from typing import Any

import yaml
from pydantic.fields import FieldInfo

from depthsearch.config.declaration import Studies, Uses
from depthsearch.config.keys import KEYS, SECTIONS
from depthsearch.config.load import ConfigFile
from depthsearch.config.scenario import Scenario
from depthsearch.config.sweep import plain

_TOP_KEYS = ("preset", "name", "sweep", "goal", "confidence", "batch")
_STARTING_SWEEP = """\
sweep:
  jitter_mas: [0.4, 0.8, 1.6]
  post_processing: [30, 10]
"""


def starting_file(preset: str | None = None) -> str:
    """What `depthsearch init` writes: every key at the preset's value, commented out."""
    scenario = Scenario().replace(preset=preset)
    about_preset, name, sweep, goal, confidence, batch = (
        _meaning(ConfigFile.model_fields[k]) for k in _TOP_KEYS
    )
    lines = [
        "# A depthsearch configuration. Uncomment the keys that differ from these values.",
        "# Paths are relative to this file. Check it with `depthsearch check`.",
        "",
        f"## {about_preset}",
        f"preset: {preset}" if preset else "# preset: null",
    ]
    for title, section in SECTIONS.items():
        lines += ["", f"{title}:"]
        for key, field in section.model_fields.items():
            lines += _as_comment(_meaning(field), "  ## ")
            lines.append(f"  # {key}: {_yaml(scenario[key])}")
    lines += ["", f"## {sweep}", _STARTING_SWEEP, f"## {goal}", "# goal: null", ""]
    lines += [*_as_comment(confidence, "## "), "# confidence: null", ""]
    lines += [f"## {batch}", "# batch: []"]
    return "\n".join([*lines, "", f"## {name}", "# name: my-study", ""])


def _as_comment(text: str, mark: str) -> list[str]:
    return textwrap.wrap(text, 96, initial_indent=mark, subsequent_indent=mark)


def reference_tables() -> str:
    """Every key as Markdown."""
    lines = ["", "### Top level", "", "| Key | Default | Meaning |", "|---|---|---|"]
    for key in _TOP_KEYS:
        field = ConfigFile.model_fields[key]
        lines.append(f"| `{key}` | `{_yaml(field.default)}` | {_meaning(field)} |")
    for name, section in SECTIONS.items():
        lines += ["", f"### `{name}`", "", "| Key | Default | Unit | Meaning | Used by |"]
        lines.append("|---|---|---|---|---|")
        for key, field in section.model_fields.items():
            cells = (f"`{key}`", f"`{_yaml(field.default)}`", KEYS[key].unit, _meaning(field))
            lines.append(f"| {' | '.join(cells)} | {_users(KEYS[key].uses)} |")
    return "\n".join([*lines, ""])


def _users(uses: Uses) -> str:
    """The stages that use a key, each with the kinds of study and the conditions for that."""
    cases: dict[tuple[str, Studies], list[str]] = {}
    for use in uses:
        together = " and ".join(condition.text for condition in use.conditions)
        cases.setdefault((use.stage, use.studies), []).append(together)
    texts = []
    for (stage, studies), conditions in cases.items():
        text = f"{stage} for {studies.text}" if studies.text else stage
        texts.append(f"{text} with {' or '.join(conditions)}" if all(conditions) else text)
    return "; ".join(texts)


def json_schema() -> str:
    return json.dumps(ConfigFile.model_json_schema(), indent=1, ensure_ascii=False) + "\n"


def _meaning(field: FieldInfo) -> str:
    return " ".join((field.description or "").split())


def _yaml(value: Any) -> str:
    return yaml.safe_dump([plain(value)], default_flow_style=True).strip()[1:-1]
