"""The stages from a scenario to its yield: selection, depth, detections and distribution.

Each `_prepare_*` function reads and checks everything that its stage needs, and returns a function
that does the work. `depthsearch check` can therefore find bad input without computing anything.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from depthsearch.config.results import Result
from depthsearch.config.study import PUBLISHED
from depthsearch.errors import InputError, abridge
from depthsearch.io.datasets.variables import Arrays, flatten, flatten_totals, with_totals
from depthsearch.jobs.catalogue import added_stages
from depthsearch.jobs.stages import Stage, run_in_turn
from depthsearch.method.convolution.detections import convolve
from depthsearch.method.convolution.distribution import poisson_distribution, with_spreads
from depthsearch.method.depth.mappers import map_depth
from depthsearch.method.inputs import Inputs
from depthsearch.method.populations.spreads import Spreads
from depthsearch.method.readers.occurrence import read_hosts
from depthsearch.method.readers.spreads import read_spreads
from depthsearch.method.results import DepthMap, Detections, Distribution, Selection
from depthsearch.method.selection.merit import TypicalPlanet
from depthsearch.method.stars.stars import Stars
from depthsearch.method.uncertain.effects import KeyEffects, key_effects
from depthsearch.method.uncertain.values import uncertain_keys
from depthsearch.notes import Note, Notes, join_notes, warning
from depthsearch.numerics.counts import chance_in_table
from depthsearch.scenarios.dependencies import CHAIN_USES, facts_in, keys_used
from depthsearch.scenarios.scenario import spreads_in_use
from depthsearch.scenarios.sweep import Sweep


def _prepare_selection(inputs: Inputs) -> Callable[[], Selection]:
    """Read what the kind of study needs, and return the function that selects its targets."""
    scenario = inputs.scenario
    if inputs.study.is_timed and scenario["further_spectra"] and scenario["spectrum_nm"] is None:
        raise InputError("further_spectra: these follow a first spectrum, so set `spectrum_nm` too")
    select = inputs.prepare_selection(TypicalPlanet.of(inputs.planets, inputs.grid))
    if not inputs.study.is_timed or scenario.stars.stellar_dust == "known":
        return select
    stars = inputs.stars
    listed_dust = dict(zip(stars.name, stars.listed_exozodis.tolist(), strict=True))

    def work() -> Selection:
        selection = select()
        note = _unused_dust_warning(selection, listed_dust, scenario["exozodis"])
        return replace(selection, notes=join_notes(selection.notes, note))

    return work


def _unused_dust_warning(
    selection: Selection, known_zodis: Mapping[str, float], used_zodis: float
) -> Note | None:
    """Return a warning if any target's known dust is not the level that it was timed with.

    ``known_zodis`` gives levels by star name. A star that is missing or NaN there is not reported.
    """
    targets = selection.star[selection.selected]
    differing = {
        name: known_zodis[name]
        for name in targets
        if abs(known_zodis.get(name, used_zodis) - used_zodis) > 0
    }
    if not differing:
        return None
    dustiest = sorted(differing, key=differing.__getitem__, reverse=True)
    listed = abridge(f"{name} ({differing[name]:g})" for name in dustiest)
    return warning(
        "known_dust_not_used",
        "these targets have known dust, but are timed and mapped at `exozodis`, which is "
        f"{used_zodis:g}: {listed}. `stellar_dust: known` gives each star its own level.",
        is_prominent=True,
    )


def _prepare_depth(inputs: Inputs) -> Callable[[Selection], DepthMap]:
    """Read the planets, the grid and the regions, and return the work of mapping a selection."""
    planets = inputs.planets
    _ = inputs.grid  # read now, so that a grid that is too large shows before any work
    regions = inputs.regions
    yield_region = inputs.yield_region
    return lambda selection: map_depth(inputs.mapper_for(selection, planets), regions, yield_region)


def _prepare_detections(inputs: Inputs) -> Callable[[DepthMap], Detections]:
    """Read the occurrence rates, and return the function that turns a depth into detections."""
    if own_convolution := inputs.prepare_convolution():
        return own_convolution
    count = partial(
        convolve,
        occurrence=inputs.occurrence,
        regions=inputs.regions,
        yield_region=inputs.yield_region,
        detected=inputs.planets_found(),
    )
    return lambda mapped: count(mapped, hosts=_hosts_of(mapped, inputs))


def _hosts_of(mapped: DepthMap, inputs: Inputs) -> Stars | None:
    """Return the mapped stars with their masses if the rates are in mass ratio, or else None."""
    if not inputs.occurrence.by_host or not mapped.totals.total_targets:
        return None
    if not mapped.star_maps:
        raise InputError(
            "occurrence: a population in mass_ratio needs each star's own map, and there are too "
            "many stars and bins to keep those. Use fewer mass_bins or sma_bins."
        )
    return read_hosts(inputs.scenario, list(mapped.star_maps.star))


def _prepare_distribution(inputs: Inputs) -> Callable[[Selection, Detections], Detections]:
    """Read the spreads, and return the function that adds them to the yield's distribution."""
    spreads = spreads_of(inputs) or Spreads()
    find_effects = _prepare_key_effects(inputs)
    if not (spreads.are_any or find_effects):
        return lambda _, detections: detections
    if spreads.occurrence_sigma is None and not inputs.yield_goal.occurrence.has_errors:
        published = " under `method: published`" if inputs.study is PUBLISHED else ""
        raise InputError(
            f"occurrence_sigma: `errors` needs an error on every rate, which "
            f"{inputs.yield_goal.occurrence.name} lacks{published}. Give a number instead."
        )
    find_shifts = inputs.shift_finder(spreads)

    def work(selection: Selection, detections: Detections) -> Detections:
        if spreads.dust and inputs.scenario.stars.stellar_dust == "uniform":
            note = _unused_dust_warning(selection, spreads.dust.known, inputs.scenario["exozodis"])
            detections = replace(detections, notes=join_notes(detections.notes, note))
        return with_spreads(selection, detections, spreads, find_shifts, find_effects)

    return work


