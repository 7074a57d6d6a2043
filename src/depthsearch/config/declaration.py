"""What a key declares about itself, besides its type, default and meaning."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from depthsearch.config import study
from depthsearch.config.study import STUDIES, Condition, Study

Studies = tuple[Study, ...]

ALL = STUDIES
TIMED = tuple(kind for kind in STUDIES if kind.is_timed)
UNTIMED = tuple(kind for kind in STUDIES if not kind.is_timed)
RETIMED = tuple(kind for kind in TIMED if kind is not study.PUBLISHED)
CHOSEN = tuple(kind for kind in STUDIES if kind.chooses_targets)
VISITED = tuple(kind for kind in STUDIES if kind.has_visits)
THERMAL = tuple(kind for kind in STUDIES if kind.is_thermal)
REFLECTED = tuple(kind for kind in STUDIES if not kind.is_thermal)
UNSAMPLED = tuple(kind for kind in REFLECTED if not kind.has_visits)
SINGLE_VISITS = (study.PUBLISHED, study.ONE_VISIT)
PLANNED = (study.MISSION,)
AS_PUBLISHED = (study.PUBLISHED,)


class Use(NamedTuple):
    """A stage that uses a key, in some kinds of study, while all of some conditions hold."""

    stage: str
    studies: Studies = ALL
    conditions: tuple[Condition, ...] = ()


Uses = tuple[Use, ...]


class Slows(NamedTuple):
    """How a key lengthens a job, for what a cluster is asked.

    The factors of one piece of work multiply, and the longest piece sets a scenario's time.
    """

    work: str
    factor: Callable[[Any], float]
    """From the key's value. A scenario of the defaults takes a time of 1."""
    studies: Studies = ALL


def slows_curves(factor: Callable[[Any], float]) -> tuple[Slows]:
    """For a key that lengthens the quadrature of a star's one curve."""
    return (Slows("mapping curves", factor, UNSAMPLED),)


def slows_by(work: str, factor: float, studies: Studies = ALL) -> tuple[Slows]:
    """For a key that asks for a piece of work of its own, if it is set."""
    return (Slows(work, lambda value: factor if value else 0, studies),)


@dataclass(frozen=True)
class Key:
    uses: Uses
    unit: str = ""
    caption: str = ""
    """Its name in tables and figures. By default the key itself, with spaces."""
    title: str = ""
    """Its name on an axis or in a sentence, where the caption would be too short."""
    built_in: tuple[str, ...] | None = None
    """For a key that can name a file, the names that it takes in place of one."""
    value_captions: dict[str, str] | None = field(default=None, hash=False)
    """For a key whose values speak for themselves, the captions of those that need one."""
    caption_value: Callable[[str], str] | None = None
    """Turns a value's text into its caption, where ``value_captions`` cannot list them all."""
    files_of: Callable[[str], list[str]] | None = None
    """For a key that can name a folder: the files that are read for one of its paths."""
    built_in_files: dict[str, Path] | None = field(default=None, hash=False)
    """For a built-in name that stands for a data file, which jobs hash as an input: that file."""
    shapes_curves: bool = False
    """Whether the coronagraph's curves depend on it, in λ/D or as read from arcseconds."""
    is_unpublished: bool = False
    """Whether the paper's code had no such choice, so `method: published` needs its default."""
    is_spread: bool = False
    """Whether setting it adds to Poisson's spread."""
    is_physical: bool = True
    """False if it says how a result is computed or what was found. `sensitivity: all` skips it."""
    slows: tuple[Slows, ...] = ()
    after: str | None = None
    """The key that this one follows in its section, or "" to lead it. By default a key follows the
    one declared above it, and a capability's first key goes at the section's end. The reference
    page lists keys in this order, and `compare` changes them in this order."""


def only(uses: Uses, *either: Condition) -> Uses:
    """The same uses, but only while one of some conditions holds."""
    return tuple(
        use._replace(conditions=(*use.conditions, condition))
        for use in uses
        for condition in either
    )
