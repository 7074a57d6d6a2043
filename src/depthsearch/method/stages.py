"""The stages that lead from a scenario to its count. Every product but a few starts from these."""

from collections.abc import Callable
from functools import partial

from depthsearch.config.study import PUBLISHED
from depthsearch.errors import InputError
from depthsearch.jobs.stages import Stage
from depthsearch.method.convolution.detections import convolve
from depthsearch.method.depth.survey_depth import map_depth
from depthsearch.method.inputs import Inputs
from depthsearch.method.prepare_distribution import prepare_distribution
from depthsearch.method.prepare_selection import prepare_selection
from depthsearch.method.readers.detected import planets_found
from depthsearch.method.readers.laws import read_hosts
from depthsearch.method.results import DepthMap, Detections, Selection
from depthsearch.method.stars.stars import Stars
from depthsearch.paper import as_published, published_inputs
from depthsearch.scenarios.dependencies import CHAIN_USES
from depthsearch.scenarios.sweep import Sweep
from depthsearch.surveys.evolution import Evolution
from depthsearch.surveys.limits import FinishedSurvey


def _prepare_depth(inputs: Inputs) -> Callable[[Selection], DepthMap]:
    map_it = partial(
        map_depth,
        planets=inputs.planets,
        grid=inputs.grid,
        regions=inputs.regions,
        seed=inputs.survey.seed,
        yield_region=inputs.yield_region,
    )
    return lambda selection: map_it(
        selection, evolution=model_for(selection, inputs), survey=survey_for(selection, inputs)
    )


def model_for(selection: Selection, inputs: Inputs) -> Evolution | None:
    """The evolutionary model. It is not read for limits that were given in mass."""
    limits = selection.mass_limits
    return inputs.evolution if limits and not limits.are_given else None


def survey_for(selection: Selection, inputs: Inputs) -> FinishedSurvey | None:
    """The limits themselves. They are read only if the selection's curves do not say all."""
    if not selection.needs_limits:
        return None
    if inputs.study.is_timed or list(inputs.finished_survey.stars.name) != list(selection.star):
        raise InputError(
            "limits: the depth of these targets needs their survey's own files, and this "
            "scenario's are of other stars. Select the targets again."
        )
    return inputs.finished_survey


def _prepare_detections(inputs: Inputs) -> Callable[[DepthMap], Detections]:
    if inputs.study is PUBLISHED:
        published_inputs.refuse_other_keys(inputs.scenario)
        return partial(as_published.convolve, occurrence=inputs.occurrence)
    count = partial(
        convolve,
        occurrence=inputs.occurrence,
        regions=inputs.regions,
        yield_region=inputs.yield_region,
        detected=planets_found(inputs),
    )
    return lambda mapped: count(mapped, hosts=_hosts_of(mapped, inputs))


def _hosts_of(mapped: DepthMap, inputs: Inputs) -> Stars | None:
    if not inputs.occurrence.by_host or not mapped.totals.total_targets:
        return None
    if not mapped.star_maps:
        raise InputError(
            "occurrence: a population in mass_ratio needs each star's own map, and there are too "
            "many stars and bins to keep those. Use fewer mass_bins or sma_bins."
        )
    return read_hosts(inputs.scenario, list(mapped.star_maps.star))


SELECTION = Stage("selection", prepare_selection, Selection, [], CHAIN_USES["selection"])
DEPTH = Stage("depth", _prepare_depth, DepthMap, [SELECTION])
DETECTIONS = Stage("detections", _prepare_detections, Detections, [DEPTH], CHAIN_USES["detections"])
DISTRIBUTION = Stage("distribution", prepare_distribution, Detections, [SELECTION, DETECTIONS])
CHAIN = (SELECTION, DEPTH, DETECTIONS, DISTRIBUTION)


def chain_of(sweep: Sweep) -> list[Stage]:
    """The stages that each of a sweep's scenarios goes through."""
    return [stage for stage in CHAIN if stage.name in sweep.stages]
