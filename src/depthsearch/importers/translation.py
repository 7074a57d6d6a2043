"""A configuration that is being translated from another tool's file, with each value's source."""

import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from depthsearch.errors import InputError
from depthsearch.notes import Note, warning
from depthsearch.scenarios.keys import SECTIONS
from depthsearch.scenarios.scenario import Scenario, plain_value

DIGITS = 10
"""The significant digits that are written, which hide the rounding error of a conversion."""
_LINE_WIDTH = 96
"""The width, in characters, at which the configuration's lines are wrapped."""
_MAX_NOTE_LENGTH = 2000
"""The length, in characters, at which a comment or message is cut short."""
_NAMES_PER_NOTE = 25
"""The most names that one warning or comment lists."""


class TranslatedKey(NamedTuple):
    """The value of one configuration key, and where it came from."""

    value: Any
    """The value, as plain data for YAML."""
    source: str
    """The names in the other tool's file that the value was made from."""
    is_active: bool
    """Whether the key is in force. An inactive key is written as a comment."""


@dataclass
class Translation:
    """The keys, warnings and assumptions of a configuration that is being translated."""

    title: str
    """The comment at the top of the configuration."""
    target: Path
    """The path of the configuration. Paths in it are relative to this file."""
    preset: str | None = None
    """The preset that supplies every key that is not set, if any."""
    entries: dict[str, TranslatedKey] = field(default_factory=dict)
    """The keys that have been set, by name."""
    warnings: list[Note] = field(default_factory=list)
    """What the other tool models and we do not, where that changes the answer."""
    assumed: list[str] = field(default_factory=list)
    """Sentences on what was assumed, which are written as comments."""
    harmless: list[str] = field(default_factory=list)
    """The names in the other tool's file that have no key here, and could not change the answer."""
    extra_files: dict[Path, str] = field(default_factory=dict)
    """The text of any other file that the configuration needs, by its path."""

    def set(self, key: str, value: Any, source: str, is_active: bool = True) -> None:
        """Check and set a key.

        ``source`` names what the value was made from. An inactive key is written as a comment.
        """
        value = _round_numbers(plain_value(key, value))
        try:
            # Check the value now, while the error can still name its source.
            Scenario().replace(**{key: value})
        except InputError as error:
            raise InputError(f"{source} cannot be used for {error}") from None
        self.entries[key] = TranslatedKey(value, source, is_active)

    def value(self, key: str) -> Any:
        """Return the value that a key has been set to, or else the preset's or the default."""
        if key in self.entries:
            return self.entries[key].value
        return Scenario(preset=self.preset)[key]

    def text(self) -> str:
        """Return the configuration as commented YAML, with the warnings and assumptions last."""
        lines = _wrap_comment(self.title)
        lines += _wrap_comment("Above each value is its source. Paths are relative to this file.")
        lines += ["", f"preset: {self.preset}"] if self.preset else []
        for title, section in SECTIONS.items():
            if keys := [key for key in section.model_fields if key in self.entries]:
                lines += ["", f"{title}:"]
                lines += (f"  {line}" for key in keys for line in self._format_key(key))
        closing_lists = {
            "Warnings": [note.text for note in self.warnings],
            "Assumed": self.assumed,
            "Dropped as harmless": list(_in_short_lists(self.harmless)),
        }
        for title, notes in closing_lists.items():
            lines += ["", f"# {title}:"] if notes else []
            lines += (line for note in notes for line in _wrap_comment(note, "# - ", "#   "))
        return "\n".join([*lines, ""])

    def _format_key(self, key: str) -> Iterator[str]:
        """Yield the lines of YAML for one key, after a comment that gives its source."""
        value, source, is_active = self.entries[key]
        yield from _wrap_comment(source, "## ", "## ")
        flow_style = None if isinstance(value, list | dict) else False
        text = yaml.safe_dump(
            {key: value}, default_flow_style=flow_style, sort_keys=False, width=_LINE_WIDTH
        )
        yield from (line if is_active else f"# {line}" for line in text.splitlines())

    def warn(self, code: str, text: str) -> None:
        """Add a warning about the translation. ``code`` identifies the kind of warning."""
        self.warnings.append(warning(code, printable(text)))

    def warn_of_dropped(self, names: Iterable[str]) -> None:
        """Warn that the other tool's values of these names are left out. Every one is named."""
        for listed in _in_short_lists(list(names)):
            self.warn("not_translated", f"not translated, and so left out of the study: {listed}")


def _in_short_lists(names: list[str]) -> Iterator[str]:
    """Yield names, separated by commas, in sentences that are too short to be cut."""
    for start in range(0, len(names), _NAMES_PER_NOTE):
        batch = names[start : start + _NAMES_PER_NOTE]
        yield ", ".join(name[: _MAX_NOTE_LENGTH // (_NAMES_PER_NOTE + 2)] for name in batch) + "."


def printable(text: str) -> str:
    """Return text on one line, shortened if very long, without characters that YAML or a terminal
    would act on.
    """
    shown = "".join(letter if letter.isprintable() else " " for letter in text)
    return shown if len(shown) <= _MAX_NOTE_LENGTH else f"{shown[:_MAX_NOTE_LENGTH]} ..."


def _wrap_comment(text: str, first_prefix: str = "# ", later_prefix: str = "# ") -> list[str]:
    """Wrap text into the lines of a YAML comment, with one prefix for the first line and one for
    the rest.
    """
    return textwrap.wrap(
        printable(text),
        _LINE_WIDTH,
        initial_indent=first_prefix,
        subsequent_indent=later_prefix,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _round_numbers(value: Any) -> Any:
    """Round every float in a value to `DIGITS` significant digits, and make whole numbers under 1e9
    integers.
    """
    if isinstance(value, dict):
        return {key: _round_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_round_numbers(item) for item in value]
    if isinstance(value, float):
        value = float(f"{value:.{DIGITS}g}")
        return int(value) if value.is_integer() and abs(value) < 1e9 else value
    return value
