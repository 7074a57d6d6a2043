"""The result of checking the paper's convolution against simulated surveys."""

from dataclasses import dataclass
from typing import Annotated

from depthsearch.config.results import Output, Result


@dataclass(frozen=True, kw_only=True)
class SimulatedSurveys(Result):
    """The mean detections of many simulated surveys, beside what the convolution expects."""

    simulated_detections: Annotated[float, Output("Mean detections of the simulated surveys")]
    simulated_error: Annotated[float, Output("Standard error of the mean simulated detections")]
    exact_detections: Annotated[
        float | None,
        Output("Expected detections by convolution, with the simulation's exact rule of detection"),
    ] = None
