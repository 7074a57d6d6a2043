"""Every configuration key, assembled from the capabilities' `keys` modules.

Reruns, `check`, captions, the schema and the reference page all follow from here.
"""

from types import UnionType
from typing import TYPE_CHECKING, Annotated, Any, Union, get_args, get_origin

from pydantic import create_model
from pydantic.fields import FieldInfo

from depthsearch.capabilities import modules_named
from depthsearch.config.declaration import Key
from depthsearch.config.section import Section


def _declaration(field: FieldInfo) -> Key:
    """The `Key` with which a field is annotated."""
    return next(item for item in field.metadata if isinstance(item, Key))


def _merged_section(section_name: str, class_name: str) -> type[Section]:
    """One section's class, with every capability's keys in the order that they declare."""
    parts = [part for module in modules_named("keys") for part in module.SECTIONS]
    fields: dict[str, Any] = {}
    order: list[str] = []
    for part in (part for part in parts if part.section_name == section_name):
        position = len(order)
        for key, field in part.model_fields.items():
            if (after := _declaration(field).after) is not None:
                position = order.index(after) + 1 if after else 0
            order.insert(position, key)
            position += 1
            fields[key] = (field.annotation, field)
    in_order = {key: fields[key] for key in order}
    # The fields already have their descriptions. Pydantic's search for the source of a class that
    # has none would take a tenth of a second at every start.
    options = {"use_attribute_docstrings": False}
    return create_model(
        class_name, __base__=Section, __module__=__name__, __cls_kwargs__=options, **in_order
    )


if TYPE_CHECKING:  # A type checker cannot follow the merge, so it sees the first capability's keys.
    from depthsearch.method.keys.instrument import InstrumentSettings
    from depthsearch.method.keys.planets import GridSettings, PlanetSettings
    from depthsearch.method.keys.stars import StarSettings
    from depthsearch.method.keys.survey import SurveySettings
    from depthsearch.missions.keys import SpectrumSettings
else:
    StarSettings = _merged_section("stars", "StarSettings")
    InstrumentSettings = _merged_section("instrument", "InstrumentSettings")
    SurveySettings = _merged_section("survey", "SurveySettings")
    SpectrumSettings = _merged_section("spectra", "SpectrumSettings")
    PlanetSettings = _merged_section("planets", "PlanetSettings")
    GridSettings = _merged_section("grid", "GridSettings")

SECTIONS: dict[str, type[Section]] = {
    "stars": StarSettings,
    "instrument": InstrumentSettings,
    "survey": SurveySettings,
    "spectra": SpectrumSettings,
    "planets": PlanetSettings,
    "grid": GridSettings,
}
"""The class of each section of a configuration file, by its heading."""
SECTION_OF = {key: name for name, section in SECTIONS.items() for key in section.model_fields}
"""The heading under which each key stands."""
Section.section_of_key = SECTION_OF
KEYS = {
    key: _declaration(field)
    for section in SECTIONS.values()
    for key, field in section.model_fields.items()
}
"""Every key's declaration, in the order of the reference page."""


def _forms(annotation: Any) -> set[Any]:
    """The types that an annotation allows, without their constraints."""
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
    """The declaration of a key. The name of a dimension of designs gets an empty one."""
    return KEYS.get(name, Key(()))
