"""A plan's visits beside the calendar into which they must fit, whatever the instrument."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from depthsearch.method.results import Selection
from depthsearch.method.selection.survey import Plan, Survey
from depthsearch.method.stars.calendar import Calendar
from depthsearch.method.stars.stars import Stars
from depthsearch.missions.results import visits_of
from depthsearch.missions.selection import plan_of
from depthsearch.numerics.intervals import Intervals
from depthsearch.numerics.units import Floats, Ints, Singles


@dataclass(frozen=True)
class DatedPlan:
    """A plan and its calendar. Throughout this folder, a star's index is its place in ``stars``."""

    stars: Stars
    """The stars that the selection observes."""
    survey: Survey
    """The time budget, the overheads and the other rules of the survey."""
    selection: Selection
    """The targets and their planned visits, which have no real dates yet."""
    calendar: Calendar
    """The mission's dates, its observing windows and the allowed Sun angles."""
    reserved: Intervals
    """The days that a programme of known planets has already taken."""

    @cached_property
    def free(self) -> Intervals:
        """The days that the survey can use: the calendar's open days, less the reserved ones."""
        return self.calendar.open.without(self.reserved)

    @cached_property
    def plan(self) -> Plan:
        """The planned visits. A selection that lists no visits gives each target one, on day 0."""
        selection = self.selection
        plan = plan_of(selection)
        if not visits_of(selection):
            targets = np.flatnonzero(selection.selected)
            plan = Plan(targets, np.zeros(targets.size), selection.integration_days[targets])
        # Turn indices among all the candidates into indices among the observed stars.
        return replace(plan, star=np.cumsum(selection.is_observed)[plan.star] - 1)

    @cached_property
    def seasons(self) -> list[Intervals]:
        """For each star, the open days on which its angle from the Sun is allowed."""
        return self.calendar.seasons(self.stars)

    def zodi_factor(self, star: Ints, days: Floats) -> Singles:
        """Return the zodiacal light towards stars on some days, as a multiple of the plan's.

        The star indices and the days broadcast together.
        """
        return self._daily_zodi_factors[star, days.astype(np.intp)]

    @cached_property
    def _daily_zodi_factors(self) -> Singles:
        """The zodiacal light at each noon, as a multiple of the plan's, with axes (star, day)."""
        noons = np.arange(0.5, self.calendar.length_days + 1, dtype=float)
        return self.calendar.zodi_factors(self.stars, noons).astype(np.float32)
