"""Refuse a search that cannot work, before any job starts."""

from depthsearch.config.search import Search
from depthsearch.errors import InputError
from depthsearch.method.inputs import Inputs
from depthsearch.method.stages import CHAIN
from depthsearch.notes import Note, remark
from depthsearch.own_physics.functions import FunctionLoader
from depthsearch.scenarios.dependencies import facts_in, keys_for
from depthsearch.scenarios.numeric import require_physical
from depthsearch.scenarios.scenario import Scenario
from depthsearch.scenarios.sweep import MAX_SCENARIOS, Sweep
from depthsearch.search.cost import cost_of, described
from depthsearch.search.space import Design, Space, quadratic_terms, sample_count, sampled_designs
from depthsearch.search.trials import TRIAL, is_simulated

_MAX_SEARCHES = 200
"""The most scenarios of a sweep that has a search, since each gets a search of its own."""


def check_search(sweep: Sweep) -> list[Note]:
    """Raise an InputError for the first fault of a sweep's search, or return notes on it."""
    if not (search := sweep.search):
        if sweep.budget is not None:
            raise InputError(
                "budget: this is for a `search`, which says what to vary, at what cost"
            )
        return []
    if not sweep.goal and sweep.budget is None:
        raise InputError("search: set a `goal` to meet, or a `budget` to spend")
    _check_ranges(sweep, search)
    _check_size(sweep, search)

    ends = Space(search.vary).ends()
    samples = sampled_designs(search, sweep.base["seed"])
    loader = FunctionLoader()
    idle_reasons: dict[str, set[str | None]] = {key: set() for key in search.vary}
    for number, index in enumerate(sweep.indices()):
        scenario = sweep.scenario(index)
        cost = cost_of(search, scenario, 0, loader)
        for design in ends + samples:
            cost(design)
        # The samples can show faults that no one key does. Try them all in the first scenario.
        for design in ends if number else ends + samples:
            inputs = _readable(scenario, design)
            for key, reasons in idle_reasons.items():
                reasons.add(_why_idle(key, inputs))
    for key, reasons in idle_reasons.items():
        if all(reasons):
            raise InputError(f"search.vary: {key} has no effect {min(map(str, reasons))}")
    text = (
        "table.csv and the maps are for the study's own values of the varied keys. optimum.csv has "
        "the best design, and optimum.yaml runs it."
    )
    return [remark("search_beside_study", text)]


def _check_ranges(sweep: Sweep, search: Search) -> None:
    """Refuse a key that cannot be varied, or a range that the key cannot take."""
    for key, ends in search.vary.items():
        require_physical("search.vary", key)
        if axes := sweep.axes_setting([key]):
            raise InputError(
                f"search.vary: {key} is also set by `sweep.{axes[0]}`. Take it out of one."
            )
        try:
            for end in ends:
                sweep.base.replace(**{key: end})
        except InputError as error:
            raise InputError(f"search.vary.{error}") from None


def _check_size(sweep: Sweep, search: Search) -> None:
    """Refuse too few samples to test a fit, or too many runs."""
    if sample_count(search) < (fewest := quadratic_terms(len(search.vary)) + 2):
        raise InputError(f"search.samples: a fit to these keys needs at least {fewest}")
    if sweep.size > _MAX_SEARCHES or sweep.size * sample_count(search) > MAX_SCENARIOS:
        raise InputError(
            f"search: each of {sweep.size:,} scenarios would run {sample_count(search):,} samples. "
            f"The limits are {_MAX_SEARCHES} scenarios, and {MAX_SCENARIOS:,} samples in all."
        )


def _readable(scenario: Scenario, design: Design) -> Inputs:
    """Return the inputs of a design, once all that its count needs has been read."""
    try:
        inputs = Inputs(scenario.replace(**design))
        TRIAL.ready(inputs)
    except InputError as error:
        raise InputError(f"search.vary: at {described(design)}: {error}") from None
    if not inputs.occurrence.by_type:
        raise InputError("search: nothing is counted without occurrence rates; set `occurrence`")
    return inputs


def _why_idle(key: str, inputs: Inputs) -> str | None:
    """Return why a key cannot change a design's count, to follow "has no effect"; or else None."""
    scenario = inputs.scenario
    uncertainty = scenario["uncertain"].root.get(key) if scenario["uncertain"] else None
    if uncertainty and uncertainty.low is not None:
        return "while `uncertain` gives it a fixed range. Give it a `sigma` or a `sigma_ln`."
    if reason := inputs.unused_keys().get(key):
        return reason
    uses = TRIAL.uses if is_simulated(scenario) else CHAIN[-1].uses
    return None if key in keys_for(uses, facts_in(scenario.__getitem__)) else "on the count"
