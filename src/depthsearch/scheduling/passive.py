"""Missions that fly every visit and take every spectrum, whatever that costs.

They keep the plan's accounts, and so test its count and its spread: follow-up has its expected
cost, and spectra are timed at `albedo`.
"""

from dataclasses import dataclass

import numpy as np

from depthsearch.missions.planets import Tables
from depthsearch.numerics.axis import sum_by_group
from depthsearch.scheduling.booking import Booked
from depthsearch.scheduling.dated_mission import Flight
from depthsearch.scheduling.outcomes import Outcomes, Record
from depthsearch.scheduling.precursor import known_costs
from depthsearch.scheduling.scoring import rewards_after, sightings
from depthsearch.scheduling.universes import Universes


@dataclass(frozen=True)
class Passive:
    flight: Flight
    tables: Tables
    booked: Booked
    dearest_known_days: float

    def fly(self, universes: Universes) -> Outcomes:
        flight = self.flight
        booked = self.booked
        planets = universes.planets
        record = Record(universes, len(flight.mission.stars))
        record.visits += np.bincount(booked.star, minlength=len(record.visits))[:, None]

        seen = sightings(flight, self.tables.imaging, booked, planets, ~universes.is_known)
        found, first_visit = seen.firsts
        usual = planets.with_changed(flux=universes.usual_flux)
        rewards = rewards_after(flight, self.tables, usual.take(found), booked.end[first_visit])
        counted = found[rewards.counted > 0]
        needed = flight.survey.min_detections
        record.detections += np.bincount(seen.planet, minlength=planets.star.size)
        record.detections[counted] = np.maximum(record.detections[counted], needed)  # as paid for
        record.is_confirmed = record.detections >= needed
        record.has_spectra[counted] = True
        days = sum_by_group(universes.mission[found], rewards.extra_days, universes.size)

        known = np.flatnonzero(universes.is_known)
        as_planned = usual.with_changed(row=planets.star).take(known)
        costs = known_costs(flight, flight.tables, as_planned) if known.size else np.zeros(0)
        known = known[costs <= self.dearest_known_days]
        costs = known_costs(flight, self.tables, usual.take(known))  # now with their stars' dust
        is_taken = np.isfinite(costs)
        record.image_known(known[is_taken])
        days += sum_by_group(universes.mission[known[is_taken]], costs[is_taken], universes.size)
        return record.outcomes(days + booked.cost.sum())
