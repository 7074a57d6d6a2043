"""Every configuration key: its type, the stages that use it, its unit, caption and default.

Reruns, `check`, captions, the schema and the reference page all follow from here.
"""

from depthsearch.config.declaration import Key
from depthsearch.config.keys.instrument import InstrumentSettings
from depthsearch.config.keys.planets import GridSettings, PlanetSettings
from depthsearch.config.keys.section import Section
from depthsearch.config.keys.stars import StarSettings
from depthsearch.config.keys.survey import SpectrumSettings, SurveySettings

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
