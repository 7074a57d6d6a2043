"""The kind of study that plans a survey of young stars from an instrument's contrast curves."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from depthsearch.errors import InputError
from depthsearch.method.populations.regions import WHOLE_GRID
from depthsearch.method.readers.occurrence import read_hosts
from depthsearch.method.results import Selection
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.stars.stars import Stars
from depthsearch.notes import remark
from depthsearch.numerics.units import Floats, in_hours
from depthsearch.proposals.candidates import Candidates
from depthsearch.proposals.plan import ROUNDING, plan_survey
from depthsearch.proposals.readers.candidates import CandidateReader
from depthsearch.proposals.yields import YieldCounter, trial_exposures
from depthsearch.surveys.limits import FinishedSurvey
from depthsearch.surveys.study import YoungStarInputs


class ProposalInputs(YoungStarInputs):
    """A survey for young planets whose targets and exposures are chosen here."""

    @cached_property
    def candidates(self) -> Candidates:
        """The stars that could be observed, and the instrument's limits, read from their files."""
        reader = CandidateReader(self.scenario)

        def load_observable(*arguments: Any) -> Stars:
            return self._keep_observable(self._load_stars(*arguments))

        candidates = reader.read(load_observable, self._models)
        self.notes += reader.notes
        self.idle |= reader.idle
        return candidates

    @cached_property
    def finished_survey(self) -> FinishedSurvey:
        """The stars and the evolutionary models, before any star is observed."""
        return self.candidates.survey

    def survey_behind(self, selection: Selection) -> FinishedSurvey:
        """Return each filter's limits at the exposures that a selection gives its targets."""
        return self.candidates.observed(np.where(selection.selected, selection.integration_days, 0))

    @cached_property
    def yield_counter(self) -> YieldCounter:
        """The object that counts the planets that any exposure of any star would find."""
        hosts = read_hosts(self.scenario, list(self.stars.name))
        masses = dict(zip(hosts.name, hosts.mass, strict=True)) if hosts else {}
        return YieldCounter(self.candidates, self.yield_goal, masses)

    @cached_property
    def exposures(self) -> Floats:
        """The exposure times, in days, at which each star's yield is computed.

        With `allocation: fixed` there is only one. Raises an InputError if the keys allow no visit
        at all.
        """
        allocation, survey = self.scenario["allocation"], self.survey
        if allocation == "max_metric":
            raise InputError(
                "allocation: `max_metric` is for reflected light. With `contrast_curves`, use "
                "`max_yield` or `fixed`."
            )
        shortest, longest = self.candidates.exposure_range
        limit = survey.max_days_per_target
        if limit < shortest * (1 - ROUNDING):
            raise InputError(
                f"max_days_per_target: {in_hours(limit)} is under the shortest exposure of "
                f"`contrast_curves`, which is {in_hours(shortest)}"
            )
        if limit > longest * (1 + ROUNDING):
            self.idle["max_days_per_target"] = (
                f"over {in_hours(longest)}, where `contrast_curves` ends"
            )
            if allocation == "fixed":
                text = f"Every target gets {in_hours(longest)}, where `contrast_curves` ends."
                self.notes.append(remark("fixed_at_longest_exposure", text, is_prominent=True))
        longest = max(min(limit, longest), shortest)
        which = "the shortest exposure"
        if allocation == "fixed":
            shortest, which = longest, "`max_days_per_target`"
        elif (least := self.scenario["min_days_per_target"]) > longest * (1 + ROUNDING):
            raise InputError(
                f"min_days_per_target: {in_hours(least)} is over {in_hours(longest)}, the longest "
                "exposure that `max_days_per_target` and `contrast_curves` allow"
            )
        elif least > shortest:
            shortest, which = min(least, longest), "`min_days_per_target`"

        if survey.cost(shortest) > survey.total_days * (1 + ROUNDING):
            raise InputError(
                f"total_days: {in_hours(survey.total_days)} is under the cost of one visit, which "
                f"is {in_hours(survey.cost(shortest))}: {which}, {in_hours(shortest)}, with "
                "`overhead_factor` and `overhead_days`"
            )
        return trial_exposures(self.candidates, shortest, longest)

    def prepare_selection(self, planet: TypicalPlanet) -> Callable[[], Selection]:
        """Read the curves and the stars, and return the function that plans the survey."""
        return partial(plan_survey, self.yield_counter, self.exposures, self.survey, planet)

    def planets_found(self) -> int | None:
        """Return the key `detected`, or else 0, so that a null result's limit is always given.

        The result is None where no frequency can be inferred.
        """
        if (given := super().planets_found()) is not None:
            return given
        is_same_for_all_stars = not (self.yield_region or WHOLE_GRID).moves_on(self.grid)
        return 0 if self.occurrence.by_type and is_same_for_all_stars else None
