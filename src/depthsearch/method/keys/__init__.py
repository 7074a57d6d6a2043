"""The method's configuration keys, in a module for each section of a configuration file."""

from depthsearch.method.keys.instrument import InstrumentSettings
from depthsearch.method.keys.planets import GridSettings, PlanetSettings
from depthsearch.method.keys.stars import StarSettings
from depthsearch.method.keys.survey import SurveySettings

SECTIONS = (StarSettings, InstrumentSettings, SurveySettings, PlanetSettings, GridSettings)
