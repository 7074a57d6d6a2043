"""Short ways to a scenario's model values and typed results."""

from depthsearch import Scenario
from depthsearch.config.sweep import CHAIN, Sweep
from depthsearch.inputs.scenario import Inputs
from depthsearch.paper.survey_check import simulate_surveys
from depthsearch.pipeline.stages import run_stages


def given(scenario=None, /, **keys):
    return Inputs((scenario or Scenario()).replace(**keys))


def results(scenario=None, stages=CHAIN):
    return next(run_stages(stages, Sweep(scenario or Scenario())))[1]


def simulated(scenario, random, surveys):
    occurrence = given(scenario, sma_bins=400, radius_bins=120).occurrence
    (selection,) = results(scenario, ["selection"])
    return simulate_surveys(selection, given(scenario).planets, occurrence, random, surveys)
