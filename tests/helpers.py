"""Short ways to a scenario's model values and typed results."""

from depthsearch import Scenario
from depthsearch.engine.check import check_inputs
from depthsearch.engine.workflow.declared import PRODUCTS
from depthsearch.jobs.product import JobGraph
from depthsearch.jobs.stages import run_stages
from depthsearch.method import stages as chain
from depthsearch.method.inputs import Inputs
from depthsearch.scenarios.sweep import Sweep
from tests.plain_surveys import simulate_surveys

CHAIN = ("selection", "depth", "detections")


def given(scenario=None, /, **keys):
    return Inputs((scenario or Scenario()).replace(**keys))


def results(scenario=None, stages=CHAIN):
    stages = [stage for stage in chain.CHAIN if stage.name in stages]
    return next(run_stages(stages, Sweep(scenario or Scenario())))[1]


def simulated(scenario, random, surveys):
    occurrence = given(scenario, sma_bins=400, radius_bins=120).occurrence
    (selection,) = results(scenario, ["selection"])
    return simulate_surveys(selection, given(scenario).planets, occurrence, random, surveys)


def graph_of(sweep):
    return JobGraph(sweep, PRODUCTS)


def check_sweep(sweep):
    return check_inputs(graph_of(sweep))
