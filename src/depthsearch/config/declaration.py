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
"""The kinds of study with an instrument, whose exposure times are computed."""
UNTIMED = tuple(kind for kind in STUDIES if not kind.is_timed)
"""Finished surveys and proposals, whose limits come from a file."""
FINISHED = tuple(kind for kind in STUDIES if not kind.is_planned)
"""Finished surveys, which have no integration times."""
PROPOSED = (study.PROPOSAL,)
"""Surveys of young stars that are planned from `contrast_curves`."""
RETIMED = tuple(kind for kind in TIMED if kind is not study.PUBLISHED)
"""The timed kinds that can be timed again with other dust: all but the published method."""
CHOSEN = tuple(kind for kind in STUDIES if kind.chooses_targets)
"""The kinds that choose their own targets."""
VISITED = tuple(kind for kind in STUDIES if kind.has_visits)
"""The kinds that follow sampled planets from visit to visit."""
THERMAL = tuple(kind for kind in STUDIES if kind.is_thermal)
REFLECTED = tuple(kind for kind in STUDIES if not kind.is_thermal)
UNSAMPLED = tuple(kind for kind in REFLECTED if not kind.has_visits)
"""The kinds in reflected light that map each star from one curve, without sampling planets."""
SINGLE_VISITS = (study.PUBLISHED, study.ONE_VISIT)
PLANNED = (study.MISSION,)
"""Missions whose visits are planned here."""
AS_PUBLISHED = (study.PUBLISHED,)


class Use(NamedTuple):
    """A use of a key: by one stage, in some kinds of study, while all of some conditions hold."""

    stage: str
    studies: Studies = ALL
    conditions: tuple[Condition, ...] = ()


Uses = tuple[Use, ...]


class Slows(NamedTuple):
    """How a key lengthens a job, from which the time to ask of a cluster is estimated.

    The factors that name the same piece of ``work`` multiply, and the longest piece sets a
    scenario's time.
    """

    work: str
    factor: Callable[[Any], float]
    """Takes the key's value, and gives the factor. A scenario of the defaults takes a time of 1."""
    studies: Studies = ALL


def slows_curves(factor: Callable[[Any], float]) -> tuple[Slows]:
    """Declare that a key lengthens the mapping of each star's limit curve, by ``factor(value)``."""
    return (Slows("mapping curves", factor, UNSAMPLED),)


def slows_by(work: str, factor: float, studies: Studies = ALL) -> tuple[Slows]:
    """Declare that setting a key adds a piece of ``work`` to a job.

    The work takes ``factor`` times as long as a scenario of the defaults.
    """
    return (Slows(work, lambda value: factor if value else 0, studies),)


@dataclass(frozen=True)
class Key:
    """What a configuration key declares about itself, besides its type, default and description."""

    uses: Uses
    """When the key has an effect. Reruns, the paths of datasets and "has no effect" warnings follow
    from this."""
    unit: str = ""
    """The unit of its values, as Astropy parses it where that is possible."""
    caption: str = ""
    """The key's name in tables and figures. By default the key itself, with spaces."""
    title: str = ""
    """The key's name on an axis or in a sentence, if the caption would be too short there."""
    built_in: tuple[str, ...] | None = None
    """For a key that can name a file: the built-in names that it takes in place of a path."""
    value_captions: dict[str, str] | None = field(default=None, hash=False)
    """Set if a value is shown without the key's name. It gives captions for the values that need
    one."""
    caption_value: Callable[[str], str] | None = None
    """Turns a value's text into its caption, where ``value_captions`` cannot list them all."""
    files_of: Callable[[str], list[str]] | None = None
    """For a key that can name a folder: the files that are read for one of its paths."""
    built_in_files: dict[str, Path] | None = field(default=None, hash=False)
    """For a built-in name that stands for a data file, which jobs hash as an input: that file."""
    takes_function: bool = False
    """Whether a user's function can stand for the key's table. `own_physics` then tabulates it."""
    shapes_curves: bool = False
    """Whether the coronagraph's curves depend on the key, so that their figure has one for each
    value."""
    is_unpublished: bool = False
    """Whether the paper's code had no such choice, so that `method: published` needs the
    default.
    """
    is_spread: bool = False
    """Whether setting the key widens the count's distribution beyond Poisson's."""
    is_physical: bool = True
    """False if the key says how a result is computed, or what was found. `sensitivity: all` skips
    those."""
    slows: tuple[Slows, ...] = ()
    """How the key's value lengthens a job."""
    after: str | None = None
    """The key that this one follows in its section, or "" to lead it. By default a key follows the
    one declared above it, and a capability's first key goes at the section's end. The reference
    page lists keys in this order, and `compare` changes them in this order."""


def only(uses: Uses, *either: Condition) -> Uses:
    """The same uses of a key, but only while at least one of these conditions holds."""
    return tuple(
        use._replace(conditions=(*use.conditions, condition))
        for use in uses
        for condition in either
    )
