"""The stages that differ with a scenario's ``method``."""

from depthsearch.config.scenario import Scenario
from depthsearch.paper import as_published
from depthsearch.stages import detections, selection
from depthsearch.store.variables import Record


def select_targets(scenario: Scenario) -> Record:
    published = scenario.survey.method == "published"
    return (as_published if published else selection).select_targets(scenario)


def convolve_occurrence(mapped: Record, scenario: Scenario) -> Record:
    published = scenario.survey.method == "published"
    return (as_published if published else detections).convolve_occurrence(mapped, scenario)
