"""What a finished survey adds to the selection and to the target list."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from depthsearch.config.results import Output
from depthsearch.method.results import BY_STAR, BY_STAR_AND_SEPARATION, Selection, TargetList
from depthsearch.numerics.units import Bools, Floats, Ints, Singles, Texts

_BY_IMAGE = ("image",)

_AGE = Output(
    "The star's age, in a survey of young stars",
    BY_STAR,
    "Myr",
    label="Age",
    heading="age_myr",
    after="luminosity",
)


def _mass_curve(description: str, label: str, heading: str) -> Output:
    """Declare a mass limit against separation, which is a column of mass_limits.csv."""
    return Output(description, BY_STAR_AND_SEPARATION, "jupiterMass", label=label, heading=heading)


@dataclass(frozen=True)
class MassLimits:
    """The limits of a survey for young planets, as masses.

    If the survey's files give masses and not contrasts, only ``mass_limit`` is known.
    """

    mass_limit: Annotated[
        Singles,
        _mass_curve(
            "Mass above which every planet is detected. It is empty where no planet is.",
            "Mass limit",
            "mass_limit_jupiter",
        ),
    ]
    mass_limit_young: Annotated[
        Singles,
        _mass_curve(
            "Mass limit if the star's age is its age_min", "At the least age", "at_age_min"
        ),
    ]
    mass_limit_old: Annotated[
        Singles,
        _mass_curve(
            "Mass limit if the star's age is its age_max", "At the greatest age", "at_age_max"
        ),
    ]
    band_mag: Annotated[
        Floats, Output("The star's apparent magnitude in the survey's filter", BY_STAR, "mag")
    ]
    age: Annotated[Floats, _AGE]
    age_min: Annotated[Floats, Output("Lower end of the star's range of age", BY_STAR, "Myr")]
    age_max: Annotated[Floats, Output("Upper end of the star's range of age", BY_STAR, "Myr")]
    at_floor: Annotated[
        Bools | None,
        Output(
            "Whether the mass limit is the evolutionary model's lightest mass, so that the data "
            "may reach lighter planets",
            BY_STAR_AND_SEPARATION,
            label="At the floor",
        ),
    ] = None
    extinction: Annotated[
        Floats | None, Output("Extinction of the star's planets by dust", BY_STAR, "mag")
    ] = None

    @property
    def are_given(self) -> bool:
        """Whether the survey's files give the limits as masses, so that no model was used."""
        return bool(np.isnan(self.band_mag).all())


@dataclass(frozen=True)
class LimitImages:
    """A few stars' limits on the sky, small enough to draw. Rows run north and columns west."""

    image: Annotated[Ints, Output("Row in the list of images", _BY_IMAGE)]
    image_title: Annotated[
        Texts, Output("The star's name, with its epoch and filter if it has several", _BY_IMAGE)
    ]
    image_reach: Annotated[
        Floats, Output("Angle from the star to the edge of the image", _BY_IMAGE, "arcsec")
    ]
    image_limit: Annotated[
        Singles,
        Output(
            "Detection limit: a flux ratio, or a mass if the survey's files give masses",
            (*_BY_IMAGE, "north", "west"),
        ),
    ]


@dataclass(frozen=True, kw_only=True)
class YoungStarTargets(TargetList):
    """The target list of a survey for young planets."""

    age: Annotated[Floats | None, _AGE] = None
    least_mass_limit: Annotated[
        Floats | None,
        Output(
            "A young star's mass limit at the separation where that is lowest",
            BY_STAR,
            "jupiterMass",
            label="Least mass limit",
            heading="least_mass_limit_jupiter",
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class FinishedSelection(Selection):
    """A finished survey's stars, all of which are targets, with the limits that they reached."""

    mass_limits: MassLimits | None = None
    field_share: Annotated[
        float | None, Output("Fraction of each ring around the star in which the limits hold")
    ] = None
    needs_limits: Annotated[
        bool | None,
        Output("Whether the depth needs the survey's files, which these curves only summarise"),
    ] = None
    images: LimitImages | None = None

    @property
    def fraction_in_field(self) -> float:
        """Fraction of each ring around a star in which its limit holds."""
        return self.field_share or 1.0

    @property
    def is_in_mass(self) -> bool:
        """Whether the survey is for young planets, which are mapped over mass."""
        return self.mass_limits is not None

    def completed(self, targets: TargetList) -> TargetList:
        """The target list, with young stars' ages and best mass limits."""
        if not (masses := self.mass_limits):
            return targets
        least = np.fmin.reduce(masses.mass_limit[self.selected], axis=1, dtype=float)
        age = masses.age[self.selected]
        return YoungStarTargets(**vars(targets), age=age, least_mass_limit=least)


def mass_limits_of(selection: Selection) -> MassLimits | None:
    """A selection's limits in mass, or None if it is not of a survey for young planets."""
    return selection.mass_limits if isinstance(selection, FinishedSelection) else None


def needs_limit_files(selection: Selection) -> bool:
    """Whether a selection's depth needs its survey's maps or epochs, and not only its curves."""
    return isinstance(selection, FinishedSelection) and bool(selection.needs_limits)
