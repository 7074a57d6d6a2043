"""What simulated missions achieve."""

from typing import NamedTuple

import numpy as np

from depthsearch.numerics.units import Bools, Floats, Ints
from depthsearch.scheduling.universes import Universes


class Outcomes(NamedTuple):
    """For each mission."""

    unique_detections: Ints
    all_detections: Ints
    confirmed: Ints
    visits: Ints
    unique_targets: Ints
    spectra: Ints
    days_used: Floats


class Record:
    """What a batch of missions has done so far."""

    def __init__(self, universes: Universes, stars: int) -> None:
        self.universes = universes
        self.detections = np.zeros(universes.mission.size, np.intp)
        """For each planet, as are the next two."""
        self.is_confirmed = np.zeros(universes.mission.size, bool)
        self.has_spectra = np.zeros(universes.mission.size, bool)
        self.visits = np.zeros((stars, universes.size), np.intp)

    def image_known(self, planets: Ints) -> None:
        """Each of some planets that were known beforehand has had its image and its spectra."""
        universes = self.universes
        np.add.at(self.visits, (universes.planets.star[planets], universes.mission[planets]), 1)
        self.detections[planets] = 1
        self.is_confirmed[planets] = True
        self.has_spectra[planets] = True

    def outcomes(self, days_used: Floats) -> Outcomes:
        def total(of_planets: Ints | Bools) -> Ints:
            sums = np.bincount(self.universes.mission, of_planets, self.universes.size)
            return sums.astype(np.intp)

        return Outcomes(
            unique_detections=total(self.detections > 0),
            all_detections=total(self.detections),
            confirmed=total(self.is_confirmed),
            visits=self.visits.sum(axis=0),
            unique_targets=np.count_nonzero(self.visits, axis=0),
            spectra=total(self.has_spectra),
            days_used=days_used,
        )
