"""Check the convolution against simulated surveys of single visits."""

import math

import numpy as np

from depthsearch.method.populations.spreads import Spreads
from depthsearch.paper.results import SimulatedSurveys
from depthsearch.scheduling.booking import Booked
from depthsearch.scheduling.dated_mission import Flight
from depthsearch.scheduling.passive import Passive
from depthsearch.scheduling.single_visits import star_yields
from depthsearch.scheduling.universes import Nature


def check_maps(flight: Flight, missions: int) -> SimulatedSurveys:
    """Missions of one look at each target, on no real date, beside the count from their maps."""
    days = flight.selection.integration_days[flight.selection.is_observed]
    each = np.arange(days.size)
    booked = Booked(each, days, each, np.zeros(days.size), np.ones(days.size))
    nature = Nature(flight, booked, Spreads())
    passive = Passive(flight, nature.tables, booked, 0.0)
    found = np.hstack([passive.fly(own).unique_detections for own in nature.universes(missions)])
    return SimulatedSurveys(
        simulated_detections=found.mean(),
        simulated_error=found.std(ddof=1) / math.sqrt(missions),
        exact_detections=float(star_yields(flight).sum()),
    )
