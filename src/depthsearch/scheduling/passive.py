"""The passive policy: a mission makes every visit and takes every spectrum, whatever that costs.

Time is charged as the plan charges it: follow-up has its expected cost, and spectra are timed at
the scenario's `albedo`. The mean over passive missions must therefore equal the schedule's expected
count, which makes them a check of that count and of its spread.
"""

from dataclasses import dataclass

import numpy as np

from depthsearch.missions.planets import MissionTables
from depthsearch.numerics.axis import sum_by_group
from depthsearch.scheduling.booking import BookedVisits
from depthsearch.scheduling.dated_mission import DatedMission
from depthsearch.scheduling.scoring import find_sightings, precursor_costs, rewards_after
from depthsearch.scheduling.universes import Outcomes, Tally, TimeSpent, Universes


@dataclass(frozen=True)
class PassivePolicy:
    """Simulates missions that follow a schedule exactly, even beyond their time budget."""

    dated: DatedMission
    tables: MissionTables
    """The tables of integration time, from the `UniverseSampler` that draws the planets."""
    booked: BookedVisits
    """The scheduled visits."""
    max_precursor_cost_days: float
    """The cost of the most expensive precursor planet that the schedule has time for."""

    def simulate(self, universes: Universes) -> Outcomes:
        """Run one mission in each of a batch of universes, and return what each achieves."""
        dated = self.dated
        booked = self.booked
        planets = universes.planets
        tally = Tally(universes, len(dated.mission.stars))
        tally.visits += np.bincount(booked.star, minlength=len(tally.visits))[:, None]

        # The blind search.
        is_sought = ~universes.is_precursor
        sightings = find_sightings(dated, self.tables.imaging, booked, planets, is_sought)
        detected, first_visit = sightings.first_of_each_planet
        nominal = planets.with_placement(flux=universes.nominal_flux)
        rewards = rewards_after(dated, self.tables, nominal.take(detected), booked.end[first_visit])
        counted = detected[rewards.counted > 0]
        min_detections = dated.survey.min_detections
        tally.detections += np.bincount(sightings.planet, minlength=planets.star.size)
        # A planet that counts is charged for its follow-up, so it gets those detections.
        tally.detections[counted] = np.maximum(tally.detections[counted], min_detections)
        tally.is_confirmed = tally.detections >= min_detections
        tally.has_spectra[counted] = True
        extra_days = sum_by_group(universes.mission[detected], rewards.extra_days, universes.size)

        # Precursor planets are chosen by their cost at the planned level of dust...
        precursors = np.flatnonzero(universes.is_precursor)
        as_planned = nominal.with_placement(row=planets.star).take(precursors)
        costs = precursor_costs(dated, dated.tables, as_planned) if precursors.size else np.zeros(0)
        precursors = precursors[costs <= self.max_precursor_cost_days]
        # ...and are charged at the level that their stars really have.
        costs = precursor_costs(dated, self.tables, nominal.take(precursors))
        is_feasible = np.isfinite(costs)
        observed = precursors[is_feasible]
        tally.add_precursors(observed)
        extra_days += sum_by_group(universes.mission[observed], costs[is_feasible], universes.size)
        time_spent = TimeSpent(
            days_used=extra_days + booked.cost.sum(),
            image_days=np.full(universes.size, booked.integration_days.sum()),
            visit_days=np.full(universes.size, booked.cost.sum()),
            follow_up_days=sum_by_group(
                universes.mission[detected], rewards.follow_up_days, universes.size
            ),
        )
        return tally.outcomes(time_spent)
