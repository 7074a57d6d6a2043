"""Choose among the tables of one file, by their headings."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from depthsearch.errors import abridge
from depthsearch.tables.cells import Cells, NoTableError

MAX_PACKED_BYTES = 40_000_000
"""For formats that must be parsed whole before their rows can be counted."""


class Request(NamedTuple):
    """What the caller wants of a file."""

    is_known: Callable[[str], bool]
    """Whether a text is a heading that is looked for."""
    max_rows: int

    def count_known(self, headings: Iterable[str]) -> int:
        return sum(map(self.is_known, set(headings)))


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


def read_best(parts: Sequence[Part], kind: str) -> Cells:
    """The part with the most known headings. A hidden one is read only if no other has rows."""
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
        return cells._replace(
            format=f"{kind}, {part.name}" if len(parts) > 1 else "",
            notes=(*cells.notes, *_notes_on_choice(part, ranked[place + 1 :])),
        )
    raise faults[0] if faults else NoTableError("it holds no table")


def _notes_on_choice(chosen: Part, others: Sequence[Part]) -> list[str]:
    notes = []
    if chosen.is_hidden:
        notes.append(f"the hidden {chosen.name} is read, since no visible one has a table.")
    rivals = [part.name for part in others if part.rank == chosen.rank]
    if rivals:
        notes.append(
            f"{chosen.name} is read, and not {abridge(rivals)}, whose headings fit as well. "
            "To use another, save it as a file of its own."
        )
    return notes
