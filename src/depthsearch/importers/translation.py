"""A configuration in the making, with the source of each value, and its text."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from depthsearch.errors import WARNING, InputError
from depthsearch.scenarios.keys import SECTIONS
from depthsearch.scenarios.scenario import Scenario, plain_value

DIGITS = 10
"""The significant digits that are written, which hide the rounding of a conversion."""
_WIDTH = 96
_LONGEST_NOTE = 2000


class Entry(NamedTuple):
    value: Any
    source: str
    is_active: bool


@dataclass
class Translation:
    title: str
    target: Path
    """The file that it is for. Paths in it are relative to this."""
    preset: str | None = None
    entries: dict[str, Entry] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    """What the other tool models and we do not, where that changes the answer."""
    assumed: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    """The other file's names that have no key."""
    beside: dict[Path, str] = field(default_factory=dict)
    """The text of any other file that the configuration needs."""

    def set(self, key: str, value: Any, source: str, is_active: bool = True) -> None:
        """``source`` names what the value was made from. An inactive key is commented out."""
        value = _rounded(plain_value(key, value))
        try:
            Scenario().replace(**{key: value})
        except InputError as error:
            raise InputError(f"{source} cannot be used for {error}") from None
        self.entries[key] = Entry(value, source, is_active)

    def value(self, key: str) -> Any:
        """That which has been set, or else the preset's."""
        if key in self.entries:
            return self.entries[key].value
        return Scenario(preset=self.preset)[key]

    def text(self) -> str:
        lines = _comment(self.title)
        lines += _comment("Above each value is its source. Paths are relative to this file.")
        lines += ["", f"preset: {self.preset}"] if self.preset else []
        for title, section in SECTIONS.items():
            if keys := [key for key in section.model_fields if key in self.entries]:
                lines += ["", f"{title}:"]
                lines += (f"  {line}" for key in keys for line in self._lines_of(key))
        lists = {
            "Warnings": self.warnings,
            "Assumed": self.assumed,
            "Dropped": [f"{', '.join(self.dropped)}."] if self.dropped else [],
        }
        for title, notes in lists.items():
            lines += ["", f"# {title}:"] if notes else []
            lines += (line for note in notes for line in _comment(note, "# - ", "#   "))
        return "\n".join([*lines, ""])

    def _lines_of(self, key: str) -> Iterator[str]:
        value, source, is_active = self.entries[key]
        yield from _comment(source, "## ", "## ")
        flow = None if isinstance(value, list | dict) else False
        text = yaml.safe_dump({key: value}, default_flow_style=flow, sort_keys=False, width=_WIDTH)
        yield from (line if is_active else f"# {line}" for line in text.splitlines())

    def said_aloud(self) -> list[str]:
        return [WARNING + printable(warning) for warning in self.warnings]


def printable(text: str) -> str:
    """On one line, and without the characters that YAML or a terminal would act on."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text)
    return shown if len(shown) <= _LONGEST_NOTE else f"{shown[:_LONGEST_NOTE]} ..."


def _comment(text: str, first: str = "# ", later: str = "# ") -> list[str]:
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {part: _rounded(item) for part, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    if isinstance(value, float):
        value = float(f"{value:.{DIGITS}g}")
        return int(value) if value.is_integer() and abs(value) < 1e9 else value
    return value
