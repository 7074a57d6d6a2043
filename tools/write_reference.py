"""Rewrite the schema, and the references of keys, columns, commands and functions."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from depthsearch.cli import build_parser
from depthsearch.engine.workflow.declared import STEPS, TARGETS
from depthsearch.jobs.steps import TableStep
from depthsearch.report.columns import column_tables
from depthsearch.scenarios.reference import json_schema, key_reference
from tools.api_reference import api_reference

ROOT = Path(__file__).parents[1]
MARK = "<!-- Written by tools/write_reference.py from here on. -->\n"


def generated() -> dict[Path, str]:
    tables = [step for step in STEPS.values() if isinstance(step, TableStep)]
    files = {file: columns for table in tables for file, columns in table.columns.items()}
    pages = {
        "keys.md": key_reference(),
        "columns.md": column_tables(files),
        "commands.md": "\n".join(["", *_command_lines()]),
        "api.md": api_reference(files),
    }
    texts = {ROOT / "docs" / name: _prose_of(name) + text for name, text in pages.items()}
    return texts | {ROOT / "workflow" / "schemas" / "config.schema.json": json_schema()}


def _prose_of(page: str) -> str:
    return (ROOT / "docs" / page).read_text(encoding="utf-8").partition(MARK)[0] + MARK


def _command_lines() -> Iterator[str]:
    """The Markdown of each command's arguments, from its parser, and of the targets of a run."""
    # argparse has no public way to list a parser's commands or arguments.
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for choice in commands._choices_actions:
        yield from (f"## depthsearch {choice.dest}", "", _sentence(choice.help), "")
        yield from ("| Argument | Meaning |", "|---|---|")
        for action in commands.choices[choice.dest]._actions:
            if action.dest != "help":
                name = (
                    " ".join(filter(None, [*action.option_strings, action.metavar])) or action.dest
                )
                choices = f" One of `{'`, `'.join(action.choices)}`." if action.choices else ""
                repeats = " It can be repeated." if action.metavar == "KEY=VALUE" else ""
                meaning = _sentence(action.help).replace("<", "\\<")
                yield f"| `{name}` | {meaning}{choices}{repeats} |"
        yield ""
    yield from (
        "## Targets",
        "",
        "A target names part of a run's outputs, and goes after `--`.",
        "",
    )
    yield from ("| Target | Makes, where the study has them | Needs |", "|---|---|---|")
    for name, parts in TARGETS.items():
        steps = [step for target in parts for step in target.steps]
        paths = (path for step in steps for path in step.rule.outputs)
        shown = (f"{path.split('/')[0]}/" if "/" in path else path for path in paths)
        outputs = ", ".join(f"`{path}`" for path in dict.fromkeys(shown) if path != "logs/")
        yield f"| `{name}` | {outputs} | {'; '.join(t.needs for t in parts if t.needs)} |"
    yield ""


def _sentence(text: str | None) -> str:
    return f"{text[0].upper()}{text[1:]}." if text else ""


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
