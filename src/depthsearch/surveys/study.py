"""The two kinds of study that score a finished survey: in reflected light, and of young stars."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

from depthsearch.errors import InputError
from depthsearch.method.convolution.distribution import FindShifts
from depthsearch.method.convolution.single_visit_spreads import one_look_shifts
from depthsearch.method.depth.mappers import Mapper
from depthsearch.method.inputs import Inputs
from depthsearch.method.populations.planets import Planets
from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.results import Selection
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import Note
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.keys import ExtendedModelFile
from depthsearch.surveys.limits import FinishedSurvey
from depthsearch.surveys.mappers import MassMapper, SkyMapper
from depthsearch.surveys.readers.evolution.grid import load_evolution
from depthsearch.surveys.readers.limits.survey import SurveyReader
from depthsearch.surveys.results import mass_limits_of, needs_limit_files
from depthsearch.surveys.selection import take_finished_survey, with_mass_limits


class FinishedSurveyInputs(Inputs):
    """A survey whose detection limits are given, so that no star is timed or selected."""

    @cached_property
    def stars(self) -> Stars:
        """The survey's stars that pass the filters."""
        return self.finished_survey.stars

    @cached_property
    def finished_survey(self) -> FinishedSurvey:
        """The survey's stars and limits, read from its files.

        Reading them also adds the reader's notes to `notes`.
        """
        reader = SurveyReader(self.scenario)
        self.idle |= reader.idle  # an age_myr that has no effect must not be given to the stars
        survey = reader.read(self._load_stars, self._models if reader.is_young else {})
        self.notes += reader.notes
        self.idle |= reader.idle
        return survey

    @cached_property
    def _models(self) -> dict[str, Evolution]:
        """The evolutionary model in each of the survey's filters, by the filter's name.

        It is empty for reflected light, or if the scenario sets no `evolution`.
        """
        planets = self.scenario.planets
        models = {}
        if not (self.study.is_thermal and (model_file := planets.evolution)):
            return {}
        if isinstance(model_file, ExtendedModelFile) and (
            model_file.band or "band" in model_file.columns
        ):
            self.idle["band"] = "on an `evolution` that names its own band"
        # Without `bands` there is one filter, which takes its name from the model.
        bands = planets.bands.root if planets.bands and planets.bands.root else {"": planets.band}
        for name, band in bands.items():
            model, notes = load_evolution(model_file, name, band, len(bands) > 1)
            self.notes += notes
            models[name or model.band] = model
        return models

    @property
    def evolution(self) -> Evolution | None:
        """The evolutionary model in the first filter, which is usually the only one; or None."""
        return next(iter(self._models.values()), None)

    def survey_behind(self, selection: Selection) -> FinishedSurvey:
        """Return the full limits of a selection's targets, which must be of this study's stars."""
        return self.finished_survey

    def prepare_selection(self, planet: TypicalPlanet) -> Callable[[], Selection]:
        """Read the limits, and return the function that makes a selection of all the stars."""
        return partial(take_finished_survey, self.finished_survey, planet)

    def mapper_for(self, selection: Selection, planets: Planets) -> Mapper:
        """Return a mapper that samples orbits on the sky, or the usual one if curves are enough."""
        if survey := full_limits_for(selection, self):
            return SkyMapper(selection, planets, self.grid, survey, self.survey.seed)
        return super().mapper_for(selection, planets)

    def shift_finder(self, spreads: Spreads) -> FindShifts:
        """Return the function that finds the effect of `albedo_range`. Given limits ignore dust."""
        _ = self.stars  # read now, so that a fault in its files shows before any work
        return partial(one_look_shifts, self.yield_goal, None, self.mapper_for)


class YoungStarInputs(FinishedSurveyInputs):
    """A finished survey for young planets, which shine by their own light."""

    def prepare_selection(self, planet: TypicalPlanet) -> Callable[[], Selection]:
        """Read the limits, and return the function that gives each star its limit in mass."""
        survey = self.finished_survey
        return lambda: with_mass_limits(take_finished_survey(survey, planet), survey)

    def mapper_for(self, selection: Selection, planets: Planets) -> Mapper:
        """Return a mapper over mass. No model is read if the limits were given as masses."""
        limits = mass_limits_of(selection)
        evolution = self.evolution if limits and not limits.are_given else None
        survey = full_limits_for(selection, self)
        return MassMapper(selection, planets, self.grid, evolution, survey, self.survey.seed)

    def model_shortfalls(self) -> Iterator[Note]:
        """Notes on the masses and ages that each filter's evolutionary model does not cover."""
        for model in self.finished_survey.models:
            yield from model.shortfalls(self.grid.size, self.stars.age_min, self.stars.age_max)


def full_limits_for(selection: Selection, inputs: Inputs) -> FinishedSurvey | None:
    """Return the survey's own maps and epochs, or None if the selection's curves are enough.

    Raises an `InputError` if they are needed, and ``inputs`` do not hold the selection's stars.
    """
    if not needs_limit_files(selection):
        return None
    if isinstance(inputs, FinishedSurveyInputs) and list(inputs.stars.name) == list(selection.star):
        return inputs.survey_behind(selection)
    raise InputError(
        "limits: the depth of these targets needs their survey's own files, and this "
        "scenario's are of other stars. Select the targets again."
    )
