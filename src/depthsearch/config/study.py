"""The kinds of study. Every scenario is of exactly one kind, which decides how it is run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple


class Condition(NamedTuple):
    """A statement about one key's value, such as "`max_visits` over 1", which is true or false."""

    key: str
    holds: Callable[[Any], bool]
    """Takes the key's value, and says whether the statement is true."""
    text: str
    """The statement in words that can follow "with" or "without"."""
    failure: str = ""
    """Words to follow "has no effect" when it is false, if "without" and ``text`` would
    read badly.
    """


def equals(key: str, value: str) -> Condition:
    """The condition that a key has this value."""
    return Condition(key, lambda given: given == value, f"`{key}: {value}`")


def is_set(key: str) -> Condition:
    """The condition that a key is not null."""
    return Condition(key, lambda given: given is not None, f"`{key}`")


def is_unset(key: str) -> Condition:
    """The condition that a key is null."""
    return Condition(key, lambda given: given is None, f"no `{key}`", f"beside `{key}`")


def is_over(key: str, least: int) -> Condition:
    """The condition that a key's value is greater than ``least``."""
    return Condition(key, lambda given: given > least, f"`{key}` over {least}")


REVISITS = is_over("max_visits", 1)
SPECTRA = is_set("spectrum_nm")


@dataclass(frozen=True, eq=False)
class Study:
    """A kind of study. Its traits decide which keys it uses; `inputs_class` runs it."""

    name: str
    """The kind's name in the plural, as the reference page lists it."""
    caption: str
    """The kind in words that can follow "has no effect in"."""
    marks: tuple[Condition, ...]
    """Any one of these conditions makes a scenario of this kind, unless it is of one earlier in
    STUDIES."""
    main_keys: tuple[str, ...]
    """The keys that a newcomer needs. `depthsearch init` and the reference show them first."""
    inputs_class: str
    """The class that reads and runs this kind of study, as "module:class"."""
    needs: tuple[Condition, ...] = ()
    """Conditions that must all hold as well as one of the ``marks``."""
    is_timed: bool = False
    """Whether exposure times are computed from an instrument's count rates. If not, the limits are
    given in a file."""
    chooses_targets: bool = False
    """Whether the targets and their times are chosen here, and not given."""
    has_visits: bool = False
    """Whether planets are sampled and followed along their orbits."""
    is_thermal: bool = False
    """Whether planets shine by their own light, and are mapped by mass."""

    @property
    def is_planned(self) -> bool:
        """Whether the targets have integration times, as all but a finished survey's do."""
        return self.is_timed or self.chooses_targets


_TELESCOPE = ("catalog", "coronagraph", "diameter_m", "wavelength_nm")
_PLANETS = ("albedo", "occurrence")
_ONE_LOOK = (*_TELESCOPE, "jitter_mas", "post_processing", "snr", "total_days")
PUBLISHED = Study(
    "the published method",
    "the study as published (`method: published`)",
    (equals("method", "published"),),
    (*_ONE_LOOK, "contrast_case", "albedo"),
    "depthsearch.paper.study:PublishedInputs",
    is_timed=True,
    chooses_targets=True,
)
_THERMAL_LIGHT = equals("light", "thermal")
PROPOSAL = Study(
    "proposals",
    "a planned survey of young stars (`light: thermal` with `contrast_curves`)",
    (is_set("contrast_curves"),),
    (
        *("catalog", "contrast_curves", "evolution", "band", "allocation", "total_days"),
        *("max_days_per_target", "overhead_days", "overhead_factor", "occurrence"),
    ),
    "depthsearch.proposals.study:ProposalInputs",
    needs=(_THERMAL_LIGHT, is_unset("limits")),
    chooses_targets=True,
    is_thermal=True,
)
YOUNG_STARS = Study(
    "young stars",
    "a finished survey of young stars (`light: thermal` with `limits`)",
    (_THERMAL_LIGHT,),
    ("catalog", "limits", "evolution", "band", "age_myr", "occurrence", "detected"),
    "depthsearch.surveys.study:YoungStarInputs",
    is_thermal=True,
)
FINISHED = Study(
    "finished surveys",
    "a finished survey in reflected light (`limits`)",
    (is_set("limits"),),
    ("catalog", "limits", *_PLANETS, "detected"),
    "depthsearch.surveys.study:FinishedSurveyInputs",
)
GIVEN_PLAN = Study(
    "plans",
    "the score of a `plan`",
    (is_set("plan"),),
    ("plan", *_TELESCOPE, "exozodis", "snr", *_PLANETS),
    "depthsearch.missions.study:PlanInputs",
    is_timed=True,
    has_visits=True,
)
MISSION = Study(
    "missions",
    "a mission with revisits or spectra",
    (REVISITS, SPECTRA),
    (
        *(*_TELESCOPE, "exozodis", "snr", "total_days", "max_visits", "yield_region"),
        *("spectrum_nm", "spectrum_snr", *_PLANETS),
    ),
    "depthsearch.missions.study:MissionInputs",
    is_timed=True,
    chooses_targets=True,
    has_visits=True,
)
ONE_VISIT = Study(
    "single visits",
    "a survey of single visits",
    (),
    (*_ONE_LOOK, "allocation", *_PLANETS),
    "depthsearch.method.inputs:Inputs",
    is_timed=True,
    chooses_targets=True,
)
STUDIES = (PUBLISHED, PROPOSAL, YOUNG_STARS, FINISHED, GIVEN_PLAN, MISSION, ONE_VISIT)
"""Every kind. A scenario is of the first whose marks it has."""


def study_where(is_true: Callable[[Condition], bool]) -> Study:
    """Return a scenario's kind of study: the first in `STUDIES` whose marks and needs it meets.

    ``is_true`` says whether a condition holds for the scenario. With no mark, it is `ONE_VISIT`.
    """
    marked = (study for study in STUDIES if any(map(is_true, study.marks)))
    return next((study for study in marked if all(map(is_true, study.needs))), ONE_VISIT)
