"""The planets that a finished survey found."""

from depthsearch.config.values import describe
from depthsearch.errors import WARNING, InputError
from depthsearch.method.inputs import Inputs
from depthsearch.method.keys.values import Subsample
from depthsearch.method.populations.regions import WHOLE_GRID


def planets_found(inputs: Inputs) -> int | None:
    """Those in yield_region, or else on the grid, once every such count is checked."""
    whole = inputs.yield_region or WHOLE_GRID
    found = inputs.scenario.survey.detected
    subsample = inputs.scenario.stars.subsample
    if subsample and subsample.detected is not None:
        found = subsample.detected
        inputs.idle["detected"] = "on a `subsample` that has its own"
    elif subsample and found and subsample != Subsample(label=subsample.label):
        inputs.notes.append(
            f"{WARNING}`detected` is {found} for the subsample '{describe(subsample)}' too. If "
            "some of those planets belong to other stars, give it its own `detected`."
        )

    counted = [region for region in inputs.regions if region.detected is not None]
    if found is not None:
        counted.append(whole)
    if counted and not inputs.occurrence.by_type:
        raise InputError("detected: a frequency needs the population's shape; set `occurrence`")
    if moving := [region.name for region in counted if region.moves_on(inputs.grid)]:
        raise InputError(
            f"detected: '{moving[0]}' must be the same part of the grid for every star, so it "
            "must scale with luminosity just if the grid does (`sma_scaling`)"
        )
    return whole.detected if found is None else found
