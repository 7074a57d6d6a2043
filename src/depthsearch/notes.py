"""Notes: what a user should know about a result, as values with a level and a stable code."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache

_WARNING_MARK = "Warning: "
"""What stands before a warning wherever it is shown or stored."""


class Level(StrEnum):
    """How much attention a note needs."""

    READING = "reading"
    """How an input file was understood: which column, and in which unit."""
    REMARK = "remark"
    """An explanation that needs no action."""
    WARNING = "warning"
    """Something that the user should act on."""


@dataclass(frozen=True)
class Note:
    """One line for the user. Program logic looks at a note's level and code, never at its words."""

    level: Level
    code: str
    """A stable name for the kind of note, such as "stars_dropped". The text may be reworded."""
    text: str
    is_prominent: bool = False
    """Whether the terminal shows the note at the end of a run, even if it is only a remark."""
    file: str = field(default="", compare=False)
    """For a note of level READING, the name of the file that was read."""
    fact: str = field(default="", compare=False)
    """For a note of level READING, what was read, without the file's name."""

    def __str__(self) -> str:
        """The line as the user sees it."""
        return _WARNING_MARK + self.text if self.level is Level.WARNING else self.text

    def with_text(self, text: str) -> "Note":
        """The same note in other words."""
        return Note(self.level, self.code, text, self.is_prominent)


Notes = tuple[Note, ...]
"""The notes of one result, each once."""


def warning(code: str, text: str, *, is_prominent: bool = False) -> Note:
    """A note that the user should act on. It is shown after "Warning: "."""
    return Note(Level.WARNING, code, text, is_prominent)


def remark(code: str, text: str, *, is_prominent: bool = False) -> Note:
    """A note that explains a result, and needs no action."""
    return Note(Level.REMARK, code, text, is_prominent)


def reading(file: str, fact: str) -> Note:
    """A note on how an input file was understood, shown as "Read <file>: <fact>"."""
    return Note(Level.READING, "read", f"Read {file}: {fact}", file=file, fact=fact)


def join_notes(*parts: Note | Iterable[Note] | None) -> Notes:
    """Combine single notes and lists of notes, keeping each note once. None is skipped."""
    groups = ([part] if isinstance(part, Note) else part for part in parts if part)
    # Notes are matched by their line, because a note from an older dataset has lost its code.
    return tuple({str(note): note for group in groups for note in group}.values())


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    """The notes that the user should act on."""
    return [note for note in notes if note.level is Level.WARNING]


def stored_form(notes: Iterable[Note]) -> dict[str, str]:
    """The two variables in which a dataset holds one scenario's notes. Each has a line per note.

    A line of ``notes`` is as the user sees it, and one of ``note_codes`` is "level code", followed
    by "prominent" if the note is.
    """
    notes = join_notes(notes)
    lines = (str(note).replace("\n", " ") for note in notes)
    codes = (f"{note.level} {note.code}{' prominent' * note.is_prominent}" for note in notes)
    return {"notes": "\n".join(lines), "note_codes": "\n".join(codes)}


@lru_cache(maxsize=256)  # most scenarios of a sweep have the same notes
def restored_notes(notes: str, note_codes: str) -> Notes:
    """The notes that `stored_form` gave these two texts for.

    Datasets from before release 1.3 have no codes, and a user may have edited the lines. Such notes
    get the code "unknown".
    """
    lines = [line for line in notes.split("\n") if line]
    codes = note_codes.split("\n")
    return tuple(map(_restored, lines, codes if len(codes) == len(lines) else [""] * len(lines)))


def _restored(line: str, codes: str) -> Note:
    """One note from its two stored lines. Without codes, its level is in its stored mark."""
    if not codes:
        codes = f"{Level.WARNING if line.startswith(_WARNING_MARK) else Level.REMARK} unknown"
    level, code, *flags = codes.split()
    text = line.removeprefix(_WARNING_MARK) if level == Level.WARNING else line
    return Note(Level(level), code, text, is_prominent=bool(flags))
