"""Choose among the tables of one file, by their headings."""

from collections.abc import Callable, Iterable, Sequence
from itertools import filterfalse
from typing import NamedTuple

from depthsearch.errors import InputError, abridge
from depthsearch.io.tables.cells import Cells, NoTableError
from depthsearch.io.tables.text import NUMBER

MAX_PACKED_BYTES = 40_000_000
"""For formats that must be parsed whole before their rows can be counted."""


class Request(NamedTuple):
    """What the caller wants of a file."""

    is_known: Callable[[str], bool]
    """Whether a text is a heading that is looked for."""
    max_rows: int
    nesting: tuple[str, ...] = ()
    """If like tables that a file nests under keys are to be joined: a heading for each level."""

    def count_known(self, headings: Iterable[str]) -> int:
        words = filterfalse(NUMBER.fullmatch, set(headings))
        return sum(map(self.is_known, words))


class Part(NamedTuple):
    """One of a file's tables, not yet read."""

    name: str
    """As a message calls it, such as "sheet 'Stars'"."""
    known: int
    """How many of its headings are looked for."""
    read: Callable[[], Cells]
    is_hidden: bool = False

    @property
    def rank(self) -> tuple[bool, int]:
        return self.is_hidden, -self.known


def read_best(parts: Sequence[Part], kind: str, is_ordered: bool = True) -> Cells:
    """The part with the most known headings. A hidden one is read only if no other has rows.

    Of equally good parts the first is read, if the format has an order; else none is.
    """
    ranked = sorted(parts, key=lambda part: part.rank)
    faults = []
    for place, part in enumerate(ranked):
        try:
            cells = part.read()
            if not cells.lines:
                raise NoTableError("it has no rows")
        except NoTableError as fault:
            faults.append(fault)
            continue
        rivals = [other.name for other in ranked[place + 1 :] if other.rank == part.rank]
        if rivals and not is_ordered:
            raise InputError(
                f"the table could be any of {abridge([part.name, *rivals])}. Save the one that "
                "you want as a file of its own."
            )
        return cells._replace(
            format=f"{kind}, {part.name}" if len(parts) > 1 else "",
            notes=(*cells.notes, *_notes_on_choice(part, rivals)),
        )
    raise faults[0] if faults else NoTableError("it holds no table")


def _notes_on_choice(chosen: Part, rivals: list[str]) -> list[str]:
    notes = []
    if chosen.is_hidden:
        notes.append(f"the hidden {chosen.name} is read, since no visible one has a table.")
    if rivals:
        notes.append(
            f"{chosen.name} is read, and not {abridge(rivals)}, whose headings fit as well. "
            "To use another, save it as a file of its own."
        )
    return notes
