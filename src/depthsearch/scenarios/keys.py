"""Every configuration key: its type, the stages that use it, its unit, caption and default.

Reruns, `check`, captions, the schema and the reference page all follow from here.
"""

from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from depthsearch.config.declaration import Key
from depthsearch.config.section import Section
from depthsearch.method.keys.instrument import InstrumentSettings
from depthsearch.method.keys.planets import GridSettings, PlanetSettings
from depthsearch.method.keys.stars import StarSettings
from depthsearch.method.keys.survey import SpectrumSettings, SurveySettings

SECTIONS: dict[str, type[Section]] = {
    "stars": StarSettings,
    "instrument": InstrumentSettings,
    "survey": SurveySettings,
    "spectra": SpectrumSettings,
    "planets": PlanetSettings,
    "grid": GridSettings,
}
SECTION_OF = {key: name for name, section in SECTIONS.items() for key in section.model_fields}
KEYS = {
    key: next(item for item in field.metadata if isinstance(item, Key))
    for section in SECTIONS.values()
    for key, field in section.model_fields.items()
}


def _forms(annotation: Any) -> set[Any]:
    """The types that an annotation offers, without their constraints."""
    if get_origin(annotation) is Annotated:
        return _forms(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return set().union(*map(_forms, get_args(annotation)))
    return {annotation}


NUMERIC: dict[str, type] = {
    key: kind
    for section in SECTIONS.values()
    for key, field in section.model_fields.items()
    for kind in _forms(field.annotation) & {int, float}
}
"""The keys that can be one number, and whether that is an int or a float."""


def declaration_of(name: str) -> Key:
    """That of a key. A dimension of designs has no unit or caption."""
    return KEYS.get(name, Key(()))
