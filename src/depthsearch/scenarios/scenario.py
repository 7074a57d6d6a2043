"""A scenario: one value for every key."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from pydantic import PrivateAttr, ValidationError

from depthsearch.config.section import Section
from depthsearch.config.study import Study, study_where
from depthsearch.errors import InputError, counted, suggest
from depthsearch.scenarios.amounts import amount_in, has_unit, in_unit, unit_of_key
from depthsearch.scenarios.dependencies import facts_in, spreads_set
from depthsearch.scenarios.files import BUILT_IN
from depthsearch.scenarios.given_functions import function_as_value
from depthsearch.scenarios.given_tables import is_table, table_as_value
from depthsearch.scenarios.keys import (
    KEYS,
    SECTION_OF,
    SECTIONS,
    GridSettings,
    InstrumentSettings,
    PlanetSettings,
    SpectrumSettings,
    StarSettings,
    SurveySettings,
)
from depthsearch.scenarios.made_tables import located
from depthsearch.scenarios.presets import preset_keys

_IN_PLAIN_WORDS = {
    "model_type": "expected a mapping of keys",
    "dict_type": "expected a mapping, in braces",
    "tuple_type": "expected a list, in square brackets",
}
"""In place of pydantic's words for some of its errors."""
_MAPPINGS_OF_TEXT = ("columns", "units", "names")
"""The parts of a file's mapping that hold headings and names, which are never amounts."""


class UnknownKeyError(InputError, KeyError):
    """A name that is not a configuration key. It is also a KeyError, as a mapping would raise."""

    def __str__(self) -> str:
        """Name the unknown key, and suggest a similar one if there is any."""
        return f"unknown key '{self.args[0]}'.{suggest(self.args[0], SECTION_OF)}"


class Sections(Section):
    """Every key, grouped into sections as a configuration file groups them."""

    stars: StarSettings = StarSettings()
    instrument: InstrumentSettings = InstrumentSettings()
    survey: SurveySettings = SurveySettings()
    spectra: SpectrumSettings = SpectrumSettings()
    planets: PlanetSettings = PlanetSettings()
    grid: GridSettings = GridSettings()


def keys_given(sections: Sections) -> dict[str, Any]:
    """The keys that were named explicitly when the sections were made, with their values."""
    parts = [getattr(sections, name) for name in SECTIONS]
    return {key: getattr(part, key) for part in parts for key in part.model_fields_set}


class Scenario(Sections):
    """One value for every configuration key. A scenario never changes.

    Parameters
    ----------
    **keys
        Any configuration keys, and a ``preset`` whose values are set before them. The others keep
        their defaults. Keys can also be grouped by section as in a file: ``survey={"snr": 7}``.

    Examples
    --------
    >>> scenario = ds.Scenario(preset="hwo", snr=10)
    >>> scenario["snr"], scenario["max_visits"]
    (10.0, 6)
    """

    _presets: tuple[str, ...] = PrivateAttr(())
    _set_by_preset: frozenset[str] = PrivateAttr(frozenset())
    _set_by_user: frozenset[str] = PrivateAttr(frozenset())

    def __init__(self, /, *unnamed: Any, **keys: Any) -> None:
        """Validate and set the given ``keys``. Positional arguments raise an InputError."""
        if unnamed:
            raise InputError(
                "Scenario takes keys by name, as in Scenario(preset='hwo', snr=7). "
                "load_scenarios reads a file."
            )
        grouped = {name: plain_value(name, keys.pop(name)) for name in SECTIONS if name in keys}
        with readable_errors():
            super().__init__(**grouped)
        if keys:
            changed = self.replace(**keys_given(self) | keys)
            self.__setstate__(changed.__getstate__())

    def __eq__(self, other: object) -> bool:
        """Scenarios with equal values are equal, whichever presets they started from."""
        return type(other) is type(self) and vars(other) == vars(self)

    __hash__ = Section.__hash__

    def __getitem__(self, key: str) -> Any:
        """The value of a key, whichever section it is in."""
        if key not in SECTION_OF:
            raise UnknownKeyError(key)
        return getattr(getattr(self, SECTION_OF[key]), key)

    def replace(self, **keys: Any) -> Self:
        """A copy with some keys changed.

        Parameters
        ----------
        **keys
            Any configuration keys, and a ``preset`` whose values are set before them.

        Returns
        -------
        Scenario
            The changed copy. The original stays as it was.

        Examples
        --------
        >>> ds.Scenario(preset="wfirst").replace(jitter_mas=0.8)["jitter_mas"]
        0.8
        """
        preset = keys.pop("preset", None)
        of_preset = {} if preset is None else preset_keys(preset)
        set_by_preset = self._set_by_preset.union(of_preset).difference(keys)
        set_by_user = self._set_by_user.difference(of_preset).union(keys)
        keys = of_preset | keys
        changes: dict[str, dict[str, Any]] = {}
        for key, value in keys.items():
            if key not in SECTION_OF:
                raise UnknownKeyError(key)
            changes.setdefault(SECTION_OF[key], {})[key] = plain_value(key, value)
        with readable_errors():
            sections = {
                name: _changed(getattr(self, name), change) for name, change in changes.items()
            }
        changed = self.model_copy(update=sections)
        changed._set_by_preset = set_by_preset
        changed._set_by_user = set_by_user
        if preset is not None:
            changed._presets = (*self._presets, preset)
        return changed


