"""The reference page, the starting file and the schema, all made from the model of the keys."""

import json
import textwrap
from typing import Any

import yaml
from pydantic.fields import FieldInfo

from depthsearch.config.load import ConfigFile
from depthsearch.config.scenario import SECTIONS, Scenario
from depthsearch.config.sweep import plain

_TOP_KEYS = ("preset", "name", "sweep", "batch")
_STARTING_SWEEP = """\
sweep:
  jitter_mas: [0.4, 0.8, 1.6]
  post_processing: [30, 10]
"""


def starting_file(preset: str | None = None) -> str:
    """What `depthsearch init` writes: every key at the preset's value, commented out."""
    scenario = Scenario().replace(preset=preset)
    about_preset, name, sweep, batch = (_meaning(ConfigFile.model_fields[k]) for k in _TOP_KEYS)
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
            lines += textwrap.wrap(
                _meaning(field), 96, initial_indent="  ## ", subsequent_indent="  ## "
            )
            lines.append(f"  # {key}: {_yaml(scenario[key])}")
    lines += ["", f"## {sweep}", _STARTING_SWEEP, f"## {batch}", "# batch: []"]
    return "\n".join([*lines, "", f"## {name}", "# name: my-study", ""])


def reference_tables() -> str:
    """Every key as Markdown."""
    groups = {"Top level": {key: ConfigFile.model_fields[key] for key in _TOP_KEYS}}
    groups |= {f"`{name}`": section.model_fields for name, section in SECTIONS.items()}
    lines = []
    for title, fields in groups.items():
        lines += ["", f"### {title}", "", "| Key | Default | Meaning |", "|---|---|---|"]
        lines += [f"| `{k}` | `{_yaml(f.default)}` | {_meaning(f)} |" for k, f in fields.items()]
    return "\n".join([*lines, ""])


def json_schema() -> str:
    return json.dumps(ConfigFile.model_json_schema(), indent=1, ensure_ascii=False) + "\n"


def _meaning(field: FieldInfo) -> str:
    return " ".join((field.description or "").split())


def _yaml(value: Any) -> str:
    return yaml.safe_dump([plain(value)], default_flow_style=True).strip()[1:-1]
