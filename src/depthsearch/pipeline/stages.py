"""The one route from scenarios to results, for jobs and for Python alike.

A stage is first *prepared*, which reads all that it needs, and then called. `check` only prepares.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from depthsearch.config.study import PUBLISHED
from depthsearch.config.sweep import Index, Sweep
from depthsearch.errors import InputError
from depthsearch.inputs.coronagraphs.design import load_design
from depthsearch.inputs.laws import read_hosts
from depthsearch.inputs.scenario import Inputs
from depthsearch.model.evolution import Evolution
from depthsearch.model.limits import FinishedSurvey
from depthsearch.model.stars import Stars
from depthsearch.paper import as_published, published_inputs
from depthsearch.paper.survey_check import check_survey
from depthsearch.pipeline.distribution import prepare_distribution
from depthsearch.pipeline.known_planets import prepare_known_planets
from depthsearch.pipeline.selection import goal_of, prepare_selection
from depthsearch.stages import depth, designs, detections, targets
from depthsearch.stages.results import (
    DepthMap,
    DesignMap,
    Detections,
    OccurrenceMap,
    Result,
    Selection,
    SimulatedSurveys,
    TargetList,
    join_notes,
)

STARTS_FROM: dict[str, dict[str, type[Result]]] = {
    "depth": {"selection": Selection},
    "detections": {"depth": DepthMap},
    "distribution": {"selection": Selection, "detections": Detections},
    "targets": {"selection": Selection},
    "simulation": {"selection": Selection},
}
"""The earlier stages whose results a stage is called with, and the kind of each."""
Earlier = Mapping[str, Result]
"""Results by their stage."""


def _depth(inputs: Inputs) -> Callable[[Selection], DepthMap]:
    given = (inputs.planets, inputs.grid, inputs.regions, inputs.survey.seed, inputs.yield_region)
    return lambda selection: depth.map_depth(
        selection, *given, _model_for(selection, inputs), _survey_for(selection, inputs)
    )


def _model_for(selection: Selection, inputs: Inputs) -> Evolution | None:
    """The evolutionary model. It is not read for limits that were given in mass."""
    limits = selection.mass_limits
    return inputs.evolution if limits and not limits.are_given else None


def _survey_for(selection: Selection, inputs: Inputs) -> FinishedSurvey | None:
    """The limits themselves. They are read only if the selection's curves do not say all."""
    if not selection.needs_limits:
        return None
    if inputs.study.is_timed or list(inputs.finished_survey.stars.name) != list(selection.star):
        raise InputError(
            "limits: the depth of these targets needs their survey's own files, and this "
            "scenario's are of other stars. Select the targets again."
        )
    return inputs.finished_survey


def _hosts_of(mapped: DepthMap, inputs: Inputs) -> Stars | None:
    if not inputs.occurrence.by_host or not mapped.totals.total_targets:
        return None
    if not mapped.star_maps:
        raise InputError(
            "occurrence: a population in mass_ratio needs each star's own map, and there are too "
            "many stars and bins to keep those. Use fewer mass_bins or sma_bins."
        )
    return read_hosts(inputs.scenario, list(mapped.star_maps.star))


def _detections(inputs: Inputs) -> Callable[[DepthMap], Detections]:
    if inputs.study is PUBLISHED:
        published_inputs.refuse_other_keys(inputs.scenario)
        return partial(as_published.convolve, occurrence=inputs.occurrence)
    convolve = partial(
        detections.convolve,
        occurrence=inputs.occurrence,
        regions=inputs.regions,
        yield_region=inputs.yield_region,
        detected=inputs.detected,
    )
    return lambda mapped: convolve(mapped, hosts=_hosts_of(mapped, inputs))


def _targets(inputs: Inputs) -> Callable[[Selection], TargetList]:
    stars = inputs.stars
    hosts = read_hosts(inputs.scenario, list(stars.name))
    list_them = partial(
        targets.list_targets,
        planets=inputs.planets,
        occurrence=goal_of(inputs).occurrence,
        regions=inputs.regions,
        yield_region=inputs.yield_region,
        seed=inputs.survey.seed,
        aliases=dict(zip(stars.name, stars.aliases, strict=True)),
        host_masses=dict(zip(hosts.name, hosts.mass, strict=True)) if hosts else None,
    )
    return lambda selection: list_them(
        selection, evolution=_model_for(selection, inputs), survey=_survey_for(selection, inputs)
    )


def _occurrence(inputs: Inputs) -> Callable[[], OccurrenceMap]:
    types = inputs.scenario.stars.spectral_types
    return partial(detections.map_occurrence, inputs.occurrence, () if types == "all" else types)


def _coronagraph(inputs: Inputs) -> Callable[[], DesignMap]:
    settings = inputs.scenario.instrument
    if bands := settings.detection_bands:
        settings = inputs.scenario.replace(wavelength_nm=bands.wavelength_nm[0]).instrument
    design = load_design(settings, settings.jitter_mas, inputs.study is PUBLISHED)
    degradation = (settings.contrast_factor, settings.contrast_floor)
    return partial(designs.map_design, design.parts, design.coronagraph, *degradation)


def _simulation(inputs: Inputs) -> Callable[[Selection], SimulatedSurveys]:
    fine = Inputs(inputs.scenario.replace(sma_bins=400, radius_bins=120)).occurrence
    return partial(check_survey, planets=inputs.planets, occurrence=fine, seed=inputs.survey.seed)


PREPARE: dict[str, Callable[[Inputs], Callable[..., Result]]] = {
    "selection": prepare_selection,
    "depth": _depth,
    "detections": _detections,
    "distribution": prepare_distribution,
    "targets": _targets,
    "known_planets": prepare_known_planets,
    "occurrence": _occurrence,
    "coronagraph": _coronagraph,
    "simulation": _simulation,
}


def run_stages(
    stages: Sequence[str], sweep: Sweep, earlier: Callable[[Index], Earlier] = lambda _: {}
) -> Iterator[tuple[Index, list[Any]]]:
    """Each scenario's results from some stages. ``earlier`` gives those that they start from."""
    for index in sweep.indices():
        yield index, run_in_turn(stages, Inputs(sweep.scenario(index)), earlier(index))


def run_in_turn(stages: Sequence[str], inputs: Inputs, earlier: Earlier) -> list[Any]:
    """One scenario's results from some stages."""
    results = dict(earlier)
    for stage in stages:
        sources = [results[name] for name in STARTS_FROM.get(stage, ())]
        results[stage] = _run_stage(stage, inputs, sources)
    return [results[stage] for stage in stages]


def _run_stage(stage: str, inputs: Inputs, sources: list[Result]) -> Result:
    """A stage's result, with what is known from its inputs and from the stage before."""
    result, before = PREPARE[stage](inputs)(*sources), sources[-1] if sources else Result()
    idle = {*(before.idle_keys or "").split(), *inputs.idle}
    notes = join_notes(before.notes, *inputs.notes, result.notes)
    return replace(result, notes=notes, idle_keys=" ".join(sorted(idle)) or None)