def _prepare_key_effects(inputs: Inputs) -> Callable[[float], KeyEffects] | None:
    """Check the uncertain keys, and return the function that finds their effects, if any."""
    scenario = inputs.scenario
    if not (scenario["uncertain"] and inputs.occurrence.by_type):
        return None
    keys = uncertain_keys(scenario, keys_used("distribution", facts_in(scenario.__getitem__)))
    certain = scenario.replace(uncertain=None)
    for key in keys:
        for end in (key.trial_values[0], key.trial_values[-1]):
            try:
                at_end = Inputs(certain.replace(**{key.name: end}))
                for stage in CHAIN:
                    stage.prepare(at_end)
            except InputError as error:
                raise InputError(f"uncertain.{key.name}: at {end:g}, {error}") from None

    def find_effects(nominal: float) -> KeyEffects:
        def mean_count(**values: float) -> float:
            changed = certain.replace(**values)
            return nominal if changed == certain else count_alone(Inputs(changed))[0].count_mean

        return key_effects(keys, nominal, mean_count)

    return find_effects if keys else None


def count_alone(inputs: Inputs) -> tuple[Distribution, Selection, Notes]:
    """Return the distribution of a scenario's count, with its targets and notes.

    A mission with spectra has its count once it is planned, so it is mapped only if a spread needs
    that. The distribution's errors from the occurrence rates are otherwise NaN.
    """
    selection: Any = SELECTION.run(inputs, {})
    own_count = selection.totals.own_count
    if own_count is not None and not spreads_in_use(inputs.scenario):
        return poisson_distribution(own_count, (math.nan, math.nan)), selection, selection.notes
    detections = run_in_turn(CHAIN[1:], inputs, {SELECTION.name: selection})[-1]
    return detections.distribution, selection, detections.notes


def spreads_of(inputs: Inputs) -> Spreads | None:
    """Return the scenario's uncertainties in albedo, dust and occurrence rates.

    The result is None if there are none, or if there are no occurrence rates and so no yield.
    """
    if not (spreads_in_use(inputs.scenario) and inputs.occurrence.by_type):
        return None
    spreads, notes = read_spreads(inputs.scenario, inputs.stars)
    inputs.notes += notes
    return spreads if spreads.are_any else None


SELECTION = Stage("selection", _prepare_selection, Selection, [], CHAIN_USES["selection"])
"""Chooses the targets and their integration times (the paper's sections 2 to 4)."""
DEPTH = Stage("depth", _prepare_depth, DepthMap, [SELECTION])
"""Maps the targets' depth of search (section 5)."""
DETECTIONS = Stage("detections", _prepare_detections, Detections, [DEPTH], CHAIN_USES["detections"])
"""Multiplies the depth of search by occurrence rates (section 6)."""
DISTRIBUTION = Stage("distribution", _prepare_distribution, Detections, [SELECTION, DETECTIONS])
"""Widens the yield's distribution for uncertain albedo, dust, rates and keys (beyond the paper)."""
CHAIN = (SELECTION, DEPTH, DETECTIONS, DISTRIBUTION)
"""The four stages, in the order in which they run."""


def chain_of(sweep: Sweep) -> list[Stage]:
    """The stages that each of a sweep's scenarios goes through."""
    return [stage for stage in CHAIN if stage.name in sweep.stages]


def summary_stages(sweep: Sweep) -> list[Stage]:
    """All the stages that a sweep's summary needs, in an order in which they can run."""
    return [*chain_of(sweep), *added_stages(sweep)]


def summary_keys(sweep: Sweep) -> set[str]:
    """The configuration keys that a sweep's summary depends on."""
    return {key for stage in summary_stages(sweep) for key in stage.keys(sweep.facts)}


def summary_of(results: Sequence[Result]) -> Arrays:
    """One scenario's variables in a summary. Some results give only their totals and notes."""
    whole = flatten(*(result for result in results if not result.only_totals_in_summary))
    added = (flatten_totals(result) for result in results if result.only_totals_in_summary)
    return with_totals(whole, *added)


def with_chance(goal: float | None, arrays: Arrays) -> Arrays:
    """One scenario's variables in a summary, with its chance of ``goal`` if that is set."""
    arrays = {name: values for name, values in arrays.items() if name != "chance_of_goal"}
    if not goal:
        return arrays
    chance = math.nan
    if np.size(arrays.get("count_probability", ())):
        chance = chance_in_table(arrays["count"], arrays["count_probability"], math.ceil(goal))
    return arrays | {
        "chance_of_goal": chance if np.isfinite(arrays.get("count_mean", np.nan)) else np.nan
    }
