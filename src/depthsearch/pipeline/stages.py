"""The one route from scenarios to results, for jobs and for Python alike.

A stage is first *prepared*, which reads all that it needs, and then called. `check` only prepares.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from depthsearch.config.sweep import Index, Sweep
from depthsearch.errors import InputError
from depthsearch.inputs.scenario import Inputs
from depthsearch.paper import as_published, published_inputs
from depthsearch.paper.survey_check import check_survey
from depthsearch.stages import depth, detections, targets
from depthsearch.stages.finished.selection import take_finished_survey
from depthsearch.stages.finished.thermal import with_mass_limits
from depthsearch.stages.merit import TypicalPlanet, YieldGoal
from depthsearch.stages.mission.planets import Mission
from depthsearch.stages.mission.selection import select_visits
from depthsearch.stages.one_visit.fixed_goal import select_for_goal
from depthsearch.stages.one_visit.optimised import optimise_times
from depthsearch.stages.results import (
    DepthMap,
    Detections,
    OccurrenceMap,
    Result,
    Selection,
    SimulatedSurveys,
    TargetList,
    join_notes,
)

CHAIN = ("selection", "depth", "detections")


def _selection(inputs: Inputs) -> Callable[[], Selection]:
    survey, planet = inputs.scenario.survey, TypicalPlanet.of(inputs.planets, inputs.grid)
    if survey.method == "published":
        setup = published_inputs.read_setup(inputs)
        return partial(as_published.select, setup, inputs.survey, planet)
    if inputs.is_thermal:
        if survey.limits is None:
            raise InputError("limits: `light: thermal` needs a finished survey's limits")
        finished = inputs.finished_survey
        model = None if finished.is_in_mass else inputs.evolution
        return lambda: with_mass_limits(
            take_finished_survey(finished, planet), finished.stars, model
        )
    if survey.limits is not None:
        return partial(take_finished_survey, inputs.finished_survey, planet)
    if inputs.has_visits:
        if survey.allocation != "max_yield" and survey.plan is None:
            key = "max_visits" if survey.max_visits > 1 else "spectrum_nm"
            raise InputError(f"{key}: revisits and spectra need `allocation: max_yield`, or a plan")
        sought = YieldGoal(inputs.planets, inputs.occurrence, inputs.yield_region)
        mission = Mission(inputs.stars, inputs.instrument, inputs.survey, sought, inputs.spectra)
        return partial(select_visits, mission, planet, inputs.plan)
    given = (inputs.stars, inputs.instrument, inputs.survey, planet)
    if survey.allocation == "fixed":
        return partial(select_for_goal, *given)
    goal = None
    if survey.allocation == "max_yield":
        goal = YieldGoal(inputs.planets, inputs.occurrence, inputs.yield_region)
    return partial(optimise_times, *given, goal)


def _depth(inputs: Inputs) -> Callable[[Selection], DepthMap]:
    return partial(
        depth.map_depth,
        planets=inputs.planets,
        grid=inputs.grid,
        regions=inputs.regions,
        seed=inputs.survey.seed,
        yield_region=inputs.yield_region,
        evolution=inputs.evolution,
    )


def _detections(inputs: Inputs) -> Callable[[DepthMap], Detections]:
    if inputs.scenario.survey.method == "published":
        published_inputs.refuse_other_keys(inputs.scenario)
        return partial(as_published.convolve, occurrence=inputs.occurrence)
    return partial(
        detections.convolve,
        occurrence=inputs.occurrence,
        regions=inputs.regions,
        yield_region=inputs.yield_region,
        detected=inputs.detected,
    )


def _targets(inputs: Inputs) -> Callable[[Selection], TargetList]:
    survey, rates = inputs.scenario.survey, inputs.occurrence
    stars = inputs.stars if survey.limits is None else inputs.finished_survey.stars
    return partial(
        targets.list_targets,
        planets=inputs.planets,
        occurrence=as_published.weighted(rates) if survey.method == "published" else rates,
        regions=inputs.regions,
        yield_region=inputs.yield_region,
        seed=survey.seed,
        aliases=dict(zip(stars.name, stars.aliases, strict=True)),
        evolution=inputs.evolution,
    )


def _occurrence(inputs: Inputs) -> Callable[[], OccurrenceMap]:
    types = inputs.scenario.stars.spectral_types
    return partial(detections.map_occurrence, inputs.occurrence, () if types == "all" else types)


def _simulation(inputs: Inputs) -> Callable[[Selection], SimulatedSurveys]:
    fine = Inputs(inputs.scenario.replace(sma_bins=400, radius_bins=120)).occurrence
    return partial(check_survey, planets=inputs.planets, occurrence=fine, seed=inputs.survey.seed)


PREPARE: dict[str, Callable[[Inputs], Callable[..., Result]]] = {
    "selection": _selection,
    "depth": _depth,
    "detections": _detections,
    "targets": _targets,
    "occurrence": _occurrence,
    "simulation": _simulation,
}


def run_stages(
    stages: Sequence[str],
    sweep: Sweep,
    earlier: Callable[[Index], Result | None] | Result | None = None,
) -> Iterator[tuple[Index, list[Any]]]:
    """Each scenario's results from some consecutive stages.

    ``earlier`` is the result that the first of them starts from, or gives it for each scenario.
    """
    for index in sweep.indices():
        inputs, results = Inputs(sweep.scenario(index)), []
        result = earlier(index) if callable(earlier) else earlier
        for stage in stages:
            run = PREPARE[stage](inputs)
            before, result = (result.notes, run(result)) if result else ("", run())
            result = replace(result, notes=join_notes(before, *inputs.notes, result.notes))
            results.append(result)
        yield index, results
