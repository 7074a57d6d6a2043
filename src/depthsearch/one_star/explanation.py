"""One star of a scenario: its values for an exposure time, and what the survey does with it."""

from collections.abc import Callable, Iterator

import numpy as np

from depthsearch.config.study import MISSION, PUBLISHED
from depthsearch.errors import InputError
from depthsearch.jobs.stages import run_in_turn
from depthsearch.method.inputs import Inputs
from depthsearch.method.reporting.counted import counted_words, planets_in, takes_spectra
from depthsearch.method.results import Selection, TargetList
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.stages import SELECTION
from depthsearch.method.stars.stars import Cut
from depthsearch.missions.study import mission_of
from depthsearch.one_star import sentences as words
from depthsearch.one_star import verdict
from depthsearch.one_star.exposure import steps_of
from depthsearch.paper.published_inputs import read_setup
from depthsearch.scenarios.scenario import Scenario

_ONLY_PHOTONS = {
    **dict.fromkeys(("exclude", "subsample", "plan", "yield_region", "precursor_cm_per_s")),
    "method": "corrected",
    "schedule": False,
    "simulated_missions": 0,
    "sma_scaling": "none",
    "regions": (),
}
"""These turn off all that could remove a star without changing its light."""


def alone(scenario: Scenario, star: str) -> Inputs:
    """The scenario's instrument with one star, whether or not the survey would keep that."""
    scenario = scenario.replace(**_ONLY_PHOTONS)
    catalogue = Inputs(scenario.replace(include=())).filtered.catalogue
    row = catalogue.find(star, "star")
    inputs = Inputs(scenario.replace(include=[catalogue.name[row]]))
    if cuts := _cuts_of(inputs, row):
        title = catalogue.title(row)
        raise InputError(
            f"star: {title} cannot be timed, for its catalogue has it {cuts[0].reason}"
        )
    return inputs


def explanation(
    inputs: Inputs, star: str, list_targets: Callable[[Selection], TargetList]
) -> Iterator[str]:
    """Sentences. The stars are chosen only if this one passes the filters."""
    catalogue = inputs.filtered.catalogue
    row = catalogue.find(star, "star")
    name = catalogue.name[row]
    yield words.introduction(catalogue, row)
    if cuts := _cuts_of(inputs, row):
        yield from words.about_cuts(cuts)
        return

    (selection,) = run_in_turn([SELECTION], inputs, {})
    inputs.notes += selection.notes
    if name in selection.star[selection.is_observed]:
        targets = list_targets(selection)
        yield from words.about_target(targets, name, counted_in(inputs), inputs.study.is_timed)
    else:
        yield "It passes the filters, but is not a target."
        yield from _why_not_chosen(inputs, name, selection)


def counted_in(inputs: Inputs) -> str:
    return counted_words(inputs.scenario["yield_region"], takes_spectra(inputs.scenario))


def _cuts_of(inputs: Inputs, row: int) -> list[Cut]:
    """Those that one star of the catalogue fails."""
    catalogue = inputs.filtered.catalogue
    if cuts := [cut for cut in inputs.filtered.cuts if cut.fails[row]]:
        return cuts
    is_it = np.arange(len(catalogue)) == row
    if catalogue.name[row] not in inputs.stars.name:
        return [Cut("sun_angle_deg", "not at an allowed angle from the Sun on any open day", is_it)]
    if inputs.study is PUBLISHED and catalogue.name[row] not in read_setup(inputs).stars.name:
        return [Cut("method", "without V−K, J, H or another column that the paper needs", is_it)]
    return []


def _why_not_chosen(inputs: Inputs, name: str, selection: Selection) -> Iterator[str]:
    survey = inputs.survey
    allocation = inputs.scenario["allocation"]
    mission = verdict.with_one_star(mission_of(inputs), name)
    if name not in selection.star:
        timer = read_setup(inputs).instrument if inputs.study is PUBLISHED else inputs.instrument
        angle, flux_ratio = timer.goal(survey)
        days = timer.integration_days(mission.stars, angle, flux_ratio).item()
        yield words.about_fixed_goal(days, flux_ratio, survey.max_days_per_target)
        return

    has_rates = inputs.occurrence.covers(kind := mission.stars.spectral_type[0])
    if allocation == "max_yield" and not has_rates:
        yield f"The key occurrence has no rates for its type, {kind}, so it has no planets to find."
        return
    if np.isnan(mission.orbit_scale[0]):
        yield "It has no luminosity, which is needed to place the planets that are sought."
        return

    needed = 1 + (mission.spectra.needed if mission.spectra else 0)
    steps = list(steps_of(mission.imager, mission.spectra, survey))[:needed]
    if obstacle := verdict.obstacle_for(mission, steps):
        yield words.about_obstacle(obstacle, planets_in(inputs.scenario["yield_region"]))
    elif not selection.is_observed.any():
        yield next(note.text for note in selection.notes if note.code == "no_targets")
    elif inputs.study is MISSION:
        rivalry = verdict.rivalry_in_mission(mission, selection)
        yield from words.about_rivalry(rivalry, counted_in(inputs), inputs.stars)
    else:
        yield from _against_single_visits(inputs, name, selection, has_rates)


def _against_single_visits(
    inputs: Inputs, name: str, selection: Selection, has_rates: bool
) -> Iterator[str]:
    """By the measure that chooses the targets, and then in planets if that is another."""
    allocation = inputs.scenario["allocation"]
    given = (name, selection, inputs.stars, inputs.imager, inputs.survey)
    if allocation == "fixed":
        rivalry = verdict.rivalry_for_fixed_goal(name, selection, inputs.survey)
        measure = "metric c_k"
    elif allocation == "max_metric":
        planet = TypicalPlanet.of(inputs.planets, inputs.grid)
        rivalry = verdict.rivalry_in_one_visit(*given, planet)
        measure = "metric c_g·c_k"
    else:
        rivalry = verdict.rivalry_in_one_visit(*given, inputs.yield_goal)
        measure = counted_in(inputs)
    yield from words.about_rivalry(rivalry, measure, inputs.stars)
    if allocation != "max_yield" and has_rates and inputs.study is not PUBLISHED:
        rivalry = verdict.rivalry_in_one_visit(*given, inputs.yield_goal)
        yield words.about_planets_a_day(rivalry, counted_in(inputs), inputs.stars)
