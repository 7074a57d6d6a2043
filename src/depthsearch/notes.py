"""Notes: what a user should know about a result, as values with a level and a stable code."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, Self


class Level(StrEnum):
    """How much attention a note needs."""

    READING = "reading"
    REMARK = "remark"
    WARNING = "warning"


class Note(str):
    """One line for the user. Program logic looks at its level and code, never at its words."""

    level: Level
    code: str
    text: str
    is_prominent: bool
    file: str
    fact: str

    def __new__(
        cls,
        level: Level,
        code: str,
        text: str,
        is_prominent: bool = False,
        file: str = "",
        fact: str = "",
    ) -> Self:
        note = super().__new__(cls, f"Warning: {text}" if level is Level.WARNING else text)
        note.level, note.code, note.text = level, code, text
        note.is_prominent, note.file, note.fact = is_prominent, file, fact
        return note

    def __getnewargs__(self) -> Any:
        return self.level, self.code, self.text, self.is_prominent, self.file, self.fact

    def with_text(self, text: str) -> "Note":
        """The same note in other words."""
        return Note(self.level, self.code, text, self.is_prominent)


Notes = str


def warning(code: str, text: str, *, is_prominent: bool = False) -> Note:
    """A note that the user should act on. It is shown after "Warning: "."""
    return Note(Level.WARNING, code, text, is_prominent)


def remark(code: str, text: str, *, is_prominent: bool = False) -> Note:
    """A note that explains a result, and needs no action."""
    return Note(Level.REMARK, code, text, is_prominent)


def reading(file: str, fact: str) -> Note:
    """A note on how an input file was understood, shown as "Read <file>: <fact>"."""
    return Note(Level.READING, "read", f"Read {file}: {fact}", file=file, fact=fact)


def join_notes(*parts: str | Iterable[str] | None) -> Notes:
    """Combine single notes and lists of notes, keeping each note once. None is skipped."""
    texts = [t for part in parts if part for t in ([part] if isinstance(part, str) else part)]
    return "\n".join(dict.fromkeys(line for text in texts for line in text.split("\n") if line))
