"""A scenario: one value for every key."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from pydantic import ValidationError

from depthsearch.config.keys import (
    SECTION_OF,
    SECTIONS,
    GridSettings,
    InstrumentSettings,
    PlanetSettings,
    Section,
    SpectrumSettings,
    StarSettings,
    SurveySettings,
)
from depthsearch.config.presets import preset_keys
from depthsearch.errors import InputError, suggest


class Scenario(Section):
    """One value for every configuration key. ``Scenario()`` holds the defaults."""

    stars: StarSettings = StarSettings()
    instrument: InstrumentSettings = InstrumentSettings()
    survey: SurveySettings = SurveySettings()
    spectra: SpectrumSettings = SpectrumSettings()
    planets: PlanetSettings = PlanetSettings()
    grid: GridSettings = GridSettings()

    def __getitem__(self, key: str) -> Any:
        """The value of a key, whichever section it is in."""
        return getattr(getattr(self, SECTION_OF[key]), key)

    def replace(self, **keys: Any) -> Self:
        """A copy with some keys changed, as in ``scenario.replace(jitter_mas=0.8, snr=7)``.

        With ``preset``, that preset's values are set first.
        """
        if (preset := keys.pop("preset", None)) is not None:
            keys = preset_keys(preset) | keys
        changes: dict[str, dict[str, Any]] = {}
        for key, value in keys.items():
            if key not in SECTION_OF:
                raise InputError(f"unknown key '{key}'.{suggest(key, SECTION_OF)}")
            changes.setdefault(SECTION_OF[key], {})[key] = _plain(value)
        with readable_errors():
            sections = {
                name: SECTIONS[name](**{**dict(getattr(self, name)), **change})
                for name, change in changes.items()
            }
        return self.model_copy(update=sections)


def _plain(value: Any) -> Any:
    """Paths as text and arrays as lists, as a configuration file would give them."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if hasattr(value, "__fspath__"):
        return value.__fspath__()
    return value.tolist() if hasattr(value, "tolist") else value


@contextmanager
def readable_errors() -> Iterator[None]:
    """Turn pydantic's report into one line that names the key."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(str(part) for part in first["loc"] if not str(part).startswith("<"))
        message = first["msg"].removeprefix("Value error, ")
        if first["type"] == "model_type":
            message = "expected a mapping of keys"
        if first["type"] not in ("value_error", "missing"):
            message = f"{message[0].lower()}{message[1:]}; got {first['input']!r:.80}"
        raise InputError(f"{where}: {message}" if where else message) from None
