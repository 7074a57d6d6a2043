"""Explain what a survey does with one star, and single out a star for an exposure time."""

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
from depthsearch.one_star import proposed, sentences, verdict
from depthsearch.one_star.exposure import steps_of
from depthsearch.paper.study import read_setup
from depthsearch.proposals.study import ProposalInputs
from depthsearch.scenarios.scenario import Scenario

_KEEP_ANY_STAR = {
    **dict.fromkeys(("exclude", "subsample", "plan", "yield_region", "precursor_cm_per_s")),
    "method": "corrected",
    "schedule": False,
    "simulated_missions": 0,
    "sma_scaling": "none",
    "regions": (),
}
"""Settings that turn off whatever could remove a star, and that change none of its count rates."""


def inputs_for_one_star(scenario: Scenario, star: str) -> Inputs:
    """Return a scenario's inputs with only the named star, even if the filters would remove it.

    Raises an `InputError` if the catalogue lacks a value that is needed to time the star.
    """
    scenario = scenario.replace(**_KEEP_ANY_STAR)
    catalogue = Inputs(scenario.replace(include=())).filtered.catalogue
    row = catalogue.find(star, "star")
    inputs = Inputs(scenario.replace(include=[catalogue.name[row]]))
    if cuts := _failed_cuts(inputs, row):
        title = catalogue.title(row)
        raise InputError(
            f"star: {title} cannot be timed, because in the catalogue it is {cuts[0].reason}"
        )
    return inputs


def explanation(
    inputs: Inputs, star: str, list_targets: Callable[[Selection], TargetList]
) -> Iterator[str]:
    """Yield sentences on whether the named star is cut, passed over or a target, and why.

    The selection of targets is run only if the star passes the filters. ``list_targets`` turns that
    selection into the target list, with each star's yield.
    """
    catalogue = inputs.filtered.catalogue
    row = catalogue.find(star, "star")
    name = catalogue.name[row]
    yield sentences.introduction(catalogue, row)
    if cuts := _failed_cuts(inputs, row):
        yield from sentences.about_cuts(cuts)
        return

    (selection,) = run_in_turn([SELECTION], inputs, {})
    inputs.notes += selection.notes
    if name in selection.star[selection.is_observed]:
        targets = list_targets(selection)
        yield from sentences.about_target(targets, name, counted_in(inputs), inputs.study.is_timed)
    else:
        yield "It passes the filters, but is not a target."
        yield from _why_not_chosen(inputs, name, selection)
    if isinstance(inputs, ProposalInputs):
        yield from proposed.masses_by_exposure(inputs, name, selection)


def counted_in(inputs: Inputs) -> str:
    """Return the words for what a scenario's yield counts, such as "spectra of exo-Earths"."""
    return counted_words(inputs.scenario["yield_region"], takes_spectra(inputs.scenario))


def _failed_cuts(inputs: Inputs, row: int) -> list[Cut]:
    """Return the cuts that the star in one row of the catalogue fails; none if it is kept."""
    catalogue = inputs.filtered.catalogue
    if cuts := [cut for cut in inputs.filtered.cuts if cut.fails[row]]:
        return cuts
    # Two later cuts are not among the catalogue's filters.
    is_this_star = np.arange(len(catalogue)) == row
    if catalogue.name[row] not in inputs.stars.name:
        return [
            Cut(
                "sun_angle_deg",
                "not at an allowed angle from the Sun on any open day",
                is_this_star,
            )
        ]
    if inputs.study is PUBLISHED and catalogue.name[row] not in read_setup(inputs).stars.name:
        return [
            Cut("method", "without V−K, J, H or another column that the paper needs", is_this_star)
        ]
    return []


def _why_not_chosen(inputs: Inputs, name: str, selection: Selection) -> Iterator[str]:
    """Yield sentences on why a star that passes the filters is not among the targets.

    The first cause that applies is given: no time reaches the fixed goal, the star has no planets
    to find, its planets are out of reach, or other stars yield more per day.
    """
    if isinstance(inputs, ProposalInputs):
        yield from proposed.why_left_out(inputs, name, selection, counted_in(inputs))
        return
    survey = inputs.survey
    allocation = inputs.scenario["allocation"]
    mission = verdict.with_one_star(mission_of(inputs), name)
    if name not in selection.star:  # no candidate, since it cannot reach the fixed goal in time
        instrument = (
            read_setup(inputs).instrument if inputs.study is PUBLISHED else inputs.instrument
        )
        angle, flux_ratio = instrument.goal(survey)
        days = instrument.integration_days(mission.stars, angle, flux_ratio).item()
        yield sentences.about_fixed_goal(days, flux_ratio, survey.max_days_per_target)
        return

    has_rates = inputs.occurrence.covers(spectral_type := mission.stars.spectral_type[0])
    if allocation == "max_yield" and not has_rates:
        yield (
            f"The key occurrence has no rates for its type, {spectral_type}, so it has no planets "
            "to find."
        )
        return
    if np.isnan(mission.orbit_scale[0]):
        yield "It has no luminosity, which is needed to place the planets that are sought."
        return

    # The image, and the spectra without which a planet does not count.
    required_steps = 1 + (mission.spectra.needed if mission.spectra else 0)
    steps = list(steps_of(mission.imager, mission.spectra, survey))[:required_steps]
    if obstacle := verdict.obstacle_for(mission, steps):
        yield sentences.about_obstacle(obstacle, planets_in(inputs.scenario["yield_region"]))
    elif not selection.is_observed.any():
        yield next(note.text for note in selection.notes if note.code == "no_targets")
    elif inputs.study is MISSION:
        comparison = verdict.compare_in_mission(mission, selection)
        yield from sentences.about_comparison(comparison, counted_in(inputs), inputs.stars)
    else:
        yield from _against_single_visits(inputs, name, selection, has_rates)


def _against_single_visits(
    inputs: Inputs, name: str, selection: Selection, has_rates: bool
) -> Iterator[str]:
    """Yield sentences that compare a star with the worst target of a survey of single visits.

    The stars are compared by the measure that chooses the targets. If that is a selection metric, a
    comparison in planets per day follows, except under `method: published`. It needs ``has_rates``,
    which says that there are occurrence rates for the star's spectral type.
    """
    allocation = inputs.scenario["allocation"]
    arguments = (name, selection, inputs.stars, inputs.imager, inputs.survey)
    if allocation == "fixed":
        comparison = verdict.compare_for_fixed_goal(name, selection, inputs.survey)
        measure = "metric c_k"
    elif allocation == "max_metric":
        planet = TypicalPlanet.of(inputs.planets, inputs.grid)
        comparison = verdict.compare_in_one_visit(*arguments, planet)
        measure = "metric c_g·c_k"
    else:
        comparison = verdict.compare_in_one_visit(*arguments, inputs.yield_goal)
        measure = counted_in(inputs)
    yield from sentences.about_comparison(comparison, measure, inputs.stars)
    if allocation != "max_yield" and has_rates and inputs.study is not PUBLISHED:
        comparison = verdict.compare_in_one_visit(*arguments, inputs.yield_goal)
        yield sentences.about_planets_a_day(comparison, counted_in(inputs), inputs.stars)
