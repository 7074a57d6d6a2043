"""The kind of study that follows the authors' code, to reproduce the paper's printed table."""

from collections.abc import Callable
from functools import partial

from depthsearch.method.inputs import Inputs
from depthsearch.method.results import DepthMap, Detections, Selection
from depthsearch.method.selection.merit import TypicalPlanet, YieldGoal
from depthsearch.paper import as_published, published_inputs


class PublishedInputs(Inputs):
    """A survey of single visits under `method: published`."""

    @property
    def yield_goal(self) -> YieldGoal:
        """The planets that are counted, with the rates weighted as in the authors' code."""
        occurrence = as_published.weighted(self.occurrence)
        return YieldGoal(self.planets, occurrence, self.yield_region)

    def prepare_selection(self, planet: TypicalPlanet) -> Callable[[], Selection]:
        """Read what the published rules need, and return the function that applies them."""
        return partial(as_published.select, published_inputs.read_setup(self), self.survey, planet)

    def prepare_convolution(self) -> Callable[[DepthMap], Detections]:
        """The convolution with the authors' weights."""
        published_inputs.refuse_other_keys(self.scenario)
        return partial(as_published.convolve, occurrence=self.occurrence)