def _changed(section: Section, change: dict[str, Any]) -> Section:
    """A copy of a section with some keys changed.

    Only the new values are validated, since no key of a section depends on another.
    """
    checked = type(section)(**change)
    return section.model_copy(update={key: getattr(checked, key) for key in change})


def study_of(scenario: Scenario) -> Study:
    """A scenario's kind of study."""
    return study_where(lambda condition: condition.holds(scenario[condition.key]))


def spreads_in_use(scenario: Scenario) -> set[str]:
    """The keys that widen this scenario's count beyond a Poisson distribution."""
    return spreads_set(lambda key: (scenario[key],), [facts_in(scenario.__getitem__)])


def baseline(scenario: Scenario) -> Scenario:
    """The scenario of the defaults, changed only by the presets that ``scenario`` was made from."""
    start = Scenario()
    for preset in scenario._presets:
        start = start.replace(preset=preset)
    return start


def preset_of(scenario: Scenario) -> dict[str, str]:
    """Return ``{"preset": name}`` for the last preset that a scenario was made from.

    The mapping is empty if the scenario was made from no preset.
    """
    return {"preset": scenario._presets[-1]} if scenario._presets else {}


def is_from_preset(scenario: Scenario, key: str) -> bool:
    """Whether a preset set the key, and its user has not set it since."""
    return key in scenario._set_by_preset


def is_from_user(scenario: Scenario, key: str) -> bool:
    """Whether the scenario's user set the key, and no preset has set it since."""
    return key in scenario._set_by_user


def plain_value(key: str, value: Any) -> Any:
    """A Python value of a key as a configuration file would give it.

    Paths become text, and arrays become lists. Astropy quantities and text such as "60 h" become
    numbers in the key's unit. A table becomes the path of a saved copy, and a function becomes a
    ticket for it.
    """
    if is_table(value):
        value = table_as_value(key, value)
    if callable(value):
        return function_as_value(key, value)
    if isinstance(value, str):
        return _text_as_value(key, value)
    if has_unit(value):
        value = in_unit(key, value, unit_of_key(key))
    if key in _MAPPINGS_OF_TEXT and isinstance(value, dict):
        return value
    if isinstance(value, dict):
        # A range's ends, a σ and a cost's `at` are in the key's unit. A table in `path` is named
        # for the key.
        of_key = ("from", "to", "sigma", "at", "path") if key in KEYS else ()
        parts = {part: plain_value(key if part in of_key else part, v) for part, v in value.items()}
        # A function in `path` gives a path and a label of its own.
        return parts.pop("path") | parts if callable(value.get("path")) else parts
    if isinstance(value, list | tuple | range):
        return [plain_value(key, item) for item in value]
    if hasattr(value, "__fspath__"):
        return value.__fspath__()
    return value.tolist() if hasattr(value, "tolist") else value


def _text_as_value(key: str, text: str) -> Any:
    """Return text such as "60 h" as a number in the key's unit, and other text as it is."""
    unit = unit_of_key(key)
    if not (unit and has_unit(text)):
        return located(text)
    is_path = key in BUILT_IN and amount_in(text, unit) is None  # such as "2 bands.csv"
    return text if is_path else in_unit(key, text, unit)


@contextmanager
def readable_errors() -> Iterator[None]:
    """Turn pydantic's report into one line that names the key."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(str(part) for part in first["loc"] if not str(part).startswith("<"))
        message = first["msg"].removeprefix("Value error, ")
        message = _IN_PLAIN_WORDS.get(first["type"], message)
        if first["type"] == "too_long":
            message = f"it can have at most {counted(first['ctx']['max_length'], 'item')}"
        elif first["type"] == "too_short":
            message = f"it needs at least {counted(first['ctx']['min_length'], 'item')}"
        elif first["type"] not in ("value_error", "missing"):
            message = f"{message[0].lower()}{message[1:]}; got {first['input']!r:.80}"
        raise InputError(f"{where}: {message}" if where else message) from None


def is_scheduled(scenario: Scenario) -> bool:
    """Whether a scenario's survey is put on the calendar.

    That is so if a planned survey asks for a schedule, or one with an instrument asks for simulated
    missions.
    """
    survey, study = scenario.survey, study_of(scenario)
    return (survey.schedule and study.is_planned) or (
        survey.simulated_missions > 0 and study.is_timed
    )
